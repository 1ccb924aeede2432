using System.Buffers.Binary;
using System.Text;
using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// Other orders of the same rows: edges by either end, and a property's subjects by value. They live in the Current
/// and History tables under prefixes that no container has, and move between the two with their row.
/// </summary>
internal static class SecondaryKeys
{
    private const byte BySource = 0x81, ByTarget = 0x82, ByValue = 0x83, Measured = 0x40;
    private const int LongestIndexed = 64;

    /// <summary>The end comes before the verb, so that all the edges of one vertex lie together.</summary>
    public static byte[] EdgesAt(Muid end, bool outgoing) => new RowBuilder().Byte(outgoing ? BySource : ByTarget).Muid(end).ToArray();

    public static byte[] EdgesAt(Muid end, bool outgoing, Muid verb) => new RowBuilder().Byte(outgoing ? BySource : ByTarget).Muid(end).Muid(verb).ToArray();

    /// <summary>Equal values share this prefix, and unequal ones seldom do. Those that have an order keep it.</summary>
    public static byte[] SubjectsWith(Muid property, Value value)
    {
        var key = new RowBuilder();
        key.Byte(ByValue).Muid(property);
        if ((value.Kind == ValueKind.Integer ? (double)value : ValueOrder.PlaceOf(value)?.Rough) is { } rough)
            return key.Byte(Measured).Signed(Sortable(rough)).ToArray();
        key.Byte((byte)value.Kind);
        if (value.Kind is not (ValueKind.Text or ValueKind.Bytes))
            return key.Signed(Rank(value)).ToArray();
        return AppendStart(ref key, value) ? key.ToArray() : key.Signed(Rank(value)).ToArray();
    }

    /// <summary>The prefix of every value that can be compared with this one, and within it the prefix of all that lie as near as the index can tell.</summary>
    public static (byte[] Comparable, byte[] Near) Around(Muid property, Value value)
    {
        byte[] exact = SubjectsWith(property, value);
        var key = new RowBuilder();
        key.Bytes(exact.AsSpan(0, 1 + Muid.Size + 1));
        byte[] comparable = key.ToArray();
        if (value.Kind != ValueKind.Text)
            return (comparable, exact);
        AppendStart(ref key, value);
        return (comparable, key.ToArray());
    }

    /// <summary>The secondary rows of a primary one.</summary>
    public static (byte[] Key, byte[] Row)[] Of(ContainerId container, byte[] key, byte[] bytes)
    {
        if (container.Kind is not (ContainerKind.Verb or ContainerKind.Property))
            return [];

        var row = new Row(bytes);
        ReadOnlySpan<byte> suffix = key.AsSpan(RowKeys.ContainerSize);
        if (container.Kind == ContainerKind.Property)
            return row.HasValue ? [([.. SubjectsWith(container.Address, row.ReadValue(null)), .. suffix], [])] : [];
        return
        [
            (new RowBuilder().Byte(BySource).Muid(row.Ends.Left).Muid(container.Address).Bytes(suffix).ToArray(), bytes),
            (new RowBuilder().Byte(ByTarget).Muid(row.Ends.Right).Muid(container.Address).Bytes(suffix).ToArray(), bytes),
        ];
    }

    // Says whether that was all of it.
    private static bool AppendStart(ref RowBuilder key, Value value)
    {
        ReadOnlySpan<byte> start = value.Kind == ValueKind.Bytes ? value.Bytes.Span : Encoding.UTF8.GetBytes((string)value, 0, Math.Min(((string)value).Length, LongestIndexed + 1));
        RowKeys.AppendEscaped(ref key, start[..Math.Min(start.Length, LongestIndexed)]);
        return start.Length < LongestIndexed;
    }

    // Stable across runs, unlike GetHashCode, and blind to the order of fields, like Equals.
    private static long Rank(Value value) => value.Kind switch
    {
        ValueKind.Integer or ValueKind.Float => Sortable((double)value),
        ValueKind.Boolean => (bool)value ? 1 : 0,
        ValueKind.Time => ((Timestamp)value).Microseconds,
        ValueKind.Text => Digest(Encoding.UTF8.GetBytes((string)value)),
        ValueKind.Bytes => Digest(value.Bytes.Span),
        ValueKind.Reference => Digest(new RowBuilder().Muid((Muid)value).Span),
        ValueKind.List => value.Items.Aggregate(1L, (sum, item) => Mix(sum, Rank(item))),
        ValueKind.Document => value.Fields.Aggregate(2L, (sum, field) => sum + Mix(Rank(field.Key.ToValue()), Rank(field.Value))),
        _ => 0,
    };

    private static long Sortable(double number)
    {
        long bits = double.IsNaN(number) ? long.MaxValue : BitConverter.DoubleToInt64Bits(number);
        return bits < 0 ? bits ^ long.MaxValue : bits;
    }

    private static long Mix(long first, long second) => Digest(new RowBuilder().Number(first).Number(second).Span);

    private static long Digest(ReadOnlySpan<byte> bytes) => BinaryPrimitives.ReadInt64BigEndian(Crypto.Hash(bytes));
}
