using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Varve.Bundles;
using Varve.Storage;

namespace Varve.Server.Nats;

/// <summary>A node's cache of one database. Nothing is stored in it, and so nothing acknowledged, before the stream has it; and it follows the stream.</summary>
internal sealed partial class CachedReplica : HostedReplica
{
    private static readonly TimeSpan Stuck = TimeSpan.FromSeconds(3), Patience = TimeSpan.FromSeconds(20), Pause = TimeSpan.FromMilliseconds(500);

    private readonly BundleStream _stream;
    private readonly ChainPublisher _publisher;
    private readonly ILogger _logger;
    private readonly Signal _advanced = new();
    private readonly CancellationTokenSource _closing = new();
    private readonly Task _following;
    private volatile CancellationTokenSource? _attempt;
    private volatile Dictionary<BundleId, Bundle>? _arriving;
    private volatile StreamPlace _followed;
    private volatile bool _isChecked;
    private long _movedAt;

    public CachedReplica(Database database, BundleStream stream, ILogger logger)
        : base(database)
    {
        (_stream, _publisher, _logger, _followed) = (stream, new ChainPublisher(stream, database), logger, database.Reads.Read(null, (reader, _) => Meta.Followed(reader)));
        database.Reads.Store.BeforeStoring = Publish;
        _following = Task.Run(FollowAsync);
    }

    public override async Task CatchUpAsync(CancellationToken cancellation)
    {
        (ulong reached, ulong end, long heardAt) = (_followed.Sequence, await _stream.EndAsync(cancellation).ConfigureAwait(false), Stopwatch.GetTimestamp());
        if (end < reached && _isChecked)
        {
            _isChecked = false;
            _ = _attempt?.CancelAsync();
        }

        for (Task next = _advanced.Next; !_isChecked || _followed.Sequence < end; next = _advanced.Next)
        {
            await next.WaitAsync(Stuck, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
            if (next.IsCompleted || _arriving is not null)
                heardAt = Stopwatch.GetTimestamp();
            else if (Stopwatch.GetElapsedTime(heardAt) > Patience)
                throw new HubException(503, "This node cannot read the database from its cluster now. Try again later.");
            else if (_isChecked && Stopwatch.GetElapsedTime(Volatile.Read(ref _movedAt)) > 2 * Stuck)
                _ = _attempt?.CancelAsync();
        }
    }

    public override async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync().ConfigureAwait(false);
        await (_attempt?.CancelAsync() ?? Task.CompletedTask).ConfigureAwait(false);
        await _following.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _closing.Dispose();
        try
        {
            Database.Writes.SetMeta(rows => Meta.SetFollowed(rows, _followed));
        }
        finally
        {
            await base.DisposeAsync().ConfigureAwait(false);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The cluster has lost messages of {Uid} that this node had. The node has published them again.")]
    private static partial void Restoring(ILogger logger, Guid uid);

    [LoggerMessage(LogLevel.Warning, "Following {Uid} failed, and starts again.")]
    private static partial void Interrupted(ILogger logger, Guid uid, Exception error);

    [LoggerMessage(LogLevel.Warning, "Commits to {Uid} were not taken.")]
    private static partial void NotTaken(ILogger logger, Guid uid, Exception error);

    private void Publish(List<byte[]> stored)
    {
        try
        {
            IEnumerable<Bundle> own = stored.Select(bytes => new Bundle(bytes)).Where(bundle => _arriving?.GetValueOrDefault(bundle.Id)?.Bytes.AsSpan().SequenceEqual(bundle.Bytes) != true);
            _publisher.PublishAsync(own, _followed.Sequence).GetAwaiter().GetResult();
        }
        catch (HubException failure)
        {
            NotTaken(_logger, Database.Uid, failure);

            // A client then connects again, to a cache that has caught up, which can name a fork for what it is.
            throw Sync.Inbox.StartAgain(failure.Message);
        }
    }

    private async Task FollowAsync()
    {
        for (bool isFirst = true; ; isFirst = false)
        {
            var attempt = new CancellationTokenSource();
            (_attempt, _isChecked) = (attempt, false);
            _closing.Token.ThrowIfCancellationRequested();
            try
            {
                if (!isFirst)
                    await _stream.EnsureAsync().ConfigureAwait(false);
                await CheckAsync().ConfigureAwait(false);
                await _stream.FollowAsync(_followed.Sequence, Take, attempt.Token).ConfigureAwait(false);
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                Interrupted(_logger, Database.Uid, error);
            }
            catch (OperationCanceledException)
            {
                // It was stuck or disconnected, or is closing.
            }

            await Task.Delay(Pause, _closing.Token).ConfigureAwait(false);
        }
    }

    /// <summary>Whenever this node was not watching, the cluster may have lost its last messages, and given their sequences to others.</summary>
    private async Task CheckAsync()
    {
        if (_followed.Sequence > 0 && !await _stream.HasAsync(_followed).ConfigureAwait(false))
            _followed = new StreamPlace(0, 0);
        if (await _publisher.PublishMissingAsync().ConfigureAwait(false))
            Restoring(_logger, Database.Uid);
        (_movedAt, _isChecked) = (Stopwatch.GetTimestamp(), true);
        _advanced.Raise();
    }

    private void Take(List<Run> runs)
    {
        runs.ForEach(run => _publisher.Saw(run.Place.Sequence, run.Bundles[^1]));

        // What this node published comes back to it, and needs no second check or flush.
        List<Bundle> fresh = Database.Reads.Read(null, (reader, _) => runs.SelectMany(run => run.Bundles).Where(bundle => ChainIndex.Find(reader, bundle.Id) is null).ToList());
        try
        {
            _arriving = fresh.DistinctBy(bundle => bundle.Id).ToDictionary(bundle => bundle.Id);
            if (fresh.Count > 0)
                LogExchange.Import(Database, fresh, runs[^1].Place);
        }
        finally
        {
            _arriving = null;
        }

        _followed = runs[^1].Place;
        Volatile.Write(ref _movedAt, Stopwatch.GetTimestamp());
        _advanced.Raise();
    }
}
