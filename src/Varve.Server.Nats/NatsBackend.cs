using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using NATS.Client.JetStream;
using NATS.Client.KeyValueStore;

namespace Varve.Server.Nats;

/// <summary>Keeps a hub's records in JetStream's key-value store and its bundles in streams. Its folder is only a cache.</summary>
internal sealed partial class NatsBackend(HubFolder folder, HubServerOptions options, Cluster cluster)
    : HubBackend(folder, options)
{
    private static readonly TimeSpan BeatInterval = TimeSpan.FromSeconds(1), LeaseCheck = TimeSpan.FromMilliseconds(100), UnusedCache = TimeSpan.FromDays(7);

    private readonly ConcurrentDictionary<Stall, bool> _stalls = new();
    private RecordMirror _records = null!;
    private Task _tending = Task.CompletedTask;
    private Task? _sweeping;

    public override bool IsInTouch => _records.IsCurrent;

    public override string? Trouble => _stalls.Keys.Count(stall => stall.Matters) is > 0 and var count
        ? $"This node cannot follow {count} of its databases, and refuses their links. Its log says why."
        : null;

    // One database that no node can read must not take them all out of service.
    public override bool ServesOthers => _stalls.Keys.Any(stall => !stall.IsOn);

    public override async Task StartAsync(CancellationToken cancellation)
    {
        var buckets = new NatsKVContext(cluster.JetStream);
        _records = new RecordMirror(cluster, await cluster.FoundOrMadeAsync(
            patience => buckets.GetStoreAsync(RecordMirror.Bucket, patience),
            patience => buckets.CreateStoreAsync(
                new NatsKVConfig(RecordMirror.Bucket) { NumberOfReplicas = cluster.Replicas, History = RecordMirror.Versions }, patience),
            cancellation).ConfigureAwait(false), Tell);
        INatsJSStream stream = await cluster.PatientlyAsync(
            patience => cluster.JetStream.GetStreamAsync(RecordMirror.StreamName, null, patience).AsTask(),
            cancellation).ConfigureAwait(false);
        await cluster.Caps.RaiseAsync(stream.Info.Config, cancellation).ConfigureAwait(false);
        await _records.RefreshAsync(cancellation).ConfigureAwait(false);
        _tending = Task.WhenAll(BeatAsync(), WatchLeaseAsync(), cluster.LargeLogs.Abandoned.PurgeOwnAsync());
    }

    public override Task RefreshAsync(bool required) => required ? _records.RefreshAsync() : Task.CompletedTask;

    public override Task<bool> TryReplaceAsync(StoredRecord old, string? json) => _records.TryReplaceAsync(old, json);

    public override DatabaseRecord Placed(DatabaseRecord record) => record with { Partition = BitConverter.ToUInt16(record.Id.ToByteArray(), 14) % cluster.Options.Partitions };

    public override Task<HostedReplica> OpenAsync(DatabaseRecord record) => Task.Run<HostedReplica>(() => Open(record));

    public async Task<BundleStream> StreamOfAsync(DatabaseRecord record)
    {
        var stream = new BundleStream(cluster, record);
        await stream.EnsureAsync(default).ConfigureAwait(false);
        return stream;
    }

    /// <summary>Closing a cache writes to it, so its age is the time since it was last used.</summary>
    public override void BeginServing(IReadOnlyList<DatabaseRecord> databases)
    {
        _sweeping ??= cluster.LargeLogs.Abandoned.SweepAsync(Options.Logger);
        FileInfo[] files = Directory.CreateDirectory(Folder.Cache).GetFiles();
        foreach (IGrouping<string, FileInfo> cache in files.GroupBy(file => file.Name.Split('.')[0]).Where(cache => cache.All(file => DateTime.UtcNow - file.LastWriteTimeUtc > UnusedCache)))
            cache.ToList().ForEach(file => file.Delete());
    }

    public override async ValueTask DisposeAsync()
    {
        await (_records?.CloseAsync() ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await cluster.DisposeAsync().ConfigureAwait(false);
        await Task.WhenAll(_tending, _sweeping ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    [LoggerMessage(LogLevel.Warning, "The cache of {Uid} {Fault}, and is being made again.")]
    private static partial void Rebuilding(ILogger logger, Guid uid, string fault);

    [LoggerMessage(LogLevel.Warning, "This node is {State} its cluster.")]
    private static partial void TouchChanged(ILogger logger, string state);

    private CachedReplica Open(DatabaseRecord record)
    {
        // Another database's file must go too, or its commits would be published as this one's.
        string path = Path.Combine(Directory.CreateDirectory(Folder.Cache).FullName, HubFolder.FileName(record));
        if (File.Exists(path) && ExpectedFile.Fault(path, record.Uid, OpeningOptions) is { } fault)
        {
            Rebuilding(Options.Logger, record.Uid, fault);
            File.Move(path, path + ".damaged", overwrite: true);
        }

        Database database = OpenFile(path, record, OpeningOptions);
        var replica = new CachedReplica(database, new BundleStream(cluster, record), cluster.Options.Patience, Options.Logger);
        _stalls[replica.Stall] = true;
        replica.Closed += () => _stalls.TryRemove(replica.Stall, out _);
        return replica;
    }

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
