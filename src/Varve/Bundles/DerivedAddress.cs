using System.Buffers.Binary;

namespace Varve.Bundles;

/// <summary>
/// The address that every replica gives a named container. It is signed into history, so the recipe never changes:
/// docs/format.md states it, with test vectors.
/// </summary>
internal static class DerivedAddress
{
    /// <summary>Derived addresses lie below this timestamp (in 1978), and commits at or above it.</summary>
    public const long TimestampBound = 1L << 48;

    /// <param name="kind">The new container's behaviour.</param>
    /// <param name="parent">The map that names it.</param>
    /// <param name="name">Its key there.</param>
    /// <param name="deletion">The change that last removed that key, or the default if none has.</param>
    public static ContainerId Of(ContainerKind kind, Muid parent, Key name, Muid deletion = default)
    {
        Span<byte> addresses = stackalloc byte[2 * Muid.Size];
        parent.Write(addresses);
        deletion.Write(addresses[Muid.Size..]);
        var key = new ProtoWriter();
        RawKey.Write(key, name);
        ReadOnlySpan<byte> hash = Crypto.Hash([.. "varve-address/1"u8, (byte)kind, .. addresses, .. key.Written]);

        long timestamp = (long)(BinaryPrimitives.ReadUInt64BigEndian(hash) >> 16);
        long medallion = (long)(BinaryPrimitives.ReadUInt64BigEndian(hash[8..]) >> 20);
        int offset = (BinaryPrimitives.ReadInt32BigEndian(hash[16..]) & 0x7FFF_FFF0) | (int)kind;
        return new ContainerId(kind, new Muid(Math.Max(timestamp, 1), Math.Clamp(medallion, 1, Muid.MedallionMask - 1), offset));
    }

    /// <summary>The behaviour that a global or derived address carries in its offset.</summary>
    public static ContainerKind? KindOf(Muid address)
    {
        int number = address.IsGlobal ? address.Offset : address.Timestamp < TimestampBound ? address.Offset & 0xF : 0;
        return ContainerKinds.IsKnown((ulong)number) && address.IsWritable ? (ContainerKind)number : null;
    }
}
