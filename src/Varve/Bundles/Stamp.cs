using System.Buffers.Binary;

namespace Varve.Bundles;

/// <summary>A change's place in the order of merging: its muid, then its chain's start, for chains that share a medallion.</summary>
internal readonly record struct Stamp(Muid Muid, long ChainStart) : IComparable<Stamp>
{
    public const int Size = Muid.Size + sizeof(long);

    public long Timestamp => Muid.Timestamp;

    public BundleId Bundle => new(Timestamp, Muid.Medallion, ChainStart);

    public static Stamp Read(ReadOnlySpan<byte> bytes) => new(Muid.Read(bytes), BinaryPrimitives.ReadInt64BigEndian(bytes[Muid.Size..]));

    public static bool operator <(Stamp left, Stamp right) => left.CompareTo(right) < 0;

    public static bool operator >(Stamp left, Stamp right) => left.CompareTo(right) > 0;

    public int CompareTo(Stamp other) => Muid != other.Muid ? Muid.CompareTo(other.Muid) : ChainStart.CompareTo(other.ChainStart);
}
