using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using NATS.Client.KeyValueStore;
using Varve.Storage;

namespace Varve.Server.Nats;

/// <summary>
/// Follows the hub's records in the key-value store. A watch that has gone quiet looks like one with nothing to say, so a node proves
/// that it is current by writing a beat to the same bucket, and seeing that come back.
/// </summary>
internal sealed partial class RecordMirror(Cluster cluster, INatsKVStore bucket, Action<StoredRecord> heard)
{
    public const string Bucket = "varve", StreamName = $"KV_{Bucket}";

    /// <summary>How many versions of a record the bucket keeps. With one, a change that is overwritten at once could vanish from before a beat, unheard.</summary>
    public const int Versions = 64;

    private const string Beat = "beat", SubjectPrefix = $"$KV.{Bucket}.";

    private readonly Signal _advanced = new();
    private readonly Lock _gate = new();
    private readonly Dictionary<string, StoredRecord> _told = [];
    private Watch? _watch;
    private Task _watching = Task.CompletedTask;
    private long _currentAt;
    private bool _isClosed;

    public bool IsCurrent => Volatile.Read(ref _currentAt) is not 0 and var at && Stopwatch.GetElapsedTime(at) < cluster.Options.Lease;

    /// <summary>Completes once every change made before now has been heard.</summary>
    public Task RefreshAsync(CancellationToken cancellation = default)
    {
        ulong furthest = 0;
        return cluster.SteadilyAsync(AttemptAsync, cancellation);

        async Task<long> AttemptAsync(Action progressed, CancellationToken patience)
        {
            (long start, Watch watch) = (Stopwatch.GetTimestamp(), Watching());

            // A new watch begins with each record's last version, which may lie after a beat that was written as it began.
            if (watch.Revision == 0)
                await BeatAsync(watch, Reached, patience).ConfigureAwait(false);
            await BeatAsync(watch, Reached, patience).ConfigureAwait(false);
            lock (_gate)
            {
                if (watch.IsOver)
                    throw watch.Refusal ?? (Exception)new TimeoutException("The watch of the accounts must start again.");
                watch.Unseen.ToList().ForEach(key => Tell(watch, new StoredRecord(key, null)));
                return _currentAt = Math.Max(_currentAt, start);
            }

            // Reading the same records again, in a new watch, is no progress.
            void Reached(ulong revision)
            {
                if (revision > furthest)
                    progressed();
                furthest = Math.Max(furthest, revision);
            }
        }
    }

    /// <summary>A removed record is an empty value, so that removing is as conditional as any other change.</summary>
    public Task<bool> TryReplaceAsync(StoredRecord old, string? json)
    {
        (string key, int attempts) = (Escaped().Replace(old.Key, odd => $"={(int)odd.Value[0]:x2}").Replace('/', '.'), 0);
        return cluster.SteadilyAsync(async (_, patience) =>
        {
            try
            {
                attempts++;
                await cluster.PromptlyAsync(
                    prompt => bucket.UpdateAsync(key, json ?? "", old.Revision, cancellationToken: prompt).AsTask(),
                    patience).ConfigureAwait(false);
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

    /// <summary>Ends the watch for good, and deletes its consumer.</summary>
    public Task CloseAsync()
    {
        lock (_gate)
        {
            _isClosed = true;
            _watch?.End();
            return _watching;
        }
    }

    [GeneratedRegex("[^a-z0-9_/-]")]
    private static partial Regex Escaped();

    [GeneratedRegex("=([0-9a-f]{2})")]
    private static partial Regex Escape();

    /// <summary>Writes a beat and waits to hear it, or ends the watch.</summary>
    private async Task BeatAsync(Watch watch, Action<ulong> reached, CancellationToken patience)
    {
        ulong before = watch.Revision;
        ulong beat = await cluster.PromptlyAsync(
            prompt => bucket.PutAsync(Beat, "", cancellationToken: prompt).AsTask(), patience).ConfigureAwait(false);
        if (beat <= before)
            watch.End();
        for (Task next = _advanced.Next; watch.Revision < beat && !watch.IsOver; next = _advanced.Next)
        {
            bool isMoving = await cluster.ArrivesAsync(next, patience).ConfigureAwait(false);
            patience.ThrowIfCancellationRequested();
            if (!isMoving)
                watch.End();
            else
                reached(watch.Revision);
        }
    }

    private Watch Watching()
    {
        lock (_gate)
        {
            if (_isClosed)
                throw new HubException(503, "This node is stopping.");
            if (_watch is { IsOver: false })
                return _watch;
            Watch watch = _watch = new Watch(CancellationTokenSource.CreateLinkedTokenSource(cluster.Closing, cluster.Disconnection), [.. _told.Keys]);
            _watching = Task.WhenAll(_watching, Task.Run(() => WatchAsync(watch)));
            return watch;
        }
    }

    private async Task WatchAsync(Watch watch)
    {
        var consumer = new StreamConsumer(cluster, StreamName);
        try
        {
            var what = new ConsumerConfig
            {
                FilterSubject = SubjectPrefix + ">",
                DeliverPolicy = ConsumerConfigDeliverPolicy.LastPerSubject,
            };
            await consumer.StartAsync(what, watch.Over).ConfigureAwait(false);
            await foreach (INatsJSMsg<byte[]> entry in consumer.ReadAsync(new() { MaxMsgs = 1000 }, watch.Over).ConfigureAwait(false))
                Hear(watch, entry);
        }
        catch (HubException refusal)
        {
            watch.Refusal = refusal;
        }
        catch (Exception error) when (error is NatsException or OperationCanceledException)
        {
            // The next beat starts another.
        }
        finally
        {
            watch.End();
            _advanced.Raise();
            await consumer.DeleteAsync().ConfigureAwait(false);
        }
    }

    private void Hear(Watch watch, INatsJSMsg<byte[]> entry)
    {
        string stored = entry.Subject[SubjectPrefix.Length..].Replace('.', '/');
        string key = Escape().Replace(stored, code => $"{(char)Convert.ToInt32(code.Groups[1].Value, 16)}");
        ulong revision = entry.Metadata!.Value.Sequence.Stream;
        lock (_gate)
        {
            if (watch.IsOver)
                return;
            if (key != Beat)
                Tell(watch, new StoredRecord(key, entry.Data is [_, ..] ? Encoding.UTF8.GetString(entry.Data) : null, revision));
            watch.Revision = revision;
        }

        _advanced.Raise();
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

        /// <summary>Why it could not begin, if the cluster said.</summary>
        public HubException? Refusal { get; set; }

        public ulong Revision
        {
            get => Volatile.Read(ref _revision);
            set => Volatile.Write(ref _revision, value);
        }

        public void End() => _ = over.CancelAsync();
    }
}
