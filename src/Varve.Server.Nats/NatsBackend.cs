using Microsoft.Extensions.Logging;
using NATS.Client.KeyValueStore;

namespace Varve.Server.Nats;

/// <summary>Keeps a hub's records in JetStream's key-value store and its bundles in streams. Its folder is only a cache.</summary>
internal sealed partial class NatsBackend(string folder, HubServerOptions options, Cluster cluster) : HubBackend(folder, options)
{
    private static readonly TimeSpan BeatInterval = TimeSpan.FromSeconds(1), LeaseCheck = TimeSpan.FromMilliseconds(100), UnusedCache = TimeSpan.FromDays(7);

    private RecordMirror _records = null!;
    private Task _tending = Task.CompletedTask;

    public override bool IsInTouch => _records.IsCurrent;

    public override async Task StartAsync(CancellationToken cancellation)
    {
        var buckets = new NatsKVContext(cluster.JetStream);
        _records = new RecordMirror(cluster, await cluster.FoundOrMadeAsync(
            patience => buckets.GetStoreAsync(RecordMirror.Bucket, patience),
            patience => buckets.CreateStoreAsync(new NatsKVConfig(RecordMirror.Bucket) { NumberOfReplicas = cluster.Replicas, History = RecordMirror.Versions }, patience)).WaitAsync(cancellation).ConfigureAwait(false), Tell);
        await _records.RefreshAsync(cancellation).ConfigureAwait(false);
        Directory.CreateDirectory(Path.Combine(Folder, CacheFolder));
        _tending = Task.WhenAll(BeatAsync(), WatchLeaseAsync());
    }

    public override Task RefreshAsync(bool required) => required ? _records.RefreshAsync() : Task.CompletedTask;

    public override Task<bool> TryReplaceAsync(StoredRecord old, string? json) => _records.TryReplaceAsync(old, json);

    public override DatabaseRecord Placed(DatabaseRecord record) => record with { Partition = BitConverter.ToUInt16(record.Id.ToByteArray(), 14) % cluster.Options.Partitions };

    public override async Task<HostedReplica> OpenAsync(DatabaseRecord record)
    {
        (BundleStream stream, string path) = (await StreamOfAsync(record).ConfigureAwait(false), PathOf(CacheFolder, record));
        Database database;
        try
        {
            database = OpenFile(path, record);
        }
        catch (DatabaseFileException damage) when (damage.Problem is FileProblem.Damaged or FileProblem.NotADatabase)
        {
            Rebuilding(Options.Logger, record.Uid, damage);
            File.Move(path, path + ".damaged", overwrite: true);
            database = OpenFile(path, record);
        }

        return new CachedReplica(database, stream, Options.Logger);
    }

    public Task<BundleStream> StreamOfAsync(DatabaseRecord record) => BundleStream.OpenAsync(cluster, record);

    /// <summary>Closing a cache writes to it, so its age is the time since it was last used.</summary>
    public override void BeginServing()
    {
        FileInfo[] files = new DirectoryInfo(Path.Combine(Folder, CacheFolder)).GetFiles();
        foreach (IGrouping<string, FileInfo> cache in files.GroupBy(file => file.Name.Split('.')[0]).Where(cache => cache.All(file => DateTime.UtcNow - file.LastWriteTimeUtc > UnusedCache)))
            cache.ToList().ForEach(file => file.Delete());
    }

    public override async ValueTask DisposeAsync()
    {
        await cluster.DisposeAsync().ConfigureAwait(false);
        await _tending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    [LoggerMessage(LogLevel.Warning, "The cache of {Uid} cannot be opened, and is being made again.")]
    private static partial void Rebuilding(ILogger logger, Guid uid, Exception error);

    [LoggerMessage(LogLevel.Warning, "This node is {State} its cluster.")]
    private static partial void TouchChanged(ILogger logger, string state);

    private async Task BeatAsync()
    {
        using var timer = new PeriodicTimer(BeatInterval);
        while (await timer.WaitForNextTickAsync(cluster.Closing).ConfigureAwait(false))
            await _records.RefreshAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task WatchLeaseAsync()
    {
        using var timer = new PeriodicTimer(LeaseCheck);
        for (bool was = true; await timer.WaitForNextTickAsync(cluster.Closing).ConfigureAwait(false);)
        {
            if (was == IsInTouch)
                continue;
            TouchChanged(Options.Logger, (was = !was) ? "in touch again with" : "refusing all requests, as it is cut off from");
            TellOfLostTouch();
        }
    }
}
