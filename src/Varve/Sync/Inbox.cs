using Varve.Bundles;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>Stores what a peer sends, many bundles to a flush.</summary>
internal sealed class Inbox(Database database)
{
    private const int MostHeldChains = 1024;

    // Chains whose later bundles are dropped, since they could only follow one that was refused.
    private readonly HashSet<ChainId> _held = [];

    /// <summary>When the earliest bundle that was dated too far ahead will be acceptable.</summary>
    public long? DueAt { get; private set; }

    /// <summary>Gives the bundles that are now on disk, and the refusals. It stops at one that should end the connection.</summary>
    public (List<Bundle> Stored, List<SyncProblem> Refusals) Store(List<Bundle> bundles, Guid uid)
    {
        (List<Bundle> stored, List<SyncProblem> refusals) = ([], []);
        CheckedBundle[] candidates = database.Reads.CheckSignatures([.. bundles.Where(bundle => !_held.Contains(bundle.Id.Chain))]);
        if (candidates.Length == 0)
            return (stored, refusals);

        TimeSpan allowance = database.Options.ClockAllowance;
        database.Writes.Run(new WriteRequest(RunsOn.AnyThread, batch =>
        {
            long wall = database.Reads.Wall;
            using Reader reader = batch.Fork();
            RequireUid(reader, uid);
            LogState state = batch.State;
            foreach (CheckedBundle candidate in candidates.Where(candidate => !_held.Contains(candidate.Bundle.Id.Chain)))
            {
                try
                {
                    state = Intake.Add(reader, state, candidate, wall, allowance, database.Keys);
                    stored.Add(candidate.Bundle);
                }
                catch (BundleRefusedException refusal)
                {
                    refusals.Add(_held.Count < MostHeldChains ? SyncProblem.Of(refusal) : new SyncProblem(SyncProblem.Of(refusal).Kind, refusal.Message));
                    if (!refusals[^1].HoldsOneChain)
                        break;
                    _held.Add(candidate.Bundle.Id.Chain);
                    if (refusal.Kind == SyncProblemKind.FromTheFuture)
                        DueAt = Math.Min(DueAt ?? long.MaxValue, candidate.Bundle.Id.Timestamp - (long)allowance.TotalMicroseconds);
                }
            }

            if (state == batch.State)
                return;
            UnfinishedBundles.Sweep(reader, wall);
            batch.Keep(reader.Rows, state);
        }));
        return (stored, refusals);
    }

    /// <summary>Takes the uid that was agreed, unless the database is no longer what was said of it.</summary>
    public void Adopt(Guid uid, Introduction said) => database.Writes.Run(new WriteRequest(RunsOn.AnyThread, batch =>
    {
        using Reader reader = batch.Fork();
        if (Meta.Uid(reader) == uid)
            return;
        RequireUid(reader, said.Uid);
        if (said.IsEmpty && !said.WillMerge && batch.State.Commits > 0)
            throw StartAgain("The database got its first data while the two sides were meeting.");
        Meta.SetUid(reader.Rows, uid);
        batch.Keep(reader.Rows, batch.State);
    }));

    public static void RequireUid(Reader reader, Guid uid)
    {
        if (Meta.Uid(reader) != uid)
            throw StartAgain("The database took another uid, from another link.");
    }

    /// <summary>Ends a connection whose greetings no longer hold. The next one will exchange new ones.</summary>
    public static SyncException StartAgain(string why) => new(SyncProblemKind.Unreachable, why);
}
