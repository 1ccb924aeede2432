using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// The merge rule of sequences and verbs. Every place an item has had is a row, so any past order is a scan.
/// The last movement places an item, any removal ends it, and a movement dated before its entry does nothing.
/// </summary>
internal static class OrderedRows
{
    public static void ApplyEntry(Reader reader, ref ContainerUpdate update, scoped in Change entry, Stamp stamp, Arrival arrival)
    {
        var moves = new Moves(reader, entry.Target, stamp.Muid);
        long position = entry.Position == 0 ? stamp.Timestamp : Sortable(entry.Position);
        PlacePath? path = PlacePath.OrNone(entry.Path);
        if (position != stamp.Timestamp || path is not null)
            moves.Add(Moves.Kind.Origin, new Move(stamp, arrival.Commit, position, path));

        byte[] key = RowKeys.Placement(update.Container, position, path, stamp, stamp);

        // Only a late entry can have been overtaken by its own movements.
        byte[] row = Row.Encode(entry, stamp, arrival.Commit);
        if (!arrival.IsLate)
        {
            update.Add(key, row, superseded: false);
            return;
        }

        (List<Move> removals, List<Move> relocations) = (moves.After(Moves.Kind.Removal, stamp, View.Everything), moves.After(Moves.Kind.Relocation, stamp, View.Everything));
        foreach (Move removal in removals)
            update.Notice(removal.Stamp);
        update.Add(key, row, superseded: removals.Count + relocations.Count > 0);
        foreach (Move move in relocations)
            AddPlacement(ref update, row, move, arrival.Commit, superseded: removals.Count > 0 || move != relocations[^1]);
    }

    public static void ApplyMovement(Reader reader, scoped in Change movement, Stamp stamp, long commit)
    {
        var moves = new Moves(reader, movement.Target, movement.Left);
        var move = new Move(stamp, commit, Sortable(movement.Position), PlacePath.OrNone(movement.Path));
        foreach (ContainerKind kind in (ReadOnlySpan<ContainerKind>)[ContainerKind.Sequence, ContainerKind.Verb])
        {
            var container = new ContainerId(kind, movement.Target);
            if (Header.Find(reader, container) is not { } header)
                continue;

            var update = new ContainerUpdate(reader, container, header, stamp, commit);
            foreach ((Move origin, byte[] row) in Origins(reader, container, movement.Left).Where(entry => entry.Origin.Stamp < stamp))
            {
                Move last = moves.LastRelocation(origin.Stamp, View.Everything) ?? origin;
                if (move.Position == 0 || stamp > last.Stamp)
                    update.Retire(RowKeys.Placement(container, last.Position, last.Path, last.Stamp, origin.Stamp));
                if (move.Position != 0)
                    AddPlacement(ref update, row, move, commit, superseded: stamp < last.Stamp || moves.AnyAfter(Moves.Kind.Removal, origin.Stamp, View.Everything));
            }

            update.Save();
        }

        moves.Add(move.Position == 0 ? Moves.Kind.Removal : Moves.Kind.Relocation, move);
    }

    /// <summary>Whether a view that sees a historical row still finds the item there. A snapshot does exactly if the row was then current.</summary>
    public static bool StillStands(Reader reader, Muid container, in Row row, View view) =>
        view.IsSnapshot ? row.RetiredBy > view.Commit : !new Moves(reader, container, row.Entry.Muid).HasLeft(row.Entry, row.Placer, view);

    /// <summary>The items that a view finds at an address, even delayed ones: at most one, unless chains share a medallion.</summary>
    public static List<StoredEntry> Find(Reader reader, ContainerId container, Muid item, View view, object? origin)
    {
        var found = new List<StoredEntry>();
        var moves = new Moves(reader, container.Address, item);
        foreach ((Move first, byte[] bytes) in Origins(reader, container, item))
        {
            var row = new Row(bytes);
            if (!view.Sees(row.Entry, row.Commit) || !row.IsPresentIn(view) || moves.AnyAfter(Moves.Kind.Removal, row.Entry, view))
                continue;
            Move last = moves.LastRelocation(row.Entry, view) ?? first;
            (row.Placer, row.Commit) = (last.Stamp, Math.Max(row.Commit, last.Commit));
            if (last.Stamp.Timestamp >= Clearances.Latest(reader, container.Address, view))
            {
                found.Add(
                    StoredEntry.Of(new Subject(item), row, origin) with { Position = last.Position, Path = last.Path });
            }
        }

        return found;
    }

    /// <summary>The entry at an address as it was written, whatever has become of it, with the commit that brought it.</summary>
    public static (StoredEntry Entry, long Commit)? FindEver(Reader reader, ContainerId container, Muid item) =>
        Origins(reader, container, item) is [var (origin, row), ..] ? (StoredEntry.Of(new Subject(item), new Row(row), null), origin.Commit) : null;

    /// <summary>Whether two entries have this address, so that no movement can name one without the other.</summary>
    public static bool HasTwins(Reader reader, ContainerId container, Muid item) => Origins(reader, container, item).Count > 1;

    private static long Sortable(long position) => position == -1 ? RowKeys.Never : position;

    private static void AddPlacement(ref ContainerUpdate update, byte[] original, Move move, long commit, bool superseded)
    {
        var row = new Row(original) { Placer = move.Stamp, Commit = commit, RetiredBy = 0 };
        update.Add(
            RowKeys.Placement(update.Container, move.Position, move.Path, move.Stamp, row.Entry),
            row.ToArray(),
            superseded);
    }

    // The entries at an address: one, unless chains share a medallion.
    private static List<(Move Origin, byte[] Row)> Origins(Reader reader, ContainerId container, Muid item)
    {
        var origins = new List<(Move Origin, byte[] Row)>();
        List<Move> placed = new Moves(reader, container.Address, item).After(Moves.Kind.Origin, default, View.Everything);
        foreach ((long position, PlacePath? path) in placed.Select(move => (move.Position, move.Path))
            .Append((item.Timestamp, null))
            .Distinct())
        {
            byte[] prefix = RowKeys.PlacedBy(container, position, path, item);
            foreach (Table table in (ReadOnlySpan<Table>)[Table.Current, Table.History])
            {
                using Cursor rows = reader.Open(table, prefix);
                for (bool more = rows.First(); more; more = rows.Next())
                {
                    if (new Row(rows.Value) is var row && row.Entry == row.Placer)
                        origins.Add((new Move(row.Entry, row.Commit, position, path), rows.Value.ToArray()));
                }
            }
        }

        origins.Sort((left, right) => left.Origin.Stamp.CompareTo(right.Origin.Stamp));
        return origins;
    }
}
