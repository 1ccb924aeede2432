using Microsoft.Extensions.Logging;

namespace Varve;

/// <summary>Feeds commits to a handler. It holds only its place in the log, so a slow handler costs no memory and holds up no one.</summary>
internal sealed partial class Subscription : IDisposable
{
    private readonly CancellationTokenSource _stop = new();

    public Subscription(Database database, Action<Commit> handler)
    {
        IAsyncEnumerable<Commit> commits = database.WatchAsync(database.Snapshot(), _stop.Token);
        _ = Task.Run(() => DeliverAsync(commits, handler, database.Options.Logger));
    }

    public void Dispose() => _stop.Cancel();

    [LoggerMessage(LogLevel.Error, "A subscriber failed on the commit {Commit}. It stays subscribed.")]
    private static partial void HandlerFailed(ILogger logger, Commit commit, Exception error);

    [LoggerMessage(LogLevel.Error, "A subscription ended because the log could not be read.")]
    private static partial void ReadFailed(ILogger logger, Exception error);

    private static async Task DeliverAsync(IAsyncEnumerable<Commit> commits, Action<Commit> handler, ILogger logger)
    {
        try
        {
            await foreach (Commit commit in commits.ConfigureAwait(false))
            {
                try
                {
                    handler(commit);
                }
                catch (Exception error)
                {
                    HandlerFailed(logger, commit, error);
                }
            }
        }
        catch (OperationCanceledException)
        {
            // Disposed.
        }
        catch (VarveException error)
        {
            ReadFailed(logger, error);
        }
    }
}
