using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Varve.Bundles;

/// <summary>
/// Walks the fields of a protobuf message in place. Generated classes cannot do this job: values are decoded
/// straight from mapped pages, and one malformed change must not spoil the bundle around it.
/// </summary>
internal ref struct ProtoReader(ReadOnlySpan<byte> message)
{
    // A tag is a field's number, shifted left by three, plus one of these.
    public const int Varint = 0;
    public const int Fixed64 = 1;
    public const int Sized = 2;
    public const int Fixed32 = 5;

    private ReadOnlySpan<byte> _rest = message;

    public uint Tag { get; private set; }

    /// <summary>The content of a varint or fixed field.</summary>
    public ulong Number { get; private set; }

    /// <summary>The content of a sized field.</summary>
    public ReadOnlySpan<byte> Bytes { get; private set; }

    public readonly long Signed => (long)(Number >> 1) ^ -(long)(Number & 1);

    /// <summary>Whether the walk stopped at bytes that are no field.</summary>
    public bool Malformed { get; private set; }

    public readonly int Remaining => _rest.Length;

    /// <summary>How often a field appears in a message.</summary>
    public static int Count(ReadOnlySpan<byte> message, uint tag)
    {
        int count = 0;
        for (var fields = new ProtoReader(message); fields.Next();)
            count += fields.Tag == tag ? 1 : 0;
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next()
    {
        if (_rest.IsEmpty)
            return false;
        if (!Varints.TryRead(ref _rest, out ulong tag) || tag is < 8 or > uint.MaxValue)
            return Fail();

        Tag = (uint)tag;
        if ((tag & 7) is not (Varint or Sized))
            return ReadFixed();
        if (!Varints.TryRead(ref _rest, out ulong number))
            return Fail();

        Number = number;
        return (tag & 7) == Varint || Take(number);
    }

    private bool ReadFixed()
    {
        if ((Tag & 7) is not (Fixed64 or Fixed32) || !Take((Tag & 7) == Fixed64 ? 8u : 4u))
            return Fail();
        Number = Bytes.Length == 8 ? BinaryPrimitives.ReadUInt64LittleEndian(Bytes) : BinaryPrimitives.ReadUInt32LittleEndian(Bytes);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Take(ulong length)
    {
        if (length > (ulong)_rest.Length)
            return Fail();
        Bytes = _rest[..(int)length];
        _rest = _rest[(int)length..];
        return true;
    }

    private bool Fail()
    {
        Malformed = true;
        return false;
    }
}
