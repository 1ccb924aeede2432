using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Varve.Bundles;

namespace Varve.Storage;

/// <summary>Reads back what a <see cref="RowBuilder"/> wrote.</summary>
internal ref struct RowParser(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> _rest = bytes;

    public readonly ReadOnlySpan<byte> Rest => _rest;

    public byte Byte() => Bytes(1)[0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Bytes(int count)
    {
        if ((uint)count > (uint)_rest.Length)
            throw Damaged();
        ReadOnlySpan<byte> taken = _rest[..count];
        _rest = _rest[count..];
        return taken;
    }

    public long Number() => BinaryPrimitives.ReadInt64BigEndian(Bytes(sizeof(long)));

    public long Signed() => Number() ^ long.MinValue;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Varint() => Varints.TryRead(ref _rest, out ulong number) ? (long)number : throw Damaged();

    public Muid Muid() => Varve.Muid.Read(Bytes(Varve.Muid.Size));

    public Stamp Stamp() => new(Muid(), Number());

    public ContainerId Container() => new((ContainerKind)Byte(), Muid());

    public static VarveException Damaged() => new("A stored row is damaged. Run 'varve verify' on the database, and 'varve reindex' if its log is whole.");
}
