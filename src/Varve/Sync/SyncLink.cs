using System.Net.WebSockets;
using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;
using Varve.Storage;
using Varve.Sync;

namespace Varve;

/// <summary>
/// Keeps a database in sync with one peer, in the background, until it is disposed. It connects again whenever the
/// connection ends, and writing never waits for it.
/// </summary>
public sealed partial class SyncLink : IAsyncDisposable
{
    private static readonly TimeSpan FirstRetryDelay = TimeSpan.FromMilliseconds(100);

    private readonly Database _database;
    private readonly SyncOptions _options;
    private readonly Dialler _dialler;
    private readonly CancellationTokenSource _stopping;
    private readonly Signal _changed = new(), _retryNow = new();
    private readonly Task _running;
    private volatile Attempt _attempt = new(SyncState.Connecting);

    internal SyncLink(Database database, Uri url, SyncOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(options.LongestRetryDelay, TimeSpan.Zero);
        if (database.Options.ReadOnly)
            throw new NotSupportedException("The database was opened read-only, so it could not store what it receives. Open it without ReadOnly.");
        (_database, _options, _dialler) = (database, options, new Dialler(url, options));
        Guid? emptyAs = database.Reads.Read(null, (reader, _) => LogRow.LastState(reader).Commits == 0 ? Meta.Uid(reader) : default(Guid?));
        _stopping = CancellationTokenSource.CreateLinkedTokenSource(database.Closing);
        CancellationToken stopping = _stopping.Token;
        _running = Task.Run(() => RunAsync(emptyAs, stopping));
    }

    /// <summary>How it stands now.</summary>
    public SyncStatus Status => _attempt.Status;

    internal Attempt Attempt => _attempt;

    /// <summary>Gives the status now and whenever it has changed, until the link is closed. A slow reader skips to the latest.</summary>
    public async IAsyncEnumerable<SyncStatus> WatchAsync([EnumeratorCancellation] CancellationToken cancellation = default)
    {
        for (SyncStatus? last = null; last?.State != SyncState.Closed;)
        {
            Task change = _changed.Next;
            SyncStatus status = Status;
            if (status.Equals(last))
                await change.WaitAsync(cancellation).ConfigureAwait(false);
            else
                yield return last = status;
        }
    }

    /// <summary>
    /// Completes once the peer has stored all that this replica has now, and this replica has all that the peer has now.
    /// It waits through outages. Of a Gink peer it can know only that the catch-up has been sent.
    /// </summary>
    /// <exception cref="SyncException">Something other than the network is in the way, or it has stalled twice. The link goes on trying.</exception>
    public async Task WaitUntilSyncedAsync(CancellationToken cancellation = default)
    {
        // Whatever went wrong before may have been put right, so only an attempt made from now on can fail this wait.
        Attempt before = _attempt;
        Connection? outdated = before.Connection?.EndIfUnsent() == true ? before.Connection : null;
        _retryNow.Raise();
        (Connection? asked, long checkpoint) = (null, 0);
        while (true)
        {
            Task change = _changed.Next;
            Attempt attempt = _attempt;
            ObjectDisposedException.ThrowIf(attempt.State == SyncState.Closed, this);
            if (attempt.Connection is { } connection && connection != outdated)
            {
                (asked, checkpoint) = (connection, asked == connection ? checkpoint : connection.Checkpoint());
                Standing standing = connection.Conversation.Standing;
                if (standing.Checkpoint >= checkpoint && standing.Problems is [var problem, ..])
                    throw new SyncException(problem);
                if (standing.Checkpoint >= checkpoint)
                    return;
            }

            // A new greeting often mends a stall, since it shows what the peer stored without saying so.
            bool mayPass = attempt.LastProblem?.Kind == SyncProblemKind.Unreachable
                || (attempt.LastProblem?.Kind == SyncProblemKind.Stalled && attempt.Stalls - before.Stalls < 2);
            if (attempt.Failures != before.Failures && !mayPass && attempt.LastProblem is { } refusal)
                throw new SyncException(refusal);
            await change.WaitAsync(cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>Closes the connection. What was not yet sent stays in the database, for the next link.</summary>
    public async ValueTask DisposeAsync()
    {
        if (!_running.IsCompleted)
            await _stopping.CancelAsync().ConfigureAwait(false);
        await _running.ConfigureAwait(false);
    }

    [LoggerMessage(LogLevel.Warning, "Sync with {Peer} stopped, and will be tried again. {Problem}")]
    private static partial void Interrupted(ILogger logger, string peer, SyncProblem problem);

    [LoggerMessage(LogLevel.Warning, "Sync with {Peer} goes on without one chain. {Problem}")]
    private static partial void HeldUp(ILogger logger, string peer, SyncProblem problem);

    private async Task RunAsync(Guid? joining, CancellationToken stopping)
    {
        for (int failures = 0; !stopping.IsCancellationRequested; failures++)
        {
            Task retryNow = _retryNow.Next;
            Publish(_attempt with { State = SyncState.Connecting });
            SyncProblem? problem = await ConverseAsync(joining, stopping).ConfigureAwait(false);
            Attempt attempt = _attempt;
            Publish(attempt.EndedBy(problem));
            if (problem is not null && problem != attempt.LastProblem)
                Interrupted(_database.Options.Logger, _dialler.Name, problem);

            // A peer that greets and then refuses is not well, and is backed away from like one that is down.
            joining = attempt.Connection?.Conversation.IsGreeted == true ? null : joining;
            failures = attempt.Connection?.Conversation.IsGreeted == true && problem?.Kind == SyncProblemKind.Unreachable ? 0 : Math.Min(failures, 30);
            TimeSpan delay = TimeSpan.FromTicks(Math.Min(FirstRetryDelay.Ticks << failures, _options.LongestRetryDelay.Ticks)) * (0.5 + (Random.Shared.NextDouble() / 2));
            await Task.Delay(TimeSpan.FromTicks(Math.Min(delay.Ticks, FirstRetryDelay.Ticks)), _database.Options.Clock, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await retryNow.WaitAsync(delay, _database.Options.Clock, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        Publish(_attempt with { State = SyncState.Closed, LastProblem = null });
    }

    private async Task<SyncProblem?> ConverseAsync(Guid? joining, CancellationToken stopping)
    {
        try
        {
            using ClientWebSocket socket = await _dialler.DialAsync(stopping).ConfigureAwait(false);
            var conversation = new Conversation(_database, new SyncRole(IsServer: false)
            {
                WillMerge = _options.Merge,
                JoiningAs = joining,
                Hub = Dialler.Header(socket, Dialler.HubHeader) is null ? null : _dialler.Name,
                StallTimeout = _options.StallTimeout,
            });
            conversation.ChainHeld += problem => HeldUp(_database.Options.Logger, _dialler.Name, problem);
            var connection = new Connection(_database, conversation, socket, _changed.Raise);
            Publish(_attempt with { Connection = connection });
            return await connection.RunAsync(stopping).ConfigureAwait(false);
        }
        catch (Exception error) when (error is VarveException or OperationCanceledException or ObjectDisposedException)
        {
            return stopping.IsCancellationRequested ? null : (error as SyncException)?.Problem ?? new SyncProblem(SyncProblemKind.Storage, error.Message);
        }
    }

    private void Publish(Attempt attempt)
    {
        _attempt = attempt;
        _changed.Raise();
    }
}
