using Varve.Bundles;

namespace Varve.Storage;

/// <summary>What is kept about a container as a whole.</summary>
internal record struct Header
{
    private const byte DeclaredFlag = 1, TimedFlag = 2;

    /// <summary>Whether a change created it, as against an entry merely naming it.</summary>
    public bool Declared;

    /// <summary>Whether it has ever had an entry that expires or is delayed, so that time alone can change it.</summary>
    public bool Timed;

    /// <summary>How many rows it has in the Current table, and how many of those will expire.</summary>
    public long Rows, Expiring;

    /// <summary>How many rows have ever left the Current table.</summary>
    public long Retired;

    public long ClearedAt;
    public long FirstTimestamp, HighestTimestamp;
    public long FirstCommit, LastCommit;
    public int LastOffset;

    public static Header? Find(Reader reader, ContainerId container) =>
        reader.TryGet(Table.Containers, new RowBuilder().Container(container).Span, out ReadOnlySpan<byte> row) ? Read(row) : null;

    public static Header Read(ReadOnlySpan<byte> row)
    {
        var parser = new RowParser(row);
        byte flags = parser.Byte();
        var header = new Header
        {
            Declared = (flags & DeclaredFlag) != 0,
            Timed = (flags & TimedFlag) != 0,
            Rows = parser.Varint(),
            Expiring = parser.Varint(),
            Retired = parser.Varint(),
            ClearedAt = parser.Varint(),
            FirstTimestamp = parser.Varint(),
            FirstCommit = parser.Varint(),
            LastOffset = (int)parser.Varint(),
        };
        header.HighestTimestamp = header.FirstTimestamp + parser.Varint();
        header.LastCommit = header.FirstCommit + parser.Varint();
        return header;
    }

    /// <summary>Whether the view takes in every change to it, so that the Current table alone answers.</summary>
    public readonly bool IsCurrentIn(View view) => view.Sees(HighestTimestamp, LastCommit, LastOffset);

    public readonly bool ExistsIn(View view) => view.Sees(FirstTimestamp, FirstCommit, 0);

    /// <summary>Stores it, with the touch that says its last commit changed the container.</summary>
    public readonly void Save(Overlay rows, ContainerId container)
    {
        rows.Put(Table.Containers, RowKeys.Prefix(container), ToRow());
        Touches.Record(rows, container, LastCommit, this);
    }

    public readonly byte[] ToRow() => new RowBuilder()
        .Byte((byte)((Declared ? DeclaredFlag : 0) | (Timed ? TimedFlag : 0)))
        .Varint(Rows).Varint(Expiring).Varint(Retired).Varint(ClearedAt).Varint(FirstTimestamp).Varint(FirstCommit).Varint(LastOffset)
        .Varint(HighestTimestamp - FirstTimestamp).Varint(LastCommit - FirstCommit)
        .ToArray();
}
