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

    /// <summary>Joins two runs of fields into one message, and signs it.</summary>
    public Bundle Sign(ReadOnlySpan<byte> header, ReadOnlySpan<byte> changes)
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>(Crypto.SignatureSize + header.Length + changes.Length);
        Span<byte> message = bytes.AsSpan(Crypto.SignatureSize);
        header.CopyTo(message);
        changes.CopyTo(message[header.Length..]);
        SignatureAlgorithm.Ed25519.Sign(_key, message, bytes.AsSpan(0, Crypto.SignatureSize));
        return new Bundle(bytes);
    }

    public void Dispose()
    {
        _key.Dispose();
        CryptographicOperations.ZeroMemory(Seed);
    }
}
