using System.Security.Cryptography;
using NSec.Cryptography;

namespace Varve.Bundles;

/// <summary>The secret that extends one chain.</summary>
internal sealed class SigningKey : IDisposable
{
    private readonly NSec.Cryptography.Key _key;

    public SigningKey(byte[] seed)
    {
        Seed = seed;
        _key = NSec.Cryptography.Key.Import(SignatureAlgorithm.Ed25519, seed, KeyBlobFormat.RawPrivateKey);
        VerifyKey = _key.PublicKey.Export(KeyBlobFormat.RawPublicKey);
    }

    public byte[] Seed { get; }

    public byte[] VerifyKey { get; }

    public static SigningKey Create() => new(RandomNumberGenerator.GetBytes(Crypto.KeySize));

    /// <summary>The first bundle of a chain, which says who writes it.</summary>
    public Bundle StartChain(ChainId chain, string identity)
    {
        ProtoWriter header = Header(BundleId.In(chain, chain.Start.Microseconds));
        header.Text(Wire.Bundle.Identity, identity);
        header.Bytes(Wire.Bundle.VerifyKey, VerifyKey);
        return Sign(header.Written, []);
    }

    /// <summary>A chain's next bundle.</summary>
    /// <param name="tip">Where the chain ends.</param>
    /// <param name="timestamp">The new bundle's.</param>
    /// <param name="fields">The fields that hold its changes.</param>
    /// <param name="comment">What its author says of it, which is never encrypted.</param>
    /// <param name="encryption">The key to encrypt those fields with, if any.</param>
    /// <param name="restates">The hash of a stranded bundle that this one replaces.</param>
    public Bundle Extend(ChainTip tip, long timestamp, ReadOnlySpan<byte> fields, string? comment, EncryptionKey? encryption, byte[]? restates = null)
    {
        ProtoWriter header = Header(BundleId.In(tip.Chain, timestamp));
        header.Varint(Wire.Bundle.Previous, (ulong)tip.Timestamp);
        header.Bytes(Wire.Bundle.PriorHash, tip.Hash);
        if (!string.IsNullOrEmpty(comment))
            header.Text(Wire.Bundle.Comment, comment);
        if (restates is not null)
            header.Bytes(Wire.Bundle.Restates, restates);
        if (encryption is null)
            return Sign(header.Written, fields);

        header.Varint(Wire.Bundle.KeyId, encryption.Id);
        header.Bytes(Wire.Bundle.Encrypted, encryption.Encrypt(fields));
        return Sign(header.Written, []);
    }

    public void Dispose()
    {
        _key.Dispose();
        CryptographicOperations.ZeroMemory(Seed);
    }

    private static ProtoWriter Header(BundleId id)
    {
        var header = new ProtoWriter();
        header.Varint(Wire.Bundle.Timestamp, (ulong)id.Timestamp);
        header.Varint(Wire.Bundle.ChainStart, (ulong)id.ChainStart);
        header.Varint(Wire.Bundle.Medallion, (ulong)id.Medallion);
        return header;
    }

    private Bundle Sign(ReadOnlySpan<byte> header, ReadOnlySpan<byte> changes)
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>(Crypto.SignatureSize + header.Length + changes.Length);
        Span<byte> message = bytes.AsSpan(Crypto.SignatureSize);
        header.CopyTo(message);
        changes.CopyTo(message[header.Length..]);
        SignatureAlgorithm.Ed25519.Sign(_key, message, bytes.AsSpan(0, Crypto.SignatureSize));
        return new Bundle(bytes);
    }
}
