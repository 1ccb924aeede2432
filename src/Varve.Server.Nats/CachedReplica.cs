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
    private Task _following = Task.CompletedTask;
    private volatile CancellationTokenSource? _attempt;
    private volatile Dictionary<BundleId, Bundle>? _arriving;
    private ulong _followed;
    private long _movedAt;

    private CachedReplica(Database database, BundleStream stream, ILogger logger)
        : base(database) => (_stream, _publisher, _logger, _followed) = (stream, new ChainPublisher(stream, database), logger, (ulong)database.Reads.Read(null, (reader, _) => Meta.Followed(reader)));

    public static async Task<HostedReplica> StartAsync(Database database, BundleStream stream, ILogger logger)
    {
        var replica = new CachedReplica(database, stream, logger);
        try
        {
            if (replica._followed > 0 && !await stream.HasAsync(replica._followed).ConfigureAwait(false))
            {
                Restoring(logger, database.Uid);
                await replica._publisher.PublishAllAsync().ConfigureAwait(false);
                replica._followed = 0;
            }
        }
        catch
        {
            database.Dispose();
            throw;
        }

        database.Reads.Store.BeforeStoring = replica.Publish;
        replica._following = Task.Run(replica.FollowAsync);
        return replica;
    }

    public override async Task CatchUpAsync(CancellationToken cancellation)
    {
        ulong end = await _stream.EndAsync(cancellation).ConfigureAwait(false);
        long heardAt = Stopwatch.GetTimestamp();
        for (Task next = _advanced.Next; Volatile.Read(ref _followed) < end; next = _advanced.Next)
        {
            await next.WaitAsync(Stuck, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
            if (next.IsCompleted || _arriving is not null)
                heardAt = Stopwatch.GetTimestamp();
            else if (Stopwatch.GetElapsedTime(heardAt) > Patience)
                throw new HubException(503, "This node cannot read the database from its cluster now. Try again later.");
            else if (Stopwatch.GetElapsedTime(Volatile.Read(ref _movedAt)) > 2 * Stuck)
                _ = _attempt?.CancelAsync();
        }
    }

    public override async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync().ConfigureAwait(false);
        await (_attempt?.CancelAsync() ?? Task.CompletedTask).ConfigureAwait(false);
        await _following.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        using (Database)
            Database.Writes.SetMeta(rows => Meta.SetFollowed(rows, (long)_followed));
        _closing.Dispose();
        await base.DisposeAsync().ConfigureAwait(false);
    }

    [LoggerMessage(LogLevel.Warning, "The cluster has lost messages of {Uid} that this node had read. The node is publishing them again.")]
    private static partial void Restoring(ILogger logger, Guid uid);

    [LoggerMessage(LogLevel.Warning, "Following {Uid} failed, and starts again.")]
    private static partial void Interrupted(ILogger logger, Guid uid, Exception error);

    private void Publish(List<byte[]> stored)
    {
        try
        {
            IEnumerable<Bundle> own = stored.Select(bytes => new Bundle(bytes)).Where(bundle => _arriving?.GetValueOrDefault(bundle.Id)?.Bytes.AsSpan().SequenceEqual(bundle.Bytes) != true);
            _publisher.PublishAsync(own, Volatile.Read(ref _followed)).GetAwaiter().GetResult();
        }
        catch (HubException failure)
        {
            // A client then connects again, to a cache that has caught up, which can name a fork for what it is.
            throw Sync.Inbox.StartAgain(failure.Message);
        }
    }

    private async Task FollowAsync()
    {
        for (; ; await Task.Delay(Pause, _closing.Token).ConfigureAwait(false))
        {
            var attempt = new CancellationTokenSource();
            (_attempt, _movedAt) = (attempt, Stopwatch.GetTimestamp());
            _closing.Token.ThrowIfCancellationRequested();
            try
            {
                await _stream.FollowAsync(_followed, Take, attempt.Token).ConfigureAwait(false);
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                Interrupted(_logger, Database.Uid, error);
            }
            catch (OperationCanceledException)
            {
                // It was stuck or disconnected, or is closing.
            }
        }
    }

    private void Take(List<Run> runs)
    {
        runs.ForEach(_publisher.Saw);

        // What this node published comes back to it, and needs no second check or flush.
        List<Bundle> fresh = Database.Reads.Read(null, (reader, _) => runs.SelectMany(run => run.Bundles).Where(bundle => ChainIndex.Find(reader, bundle.Id) is null).ToList());
        try
        {
            _arriving = fresh.DistinctBy(bundle => bundle.Id).ToDictionary(bundle => bundle.Id);
            if (fresh.Count > 0)
                LogExchange.Import(Database, fresh, (long)runs[^1].Sequence);
        }
        finally
        {
            _arriving = null;
        }

        Volatile.Write(ref _followed, runs[^1].Sequence);
        Volatile.Write(ref _movedAt, Stopwatch.GetTimestamp());
        _advanced.Raise();
    }
}
