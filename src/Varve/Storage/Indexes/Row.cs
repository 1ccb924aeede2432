using Varve.Bundles;

namespace Varve.Storage;

/// <summary>An entry as the Current and History tables hold it.</summary>
internal ref struct Row
{
    private const byte ContentBits = 3, Expires = 4, HasLongKey = 8, Moved = 16, HasEnds = 32, WasRetired = 64;

    /// <summary>The change that put it where it is: the entry, or the movement that placed it.</summary>
    public Stamp Placer;

    public Stamp Entry;

    /// <summary>The commit that brought it, or for a moved item the later of its entry's and its movement's.</summary>
    public long Commit;

    /// <summary>For an item or an edge in History, the commit that took it out of Current; 0 if it was never there.</summary>
    public long RetiredBy;

    public long Expiry;
    public Content Content;

    /// <summary>An edge's source and target.</summary>
    public Pair Ends;

    /// <summary>The whole of a key too long for the row's own key.</summary>
    public ReadOnlySpan<byte> LongKey;

    /// <summary>A Value message, or a pointee's address.</summary>
    public ReadOnlySpan<byte> Payload;

    public Row(ReadOnlySpan<byte> bytes)
    {
        var parser = new RowParser(bytes);
        byte flags = parser.Byte();
        Muid placer = parser.Muid();
        Entry = Placer = new Stamp(placer, placer.Timestamp - parser.Varint());
        Commit = parser.Varint();
        Content = (Content)(flags & ContentBits);
        if (flags > ContentBits)
        {
            Expiry = (flags & Expires) != 0 ? parser.Varint() : 0;
            Entry = (flags & Moved) != 0 ? parser.Stamp() : Placer;
            Ends = (flags & HasEnds) != 0 ? new Pair(parser.Muid(), parser.Muid()) : default;
            RetiredBy = (flags & WasRetired) != 0 ? parser.Varint() : 0;
            LongKey = (flags & HasLongKey) != 0 ? parser.Bytes((int)parser.Varint()) : default;
        }

        Payload = parser.Rest;
    }

    public readonly bool HasValue => Content is Content.Value or Content.Pointee;

    public static byte[] Encode(scoped in Change entry, Stamp stamp, long commit)
    {
        Span<byte> pointee = stackalloc byte[Muid.Size];
        entry.Pointee.Write(pointee);
        scoped Row row = default;
        (row.Placer, row.Entry, row.Commit, row.Expiry, row.Content) = (stamp, stamp, commit, entry.Expiry, entry.Content);
        row.Payload = entry.Content == Content.Pointee ? pointee : entry.Value;
        row.LongKey = RowKeys.IsLong(entry.Key) ? entry.Key.Bytes : default;
        row.Ends = entry.Behavior == ContainerKind.Verb ? new Pair(entry.Left, entry.Right) : default;

        // A vertex is alive unless it has a row, so its removal is the row and its revival the deletion.
        if (entry.Behavior == ContainerKind.Vertex)
            row.Content = entry.Content == Content.Deletion ? Content.Nothing : Content.Deletion;
        return row.ToArray();
    }

    /// <summary>What it holds. A reference remembers its origin, so that it can be cast to a container.</summary>
    public readonly Value ReadValue(object? origin) => Content switch
    {
        Content.Value => ValueReader.Read(Payload),
        Content.Pointee => Value.Reference(Muid.Read(Payload), origin),
        _ => Value.Null,
    };

    public readonly bool IsPresentIn(View view) => Content != Content.Deletion && !view.HasExpired(Expiry);

    public readonly byte[] ToArray()
    {
        bool moved = Entry != Placer, hasEnds = Ends != default;
        var head = new RowBuilder();
        int flags = (Expiry != 0 ? Expires : 0) | (LongKey.IsEmpty ? 0 : HasLongKey) | (moved ? Moved : 0) | (hasEnds ? HasEnds : 0) | (RetiredBy != 0 ? WasRetired : 0);
        head.Byte((byte)((int)Content | flags)).Muid(Placer.Muid).Varint(Placer.Timestamp - Placer.ChainStart).Varint(Commit);
        if (Expiry != 0)
            head.Varint(Expiry);
        if (moved)
            head.Stamp(Entry);
        if (hasEnds)
            head.Muid(Ends.Left).Muid(Ends.Right);
        if (RetiredBy != 0)
            head.Varint(RetiredBy);
        if (!LongKey.IsEmpty)
            head.Varint(LongKey.Length);
        return LongKey.IsEmpty && Payload.IsEmpty ? head.ToArray() : [.. head.Span, .. LongKey, .. Payload];
    }
}
