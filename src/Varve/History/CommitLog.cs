using System.Runtime.CompilerServices;
using Varve.Storage;

namespace Varve;

/// <summary>Reads commits from the log, backward or as they come.</summary>
internal static class CommitLog
{
    public static IEnumerable<Commit> Read(StoreReader reads, View? past) => Read(reads, past, (_, upTo) => upTo);

    /// <param name="reads">The handle to read through.</param>
    /// <param name="past">The view whose commits to give, or null for the present.</param>
    /// <param name="latest">Gives the last wanted commit up to a number, or 0.</param>
    public static IEnumerable<Commit> Read(StoreReader reads, View? past, Func<Reader, long, long> latest) => reads.Pages<Commit>(past, () =>
    {
        long? next = null;
        return (reader, view, most, page) =>
        {
            // An open transaction has a number, but is not in the log yet.
            next ??= Math.Min(view.Commit, LogRow.LastState(reader).Commits);
            for (int looked = 0; looked < most && next > 0 && (next = latest(reader, next.Value)) > 0; looked++)
            {
                var commit = new Commit(reader, (long)next--);
                if (commit.Timestamp.Microseconds < view.Before)
                    page.Add(commit);
            }

            return next > 0;
        };
    });

    public static async IAsyncEnumerable<Commit> WatchAsync(StoreReader reads, Snapshot after, CancellationToken closing, [EnumeratorCancellation] CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(closing, cancellation);
        while (true)
        {
            Commit? commit;
            try
            {
                either.Token.ThrowIfCancellationRequested();
                while ((commit = Next(reads, after, out LogState state)) is null)
                    await reads.Store.WaitForChangeAsync(state, either.Token).ConfigureAwait(false);
            }
            catch (Exception error) when (error is OperationCanceledException or ObjectDisposedException && either.IsCancellationRequested)
            {
                cancellation.ThrowIfCancellationRequested();
                yield break;
            }

            after = commit.After;
            yield return commit;
        }
    }

    private static Commit? Next(StoreReader reads, Snapshot after, out LogState state)
    {
        using Reader reader = reads.Store.Read(out state);
        if (state.Commits < after.Number || LogRow.SnapshotAt(reader, after.Number).Fingerprint != after.Fingerprint)
            throw new VarveException("The database was repaired, which gave its later commits new places. Watch it again from a new snapshot.");
        return state.Commits > after.Number ? new Commit(reader, after.Number + 1) : null;
    }
}
