using System.Buffers.Binary;
using System.Text;

namespace Varve.Bundles;

/// <summary>Appends protobuf fields to a growing buffer.</summary>
internal sealed class ProtoWriter
{
    private byte[] _buffer = new byte[256];

    /// <summary>How much is written. Lowering it takes back the rest.</summary>
    public int Length { get; set; }

    public ReadOnlySpan<byte> Written => _buffer.AsSpan(0, Length);

    public void Varint(uint tag, ulong number)
    {
        Span<byte> target = Room(2 * Varints.MaxSize);
        int length = Varints.Write(target, tag);
        Length += length + Varints.Write(target[length..], number);
    }

    public void Signed(uint tag, long number) => Varint(tag, (ulong)((number << 1) ^ (number >> 63)));

    public void Double(uint tag, double number)
    {
        Span<byte> target = Room(Varints.MaxSize + sizeof(double));
        int length = Varints.Write(target, tag);
        BinaryPrimitives.WriteDoubleLittleEndian(target[length..], number);
        Length += length + sizeof(double);
    }

    public void Bytes(uint tag, ReadOnlySpan<byte> bytes)
    {
        Varint(tag, (ulong)bytes.Length);
        Raw(bytes);
    }

    /// <summary>Appends fields that are already encoded.</summary>
    public void Raw(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Room(bytes.Length));
        Length += bytes.Length;
    }

    public void Text(uint tag, ReadOnlySpan<char> text)
    {
        int size = Utf8Text.ByteCount(text);
        Varint(tag, (ulong)size);
        Length += Encoding.UTF8.GetBytes(text, Room(size));
    }

    /// <summary>Opens a nested message, which <see cref="End"/> closes.</summary>
    public int Begin(uint tag)
    {
        Varint(tag, 0);
        return Length;
    }

    /// <summary>Closes a nested message, moving it along if its size needs more than the one byte left for it.</summary>
    public void End(int start)
    {
        int size = Length - start;
        int extra = Varints.Size((ulong)size) - 1;
        if (extra > 0)
        {
            Room(extra);
            _buffer.AsSpan(start, size).CopyTo(_buffer.AsSpan(start + extra));
            Length += extra;
        }

        Varints.Write(_buffer.AsSpan(start - 1), (ulong)size);
    }

    private Span<byte> Room(int size)
    {
        if (_buffer.Length - Length < size)
        {
            // Large arrays are collected seldom and dearly, so few are left behind on the way to a large bundle.
            byte[] larger = GC.AllocateUninitializedArray<byte>(checked((int)Math.Max((_buffer.Length < 1 << 22 ? 4L : 2L) * _buffer.Length, (long)Length + size)));
            Written.CopyTo(larger);
            _buffer = larger;
        }

        return _buffer.AsSpan(Length);
    }
}
