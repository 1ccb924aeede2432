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

    private const string Beat = "beat";

    private static readonly TimeSpan Stuck = TimeSpan.FromSeconds(2);

    private readonly Signal _advanced = new();
    private readonly Lock _gate = new();
    private CancellationTokenSource? _watching;
    private ulong _revision;
    private long _currentAt, _movedAt;

    public bool IsCurrent => Volatile.Read(ref _currentAt) is not 0 and var at && Stopwatch.GetElapsedTime(at) < cluster.Options.Lease;

    /// <summary>Completes once every change made before now has been heard.</summary>
    public Task RefreshAsync(CancellationToken cancellation = default) => cluster.PatientlyAsync(
        async patience =>
        {
            long start = Stopwatch.GetTimestamp();
            ulong beat = await bucket.PutAsync(Beat, "", cancellationToken: patience).ConfigureAwait(false);
            WatchIf(_watching is null);
            for (Task next = _advanced.Next; Volatile.Read(ref _revision) < beat; next = _advanced.Next)
            {
                await next.WaitAsync(Stuck, patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                patience.ThrowIfCancellationRequested();
                WatchIf(!next.IsCompleted);
            }

            lock (_gate)
                return _currentAt = Math.Max(_currentAt, start);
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
                return attempts > 1 && ((await bucket.GetEntryAsync<string>(key, cancellationToken: patience).ConfigureAwait(false)).Value ?? "") == (json ?? "");
            }
        });
    }

    [GeneratedRegex("[^a-z0-9_/-]")]
    private static partial Regex Escaped();

    [GeneratedRegex("=([0-9a-f]{2})")]
    private static partial Regex Escape();

    private void WatchIf(bool needed)
    {
        lock (_gate)
        {
            if (!needed || (_watching is not null && Stopwatch.GetElapsedTime(_movedAt) < Stuck))
                return;
            _ = _watching?.CancelAsync();
            (_watching, _movedAt) = (CancellationTokenSource.CreateLinkedTokenSource(cluster.Closing), Stopwatch.GetTimestamp());
            CancellationTokenSource watching = _watching;
            _ = Task.Run(() => WatchAsync(watching.Token));
        }
    }

    private async Task WatchAsync(CancellationToken cancellation)
    {
        try
        {
            await foreach (NatsKVEntry<string> entry in bucket.WatchAsync<string>(opts: new NatsKVWatchOpts { ResumeAtRevision = _revision + 1 }, cancellationToken: cancellation).ConfigureAwait(false))
            {
                lock (_gate)
                {
                    if (entry.Revision <= _revision)
                        continue;
                    if (entry.Key != Beat)
                        heard(new StoredRecord(Escape().Replace(entry.Key.Replace('.', '/'), code => $"{(char)Convert.ToInt32(code.Groups[1].Value, 16)}"), entry.Value is "" ? null : entry.Value, entry.Revision));
                    (_revision, _movedAt) = (entry.Revision, Stopwatch.GetTimestamp());
                }

                _advanced.Raise();
            }
        }
        catch (Exception error) when (error is NatsException or OperationCanceledException)
        {
            // The next beat finds it stuck, and starts another.
        }
    }
}
