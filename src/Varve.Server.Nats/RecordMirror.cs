using System.Diagnostics;
using System.Text.RegularExpressions;
using NATS.Client.Core;
using NATS.Client.KeyValueStore;
using Varve.Storage;

namespace Varve.Server.Nats;

/// <summary>
/// Follows the hub's records in the key-value store. A watch that has gone quiet looks like one with nothing to say, so a node proves
/// that it is current by writing a beat to the same bucket, and seeing that come back.
/// </summary>
internal sealed partial class RecordMirror(Cluster cluster, INatsKVStore bucket, Action<StoredRecord> heard)
{
    public const string Bucket = "varve";

    /// <summary>How many versions of a record the bucket keeps. With one, a change that is overwritten at once could vanish from before a beat, unheard.</summary>
    public const int Versions = 64;

    private const string Beat = "beat";

    private static readonly TimeSpan Stuck = TimeSpan.FromSeconds(2);

    private readonly Signal _advanced = new();
    private readonly Lock _gate = new();
    private readonly Dictionary<string, StoredRecord> _told = [];
    private Watch? _watch;
    private long _currentAt;

    public bool IsCurrent => Volatile.Read(ref _currentAt) is not 0 and var at && Stopwatch.GetElapsedTime(at) < cluster.Options.Lease;

    /// <summary>Completes once every change made before now has been heard.</summary>
    public Task RefreshAsync(CancellationToken cancellation = default) => cluster.PatientlyAsync(
        async patience =>
        {
            (long start, Watch watch) = (Stopwatch.GetTimestamp(), Watching());

            // A new watch begins with each record's last version, which may lie after a beat that was written as it began.
            if (watch.Revision == 0)
                await BeatAsync(watch, patience).ConfigureAwait(false);
            await BeatAsync(watch, patience).ConfigureAwait(false);
            lock (_gate)
            {
                if (watch.IsOver)
                    throw new TimeoutException("The watch of the accounts must start again.");
                watch.Unseen.ToList().ForEach(key => Tell(watch, new StoredRecord(key, null)));
                return _currentAt = Math.Max(_currentAt, start);
            }
        },
        cancellation);

    /// <summary>A removed record is an empty value, so that removing is as conditional as any other change.</summary>
    public Task<bool> TryReplaceAsync(StoredRecord old, string? json)
    {
        (string key, int attempts) = (Escaped().Replace(old.Key, odd => $"={(int)odd.Value[0]:x2}").Replace('/', '.'), 0);
        return cluster.PatientlyAsync(async patience =>
        {
            try
            {
                attempts++;
                await bucket.UpdateAsync(key, json ?? "", old.Revision, cancellationToken: patience).ConfigureAwait(false);
                return true;
            }
            catch (NatsKVWrongLastRevisionException)
            {
                // An attempt whose answer was lost may be what got there first.
                await RefreshAsync(patience).ConfigureAwait(false);
                lock (_gate)
                    return attempts > 1 && _told.GetValueOrDefault(old.Key)?.Json == json;
            }
        });
    }

    [GeneratedRegex("[^a-z0-9_/-]")]
    private static partial Regex Escaped();

    [GeneratedRegex("=([0-9a-f]{2})")]
    private static partial Regex Escape();

    /// <summary>Writes a beat and waits to hear it, or ends the watch.</summary>
    private async Task BeatAsync(Watch watch, CancellationToken patience)
    {
        (ulong before, ulong beat) = (watch.Revision, await bucket.PutAsync(Beat, "", cancellationToken: patience).ConfigureAwait(false));
        if (beat <= before)
            watch.End();
        for (Task next = _advanced.Next; watch.Revision < beat && !watch.IsOver; next = _advanced.Next)
        {
            await next.WaitAsync(Stuck, patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            patience.ThrowIfCancellationRequested();
            if (!next.IsCompleted)
                watch.End();
        }
    }

    private Watch Watching()
    {
        lock (_gate)
        {
            if (_watch is { IsOver: false })
                return _watch;
            Watch watch = _watch = new Watch(CancellationTokenSource.CreateLinkedTokenSource(cluster.Closing, cluster.Disconnection), [.. _told.Keys]);
            _ = Task.Run(() => WatchAsync(watch));
            return watch;
        }
    }

    private async Task WatchAsync(Watch watch)
    {
        try
        {
            await foreach (NatsKVEntry<string> entry in bucket.WatchAsync<string>(cancellationToken: watch.Over).ConfigureAwait(false))
            {
                lock (_gate)
                {
                    if (watch.IsOver)
                        return;
                    if (entry.Key != Beat)
                        Tell(watch, new StoredRecord(Escape().Replace(entry.Key.Replace('.', '/'), code => $"{(char)Convert.ToInt32(code.Groups[1].Value, 16)}"), entry.Value is "" ? null : entry.Value, entry.Revision));
                    watch.Revision = entry.Revision;
                }

                _advanced.Raise();
            }
        }
        catch (Exception error) when (error is NatsException or OperationCanceledException)
        {
            // The next beat starts another.
        }
        finally
        {
            watch.End();
            _advanced.Raise();
        }
    }

    private void Tell(Watch watch, StoredRecord record)
    {
        watch.Unseen.Remove(record.Key);
        if (_told.GetValueOrDefault(record.Key) != record)
            heard(_told[record.Key] = record);
    }

    /// <summary>One reading of the bucket, from its start, for as long as one connection lasts. A cluster that has lost power may have gone back, and used revisions again.</summary>
    private sealed class Watch(CancellationTokenSource over, HashSet<string> unseen)
    {
        private ulong _revision;

        public CancellationToken Over => over.Token;

        public bool IsOver => over.IsCancellationRequested;

        /// <summary>What was known before, and has not come up again.</summary>
        public HashSet<string> Unseen { get; } = unseen;

        public ulong Revision
        {
            get => Volatile.Read(ref _revision);
            set => Volatile.Write(ref _revision, value);
        }

        public void End() => _ = over.CancelAsync();
    }
}
