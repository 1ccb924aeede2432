using System.Diagnostics;
using Microsoft.Extensions.Logging;
using NATS.Client.Core;
using Varve.Bundles;
using Varve.Storage;

namespace Varve.Server.Nats;

/// <summary>A node's cache of one database. Nothing is stored in it, and so nothing acknowledged, before the stream has it; and it follows the stream.</summary>
internal sealed partial class CachedReplica : HostedReplica
{
    private const int MostFruitlessAttempts = 2;

    private static readonly TimeSpan Stuck = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(500), LongestPause = TimeSpan.FromSeconds(4);

    private readonly BundleStream _stream;
    private readonly ChainPublisher _publisher;
    private readonly TimeSpan _patience;
    private readonly ILogger _logger;
    private readonly Signal _advanced = new();
    private readonly CancellationTokenSource _closing = new();
    private readonly Task _following;
    private volatile CancellationTokenSource? _attempt;
    private volatile Dictionary<BundleId, Bundle>? _arriving;
    private volatile StreamPlace _followed;
    private volatile bool _isFollowing;
    private long _movedAt;

    // Attempts that have ended since it was last known to have all of the stream, or last took any of it.
    private int _fruitless;

    public CachedReplica(Database database, BundleStream stream, TimeSpan patience, ILogger logger)
        : base(database)
    {
        _stream = stream;
        _publisher = new ChainPublisher(stream, database);
        _patience = patience;
        _logger = logger;
        _followed = database.Reads.Read(null, (reader, _) => Meta.Followed(reader));
        Stall = new Stall(database.Uid, logger);
        stream.Received += Moved;

        // Before it follows, that is the check at work. Later it is some client's writing, and says nothing of following.
        stream.Published += () =>
        {
            if (!_isFollowing)
                Moved();
        };
        database.Reads.Store.BeforeStoring = Publish;
        _following = Task.Run(FollowAsync);
    }

    public event Action? Closed;

    public Stall Stall { get; }

    public override CancellationToken Serving => Stall.Serving;

    public override async Task CatchUpAsync(CancellationToken cancellation)
    {
        await ReachAsync(0, cancellation).ConfigureAwait(false);
        ulong reached = _followed.Sequence;
        ulong end = await _stream.EndAsync(cancellation).ConfigureAwait(false);
        if (end < reached && _isFollowing)
        {
            _isFollowing = false;
            _ = _attempt?.CancelAsync();
        }

        await ReachAsync(end, cancellation).ConfigureAwait(false);
    }

    public override async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync().ConfigureAwait(false);
        await (_attempt?.CancelAsync() ?? Task.CompletedTask).ConfigureAwait(false);
        await _following.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _closing.Dispose();
        Closed?.Invoke();
        Stall.Dispose();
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

    /// <summary>Waits to have a message, for as long as something moves.</summary>
    private async Task ReachAsync(ulong sequence, CancellationToken cancellation)
    {
        long heardAt = Stopwatch.GetTimestamp();
        for (Task next = _advanced.Next; ; next = _advanced.Next)
        {
            Stall.RefuseIfOn();
            if (_isFollowing && _followed.Sequence >= sequence)
                return;

            await next.WaitAsync(Stuck, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
            if (next.IsCompleted || _arriving is not null)
                heardAt = Stopwatch.GetTimestamp();
            else if (Stopwatch.GetElapsedTime(heardAt) > _patience)
                throw new HubException(503, "This node cannot read the database from its cluster now. Try again later.");
            else if (_isFollowing && Stopwatch.GetElapsedTime(Volatile.Read(ref _movedAt)) > 2 * Stuck)
                _ = _attempt?.CancelAsync();
        }
    }

    private async Task FollowAsync()
    {
        TimeSpan pause = ShortestPause;
        while (true)
        {
            var attempt = new CancellationTokenSource();
            _attempt = attempt;
            _closing.Token.ThrowIfCancellationRequested();
            Exception? failure = await TryToFollowAsync(attempt.Token).ConfigureAwait(false);
            _isFollowing = false;
            _closing.Token.ThrowIfCancellationRequested();
            if (++_fruitless > MostFruitlessAttempts)
                failure ??= new HubException(503, "JetStream has messages of it, and does not deliver them.");
            if (failure is not null)
            {
                Stall.Begin(failure);
                _advanced.Raise();
            }

            pause = Stall.IsOn ? TimeSpan.FromTicks(Math.Min(2 * pause.Ticks, LongestPause.Ticks)) : ShortestPause;
            await Task.Delay(pause, _closing.Token).ConfigureAwait(false);
        }
    }

    /// <summary>Follows until something ends that. Gives what did, unless it is only that another consumer is needed.</summary>
    private async Task<Exception?> TryToFollowAsync(CancellationToken cancellation)
    {
        try
        {
            await _stream.EnsureAsync(cancellation).ConfigureAwait(false);
            await CheckAsync().ConfigureAwait(false);
            await _stream.FollowAsync(_followed.Sequence, Started, Take, cancellation).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            // It was stuck or disconnected, or is closing.
        }
        catch (NatsException lost)
        {
            Interrupted(_logger, Database.Uid, lost);
        }
        catch (Exception failure)
        {
            return failure;
        }

        return null;
    }

    /// <summary>Whenever this node was not watching, the cluster may have lost its last messages, and given their sequences to others.</summary>
    private async Task CheckAsync()
    {
        if (_followed.Sequence > 0 && !await _stream.HasAsync(_followed).ConfigureAwait(false))
            _followed = new StreamPlace(0, 0);
        if (await _publisher.PublishMissingAsync().ConfigureAwait(false))
            Restoring(_logger, Database.Uid);
    }

    private void Started(ulong waiting)
    {
        _isFollowing = true;
        if (waiting == 0)
            KeptUp();
        Moved();
    }

    private void KeptUp()
    {
        _fruitless = 0;
        Stall.End();
    }

    private void Moved()
    {
        Volatile.Write(ref _movedAt, Stopwatch.GetTimestamp());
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
        KeptUp();
        Moved();
    }
}
