using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Varve.Bundles;

[module: SkipLocalsInit]

namespace Varve.Storage;

/// <summary>Builds a row's key, or the start of its value, on the stack. Fixed fields are big-endian, so they sort.</summary>
internal struct RowBuilder
{
    /// <summary>No key is longer than 511 bytes, which every build of LMDB takes.</summary>
    private const int Capacity = 511;

    private Buffer _bytes;
    private int _length;

    /// <summary>Leaves the buffer as it finds it, since clearing it would cost more than most keys do.</summary>
    public RowBuilder()
    {
        Unsafe.SkipInit(out _bytes);
        _length = 0;
    }

    [UnscopedRef]
    public readonly ReadOnlySpan<byte> Span => ((ReadOnlySpan<byte>)_bytes)[.._length];

    [UnscopedRef]
    public ref RowBuilder Byte(byte value)
    {
        _bytes[_length++] = value;
        return ref this;
    }

    [UnscopedRef]
    public ref RowBuilder Bytes(scoped ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Take(bytes.Length));
        return ref this;
    }

    /// <summary>Eight bytes that sort as the number does, if it is not negative.</summary>
    [UnscopedRef]
    public ref RowBuilder Number(long number)
    {
        BinaryPrimitives.WriteInt64BigEndian(Take(sizeof(long)), number);
        return ref this;
    }

    /// <summary>Eight bytes that sort as the number does, whatever its sign.</summary>
    [UnscopedRef]
    public ref RowBuilder Signed(long number) => ref Number(number ^ long.MinValue);

    [UnscopedRef]
    public ref RowBuilder Varint(long number)
    {
        _length += Varints.Write(_bytes[_length..], (ulong)number);
        return ref this;
    }

    [UnscopedRef]
    public ref RowBuilder Muid(Muid muid)
    {
        muid.Write(Take(Varve.Muid.Size));
        return ref this;
    }

    [UnscopedRef]
    public ref RowBuilder Stamp(Stamp stamp) => ref Muid(stamp.Muid).Number(stamp.ChainStart);

    [UnscopedRef]
    public ref RowBuilder Container(ContainerId container) => ref Byte((byte)container.Kind).Muid(container.Address);

    public readonly byte[] ToArray() => Span.ToArray();

    [UnscopedRef]
    private Span<byte> Take(int size)
    {
        _length += size;
        return ((Span<byte>)_bytes).Slice(_length - size, size);
    }

    [InlineArray(Capacity)]
    private struct Buffer
    {
        private byte _first;
    }
}
