using Google.Protobuf;
using Varve.Bundles;
using Varve.Tests.Proto;

namespace Varve.Tests;

/// <summary>A writer that is not Varve: it signs whatever it is given.</summary>
internal sealed class ForeignChain
{
    private readonly byte[] _seed = new byte[32];

    public ForeignChain(long medallion, long start, string identity = "stranger")
    {
        (Medallion, Start) = (medallion, start);
        new Random((int)(medallion ^ start)).NextBytes(_seed);
        using var key = new SigningKey([.. _seed]);
        var first = new BundleMessage { Timestamp = (ulong)start, ChainStart = (ulong)start, Medallion = (ulong)medallion, Identity = identity, VerifyKey = ByteString.CopyFrom(key.VerifyKey) };
        Bundles.Add(Sign(first.ToByteArray()));
    }

    public long Medallion { get; }

    public long Start { get; }

    public List<byte[]> Bundles { get; } = [];

    public static MuidMessage Address(Muid muid) => new()
    {
        Timestamp = muid.Timestamp == Muid.TimestampMask ? -1 : muid.Timestamp,
        Medallion = muid.Medallion == Muid.MedallionMask ? -1 : muid.Medallion,
        Offset = muid.Offset,
    };

    public static ChangeMessage SetInRoot(string key, string text) => new()
    {
        Entry = new EntryMessage { Container = Address(Muid.Global(ContainerKind.KeyMap)), Behavior = 4, Key = new KeyMessage { Characters = key }, Value = new ValueMessage { Characters = text } },
    };

    public static MemoryStream Binlog(params IEnumerable<byte[]> bundles) =>
        new(new LogFileMessage { Magic = 1263421767, Bundles = { bundles.Select(ByteString.CopyFrom) } }.ToByteArray());

    /// <summary>The fields that link a next bundle to the last.</summary>
    public BundleMessage Header(long timestamp) => new()
    {
        Timestamp = (ulong)timestamp,
        ChainStart = (ulong)Start,
        Medallion = (ulong)Medallion,
        Previous = (ulong)BundleHeader.Read(Bundles[^1]).Id.Timestamp,
        PriorHash = ByteString.CopyFrom(NSec.Cryptography.HashAlgorithm.Blake2b_256.Hash(Bundles[^1])),
    };

    public byte[] Add(long timestamp, params IEnumerable<ChangeMessage> changes)
    {
        BundleMessage bundle = Header(timestamp);
        bundle.Changes.AddRange(changes);
        Bundles.Add(Sign(bundle.ToByteArray()));
        return Bundles[^1];
    }

    public byte[] Sign(byte[] message)
    {
        using var key = NSec.Cryptography.Key.Import(NSec.Cryptography.SignatureAlgorithm.Ed25519, _seed, NSec.Cryptography.KeyBlobFormat.RawPrivateKey);
        return [.. NSec.Cryptography.SignatureAlgorithm.Ed25519.Sign(key, message), .. message];
    }
}
