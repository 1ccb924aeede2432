using System.Buffers;
using System.Text;
using System.Text.Unicode;
using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// The keys of the Current table: a container, then a subject or a position. No key is the start of another, so the
/// History table can put a stamp after it and keep a subject's rows together.
/// </summary>
internal static class RowKeys
{
    public const int ContainerSize = 1 + Muid.Size;

    /// <summary>Where an item waits that is hidden for good, which Gink writes as −1.</summary>
    public const long Never = long.MaxValue;

    /// <summary>A longer key is stored as this many bytes and a hash, and sorted among its like when read.</summary>
    private const int LongestPlain = 200;

    // In a key's bytes, a zero is followed by one of these.
    private const byte End = 0, HashFollows = 1, RealZero = 255;

    // In an item's key, says that the muid before it stands for the one that follows that.
    private const byte BeforeNext = 255;

    public static bool IsLong(RawKey key) => key.Bytes.Length > LongestPlain;

    public static byte[] Prefix(ContainerId container) => new RowBuilder().Container(container).ToArray();

    public static byte[] Of(scoped in Change entry)
    {
        var key = new RowBuilder();
        key.Container(entry.Container);
        if (entry.Behavior is ContainerKind.KeyMap or ContainerKind.KeySet)
            AppendKey(ref key, entry.Key);
        else if (entry.Behavior is ContainerKind.PairMap or ContainerKind.PairSet)
            key.Muid(entry.Left).Muid(entry.Right);
        else if (entry.Behavior is not (ContainerKind.Box or ContainerKind.Vertex))
            key.Muid(entry.Left);
        return key.ToArray();
    }

    public static byte[] Of(ContainerId container, in Subject subject)
    {
        var key = new RowBuilder();
        Build(ref key, container, subject);
        return key.ToArray();
    }

    public static void Build(ref RowBuilder key, ContainerId container, in Subject subject)
    {
        key.Container(container);
        if (subject.Key is { } name)
            AppendKey(ref key, name);
        else if (subject.Pair is { } pair)
            key.Muid(pair.Left).Muid(pair.Right);
        else if (subject.Address is { } address)
            key.Muid(address);
    }

    /// <summary>Where an item sorts. Twin entries from chains that share a medallion stay apart when one movement takes both.</summary>
    public static byte[] Placement(ContainerId container, long position, PlacePath? path, Stamp placer, Stamp entry)
    {
        var key = new RowBuilder();
        AppendLabel(ref key.Container(container), position, path, placer.Muid);
        key.Number(placer.ChainStart);
        return (placer == entry ? key : key.Number(entry.ChainStart)).ToArray();
    }

    /// <summary>
    /// The start of the keys of all that one change placed somewhere, and of nothing that hangs from that.
    /// </summary>
    public static byte[] PlacedBy(ContainerId container, long position, PlacePath? path, Muid placer)
    {
        var key = new RowBuilder();
        AppendLabel(ref key.Container(container), position, path, placer);
        return key.Byte(0).ToArray();
    }

    /// <summary>A key that lies just before, or just after, an item and all that have stood in its place.</summary>
    public static byte[] AroundNode(ContainerId container, Label label, bool after)
    {
        var key = new RowBuilder();
        key.Container(container).Signed(label.Position);
        AppendPath(ref key, PlacePath.Of(label.Node).Bytes);
        if (after)
            key.Byte((byte)StepKind.After);
        else if (label.Node.Length > 1)
            key.Byte((byte)StepKind.End);
        return key.ToArray();
    }

    /// <summary>The path in an item's key, given what follows its prefix.</summary>
    public static PlacePath? PathIn(ReadOnlySpan<byte> suffix, in Row row)
    {
        ReadOnlySpan<byte> label = suffix[sizeof(long)..];
        if (label[Muid.Size] == 0)
            return null;

        int ending = 1 + Stamp.Size + 1 + (row.Entry == row.Placer ? 0 : sizeof(long));
        ReadOnlySpan<byte> rest = label[Muid.Size..^ending];
        var first = Muid.Read(label);
        if (rest is [BeforeNext, ..])
        {
            first = new Muid(first.Timestamp, first.Medallion, first.Offset + 1);
            rest = rest[1..];
        }

        return new PlacePath(new RowBuilder().Byte((byte)StepKind.Item).Muid(first).Bytes(rest).Span);
    }

    /// <summary>The position in a key, given what follows its prefix.</summary>
    public static long PositionIn(ReadOnlySpan<byte> suffix) => new RowParser(suffix).Signed();

    /// <summary>The subject of a row, given what follows its key's prefix. An item's or an edge's is its address.</summary>
    public static Subject SubjectIn(ContainerKind kind, ReadOnlySpan<byte> suffix, in Row row) => kind switch
    {
        ContainerKind.KeyMap or ContainerKind.KeySet => new Subject(KeyIn(suffix, row)),
        ContainerKind.PairMap or ContainerKind.PairSet => new Subject(PairIn(suffix)),
        ContainerKind.Sequence or ContainerKind.Verb => new Subject(row.Entry.Muid),
        ContainerKind.Box or ContainerKind.Vertex => default,
        _ => new Subject(Muid.Read(suffix)),
    };

    public static Pair PairIn(ReadOnlySpan<byte> suffix) => new(Muid.Read(suffix), Muid.Read(suffix[Muid.Size..]));

    public static Key KeyIn(ReadOnlySpan<byte> suffix, in Row row)
    {
        var kind = (KeyKind)suffix[0];
        if (kind == KeyKind.Integer)
            return new RowParser(suffix[1..]).Signed();
        ReadOnlySpan<byte> bytes = row.LongKey.IsEmpty ? suffix[1..^2] : row.LongKey;
        return new RawKey(kind, 0, row.LongKey.IsEmpty && bytes.Contains((byte)0) ? Unescape(bytes) : bytes).ToKey();
    }

    /// <summary>Appends bytes so that they sort as themselves and their end can be told.</summary>
    public static void AppendEscaped(ref RowBuilder key, scoped ReadOnlySpan<byte> bytes, byte ending = End)
    {
        for (int zero; (zero = bytes.IndexOf((byte)0)) >= 0; bytes = bytes[(zero + 1)..])
            key.Bytes(bytes[..(zero + 1)]).Byte(RealZero);
        key.Bytes(bytes).Byte(0).Byte(ending);
    }

    // Keys sort as labels do. A plain item's has only its placer, and the chain's start after that begins with a zero.
    private static void AppendLabel(ref RowBuilder key, long position, PlacePath? path, Muid placer)
    {
        key.Signed(position);
        if (path is null)
        {
            key.Muid(placer);
            return;
        }

        AppendPath(ref key, path.Bytes);
        key.Byte((byte)StepKind.Item).Muid(placer).Byte((byte)StepKind.End);
    }

    // Nothing sorts below that zero, so what lies before a plain item is filed at the very end of the muid before it.
    private static void AppendPath(ref RowBuilder key, scoped ReadOnlySpan<byte> path)
    {
        var first = Muid.Read(path[1..]);
        ReadOnlySpan<byte> rest = path[(1 + Muid.Size)..];
        if (rest is [(byte)StepKind.Before, ..])
            key.Muid(new Muid(first.Timestamp, first.Medallion, first.Offset - 1)).Byte(BeforeNext);
        else
            key.Muid(first);
        key.Bytes(rest);
    }

    private static void AppendKey(ref RowBuilder key, Key name)
    {
        if (name.Kind != KeyKind.Text)
        {
            AppendKey(ref key, name.Kind == KeyKind.Integer ? new RawKey(KeyKind.Integer, (long)name, default) : new RawKey(KeyKind.Bytes, 0, name.Bytes));
            return;
        }

        string text = (string)name;
        Span<byte> bytes = stackalloc byte[LongestPlain];
        if (Utf8.FromUtf16(text, bytes, out _, out int length, replaceInvalidSequences: false) != OperationStatus.Done)
            length = Encoding.UTF8.GetBytes(text, bytes = new byte[Utf8Text.ByteCount(text)]);
        AppendKey(ref key, new RawKey(KeyKind.Text, 0, bytes[..length]));
    }

    private static void AppendKey(ref RowBuilder key, scoped RawKey name)
    {
        key.Byte((byte)name.Kind);
        if (name.Kind == KeyKind.Integer)
        {
            key.Signed(name.Number);
        }
        else if (IsLong(name))
        {
            AppendEscaped(ref key, name.Bytes[..LongestPlain], HashFollows);
            key.Bytes(Crypto.Hash(name.Bytes));
        }
        else
        {
            AppendEscaped(ref key, name.Bytes);
        }
    }

    private static byte[] Unescape(ReadOnlySpan<byte> escaped)
    {
        byte[] bytes = new byte[escaped.Length - escaped.Count((byte)0)];
        for (int from = 0, to = 0; to < bytes.Length; from += escaped[from] == 0 ? 2 : 1)
            bytes[to++] = escaped[from];
        return bytes;
    }
}
