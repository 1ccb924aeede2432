using System.Runtime.CompilerServices;
using Varve.Storage;

namespace Varve;

/// <summary>Reads commits from the log, backward or as they come.</summary>
internal static class CommitLog
{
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

    public static async IAsyncEnumerable<Commit> WatchAsync(StoreReader reads, long after, CancellationToken closing, [EnumeratorCancellation] CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(closing, cancellation);
        while (true)
        {
            Commit commit;
            try
            {
                await reads.Store.WaitPastAsync(new LogPosition(after, long.MaxValue), either.Token).ConfigureAwait(false);
                using Reader reader = reads.Read(out _);
                commit = new Commit(reader, ++after);
            }
            catch (Exception error) when (error is OperationCanceledException or ObjectDisposedException && either.IsCancellationRequested)
            {
                cancellation.ThrowIfCancellationRequested();
                yield break;
            }

            yield return commit;
        }
    }
}
