using Varve.Graphs;
using Varve.Storage;

namespace Varve.Pipelines;

/// <summary>Slices by number and by time, and the transactions that made them. As in Zef, slice 1 is the empty database.</summary>
internal static class Frames
{
    public static long NumberOf(Graph slice) => 1 + LastCommit(slice);

    public static Graph? Numbered(Database database, long number) => CommitAt(database, number - 1) is { } commit ? database.Graph.At(commit.After)
        : number == 1 ? database.Graph.At(database.Reads.Read(null, (reader, _) => LogRow.SnapshotAt(reader, 0))) : null;

    /// <summary>What had been written by a time, that instant included; null before the first commit, and in the future.</summary>
    public static Graph? At(Database database, Timestamp time)
    {
        if (time > database.Snapshot().Time)
            return null;

        // Unless a later commit arrived before an earlier one, that is a slice with a number.
        List<long> commits = database.Reads.Read(null, (reader, _) => ChainIndex.CommitsBetween(reader, 0, time.Microseconds + 1));
        return commits.Count == 0 ? null : commits.Max() is var last && commits.Distinct().Count() == last ? Numbered(database, last + 1) : database.Graph.At(new Timestamp(time.Microseconds + 1));
    }

    public static Commit? CommitOf(Graph slice) => CommitAt(slice.Database, LastCommit(slice));

    /// <summary>The transaction that made a slice, seen from it.</summary>
    public static Atom? TransactionOf(Graph? slice) => slice is null ? null : Nearest(slice, LastCommit(slice), -1);

    /// <summary>The first transaction that a frame sees, from a commit's number on in one direction. A commit that only decrypts is none.</summary>
    public static Atom? Nearest(Graph frame, long number, int direction)
    {
        for (; CommitAt(frame.Database, number) is { } commit; number += direction)
        {
            if (commit.Chain != default)
                return frame.Find(Uid.OfTransaction(commit));
        }

        return null;
    }

    public static Commit Committed(object? transaction) => References.AtomIn(transaction) is { Kind: AtomKind.Transaction } atom ? atom.Commit : throw Misuse.Needs("a transaction", transaction);

    /// <summary>The transaction of the first or last event of a kind that an atom's frame knows of.</summary>
    public static object? Marking<TEvent>(object? reference)
        where TEvent : GraphEvent
    {
        Atom atom = References.Of(reference);
        List<GraphEvent> own = [.. atom.History().Where(happened => happened is TEvent && happened.Target.Uid == atom.Uid)];
        if (typeof(TEvent) == typeof(Terminated) && atom.IsAlive)
            return null;

        Commit? commit = (typeof(TEvent) == typeof(Instantiated) ? own.FirstOrDefault() : own.LastOrDefault())?.Commit;
        return commit is null ? null : References.Like(reference, Nearest(atom.Graph, commit.After.Number, -1));
    }

    /// <summary>An atom in a slice of any database; null if it is not there.</summary>
    public static Atom? Find(object? reference, Graph slice, bool allowTombstone) => slice.Find(References.UidOf(reference), allowTombstone);

    public static Atom Move(object? reference, Graph slice, bool allowTombstone) => Find(reference, slice, allowTombstone)
        ?? throw new Absence(Find(reference, slice, allowTombstone: true) is null ? "The atom had not begun by then, or was never in that database." : "The atom had ended by then. Add allow_tombstone to see it all the same.");

    public static bool AllowsTombstone(Call call, int index) => call.Has(index) && (Ops.AllowTombstone.Equals(call[index] as Op) ? true : throw Misuse.Needs("allow_tombstone, or nothing, there", call[index]));

    /// <summary>The argument that says where to go, and whether <c>allow_tombstone</c> is before or after it.</summary>
    public static (object? Where, bool AllowsTombstone) Destination(Call call) =>
        call.Has(1) && Ops.AllowTombstone.Equals(call[0] as Op) ? (call[1], true) : (call[0], AllowsTombstone(call, 1));

    private static long LastCommit(Graph slice) => slice.Database.Reads.Read(slice.Past, (reader, view) => view.IsWhole || slice.Past is null
        ? Math.Min(view.Commit, LogRow.LastState(reader).Commits)
        : ChainIndex.CommitsBetween(reader, 0, view.Before).LastOrDefault(commit => commit <= view.Commit));

    private static Commit? CommitAt(Database database, long number) =>
        database.Reads.Read(null, (reader, _) => number >= 1 && number <= LogRow.LastState(reader).Commits ? new Commit(reader, number) : null);
}
