using Varve.Bundles;

namespace Varve.Storage;

/// <summary>A movement of an item, or where its entry first put it.</summary>
internal readonly record struct Move(Stamp Stamp, long Commit, long Position, PlacePath? Path);

/// <summary>
/// What happened to each item, by its address. Movements are kept even if their entry has not arrived.
/// A plain entry that takes its timestamp as its position needs no row, since its address says where it is.
/// </summary>
internal readonly struct Moves(Reader reader, Muid container, Muid item)
{
    public enum Kind : byte
    {
        Removal,
        Relocation,
        Origin,
    }

    public void Add(Kind kind, Move move) => reader.Rows.Put(
        Table.Moves,
        Prefix(kind).Stamp(move.Stamp).ToArray(),
        new RowBuilder().Signed(move.Position)
            .Varint(move.Commit)
            .Bytes(move.Path is { } path ? path.Bytes : [])
            .ToArray());

    /// <summary>The moves of one kind that come after a stamp and that a view sees, earliest first.</summary>
    public List<Move> After(Kind kind, Stamp stamp, View view, int most = int.MaxValue)
    {
        using Cursor rows = OpenAll();
        return After(rows, kind, stamp, view, most);
    }

    /// <summary>Whether a view sees the item removed, or moved on from a place. Both kinds of row lie together, so one cursor finds them in one descent.</summary>
    public bool HasLeft(Stamp entry, Stamp placer, View view)
    {
        using Cursor rows = OpenAll();
        return After(rows, Kind.Removal, entry, view, 1).Count > 0 || After(rows, Kind.Relocation, placer, view, 1).Count > 0;
    }

    public bool AnyAfter(Kind kind, Stamp stamp, View view) => After(kind, stamp, view, most: 1).Count > 0;

    /// <summary>The last relocation that a view sees, if it comes after the entry.</summary>
    public Move? LastRelocation(Stamp entry, View view)
    {
        using Cursor rows = reader.Open(Table.Moves, Prefix(Kind.Relocation).ToArray());
        for (bool more = rows.SeekBefore(Prefix(Kind.Relocation).Muid(Muid.FirstAt(view.Before)).Span); more; more = rows.Next())
        {
            if (Read(rows) is var move && view.Sees(move.Stamp, move.Commit))
                return move.Stamp > entry ? move : null;
        }

        return null;
    }

    private static Move Read(Cursor rows)
    {
        var row = new RowParser(rows.Value);
        long position = row.Signed();
        return new Move(Stamp.Read(rows.Key[^Stamp.Size..]), row.Varint(), position, PlacePath.OrNone(row.Rest));
    }

    private Cursor OpenAll() => reader.Open(Table.Moves, new RowBuilder().Muid(container).Muid(item).ToArray());

    private List<Move> After(Cursor rows, Kind kind, Stamp stamp, View view, int most)
    {
        var moves = new List<Move>();
        for (bool more = rows.Seek(Prefix(kind).Stamp(stamp).Byte(0).Span); more && moves.Count < most && rows.Key[2 * Muid.Size] == (byte)kind; more = rows.Next())
        {
            Move move = Read(rows);
            if (move.Stamp.Timestamp >= view.Before)
                break;
            if (view.Sees(move.Stamp, move.Commit))
                moves.Add(move);
        }

        return moves;
    }

    private RowBuilder Prefix(Kind kind) => new RowBuilder().Muid(container).Muid(item).Byte((byte)kind);
}
