using System.Text;

namespace Varve.Bundles;

/// <summary>One signed bundle. Its bytes are stored and forwarded exactly as they were signed.</summary>
internal sealed class Bundle
{
    /// <summary>Takes the array, checking its form but not yet its signature.</summary>
    public Bundle(byte[] bytes)
    {
        BundleHeader header = BundleHeader.Read(bytes);
        Bytes = bytes;
        Id = header.Id;
        Previous = header.Previous;
        IsCommit = header.IsCommit;
        KeyId = header.IsEncrypted ? header.KeyId : null;
        PriorHash = header.PriorHash.ToArray();
        VerifyKey = header.VerifyKey.ToArray();
        Identity = Encoding.UTF8.GetString(header.Identity);
    }

    public byte[] Bytes { get; }

    public BundleId Id { get; }

    public long Previous { get; }

    public bool IsCommit { get; }

    /// <summary>The key that its changes are encrypted with, if they are.</summary>
    public ulong? KeyId { get; }

    public byte[] PriorHash { get; }

    /// <summary>The chain's key, in its first bundle only.</summary>
    public byte[] VerifyKey { get; }

    /// <summary>The chain's author, in its first bundle only.</summary>
    public string Identity { get; }

    public byte[] Hash => field ??= Crypto.Hash(Bytes);

    public ReadOnlySpan<byte> Message => Bytes.AsSpan(Crypto.SignatureSize);

    public override string ToString() => $"The bundle of {new Timestamp(Id.Timestamp)} in chain {Id.Chain}";
}
