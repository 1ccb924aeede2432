namespace Varve.Bundles;

/// <summary>The kinds of step, in the order that they sort. All but a number begin with this byte.</summary>
internal enum StepKind : byte
{
    /// <summary>Into a block that lies just before an item.</summary>
    Before = 1,

    /// <summary>Closes a label. No path holds one.</summary>
    End = 2,

    /// <summary>To the item that a change placed.</summary>
    Item = 3,

    /// <summary>Into a block that lies just after an item.</summary>
    After = 4,

    /// <summary>To a place in a block, which only the block's writer chooses.</summary>
    Number = 5,
}

/// <summary>One step of a path. Steps compare as their bytes do. The bytes are signed: see docs/format.md.</summary>
/// <param name="Kind">Which of the rest apply.</param>
/// <param name="Number">A place in a block, or a block's slot among its siblings.</param>
/// <param name="Writer">Whose block it is: the low bits of a medallion.</param>
/// <param name="Item">The change that placed an item.</param>
internal readonly record struct Step(StepKind Kind, long Number = 0, uint Writer = 0, Muid Item = default)
    : IComparable<Step>
{
    /// <summary>Numbers have at most seven bytes, so sums of two cannot overflow.</summary>
    public const long NumberBound = 1L << 56;

    // A small number is one byte. The bytes below and above those say how many more follow.
    private const int Zero = 0x80, LeastSmall = 0x10, MostSmall = 0xEF, MostBytes = 7;

    public static Step End => new(StepKind.End);

    public bool IsBlock => Kind is StepKind.Before or StepKind.After;

    public bool IsWritable => Number is >= -NumberBound and < NumberBound;

    public int Size => Kind switch
    {
        StepKind.End => 1,
        StepKind.Item => 1 + Muid.Size,
        StepKind.Number => 1 + ExtraBytes(Number),
        _ => 2 + ExtraBytes(Number) + sizeof(uint),
    };

    public static Step To(long number) => new(StepKind.Number, number);

    public static Step To(Muid item) => new(StepKind.Item, Item: item);

    /// <summary>Takes one step off the front of a path, unless that is malformed.</summary>
    public static bool TryRead(ref ReadOnlySpan<byte> path, out Step step)
    {
        step = default;
        var kind = (StepKind)path[0];
        ReadOnlySpan<byte> rest = path[1..];
        if (kind == StepKind.Item)
        {
            if (rest.Length < Muid.Size || Muid.Read(rest).Offset <= 0)
                return false;
            step = To(Muid.Read(rest));
        }
        else if (kind is StepKind.Before or StepKind.After)
        {
            if (ReadNumber(rest) is not { } slot || rest.Length < To(slot).Size + sizeof(uint))
                return false;
            step = new Step(kind, slot, (uint)ReadBigEndian(rest.Slice(To(slot).Size, sizeof(uint)), 0));
        }
        else
        {
            if (ReadNumber(path) is not { } number)
                return false;
            step = To(number);
        }

        path = path[step.Size..];
        return true;
    }

    /// <summary>Writes <see cref="Size"/> bytes.</summary>
    public void Write(Span<byte> target)
    {
        target[0] = (byte)Kind;
        if (Kind == StepKind.Item)
        {
            Item.Write(target.Slice(1, Muid.Size));
        }
        else if (Kind == StepKind.Number)
        {
            WriteNumber(target, Number);
        }
        else if (IsBlock)
        {
            WriteNumber(target[1..], Number);
            WriteBigEndian(target[(Size - sizeof(uint))..Size], Writer);
        }
    }

    public int CompareTo(Step other) =>
        ((byte)Kind, Number, Writer, Item).CompareTo(((byte)other.Kind, other.Number, other.Writer, other.Item));

    private static int ExtraBytes(long number)
    {
        if (number is >= LeastSmall - Zero and <= MostSmall - Zero)
            return 0;
        long magnitude = number < 0 ? ~number : number;
        return (64 - (int)long.LeadingZeroCount(magnitude) + 7) / 8;
    }

    private static void WriteNumber(Span<byte> target, long number)
    {
        int extra = ExtraBytes(number);
        if (extra == 0)
            target[0] = (byte)(Zero + number);
        else
            target[0] = (byte)(number > 0 ? MostSmall + extra : LeastSmall - extra);
        WriteBigEndian(target.Slice(1, extra), number);
    }

    // Only the shortest form is a number, or two that are equal could sort apart.
    private static long? ReadNumber(ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
            return null;
        if (bytes[0] is >= LeastSmall and <= MostSmall)
            return bytes[0] - Zero;

        bool isNegative = bytes[0] < LeastSmall;
        int extra = isNegative ? LeastSmall - bytes[0] : bytes[0] - MostSmall;
        if (extra > MostBytes || bytes.Length <= extra)
            return null;
        long number = ReadBigEndian(bytes.Slice(1, extra), isNegative ? -1 : 0);
        return ExtraBytes(number) == extra ? number : null;
    }

    private static long ReadBigEndian(ReadOnlySpan<byte> bytes, long highBits)
    {
        foreach (byte next in bytes)
            highBits = (highBits << 8) | next;
        return highBits;
    }

    private static void WriteBigEndian(Span<byte> target, long number)
    {
        for (int at = target.Length - 1; at >= 0; at--, number >>= 8)
            target[at] = (byte)number;
    }
}
