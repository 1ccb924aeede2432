using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Varve.Bundles;
using Varve.Storage;

namespace Varve.Server.Nats;

/// <summary>A message of a stream: consecutive bundles of one chain.</summary>
internal sealed record Run(StreamPlace Place, List<Bundle> Bundles);

/// <summary>One database's messages in its partition's stream, with a subject for each chain. docs/format.md gives the layout.</summary>
internal sealed class BundleStream(Cluster cluster, DatabaseRecord record)
{
    private const int BatchBytes = 4 << 20, BatchMessages = 1000, PullBytes = 2 << 20;

    private readonly string _prefix = $"varve.{record.Partition}.{record.Id:N}.";
    private readonly JetStreamLog _stream = new(cluster, NameOf(record));

    // What this node has just stored comes back to it, and need not be fetched.
    private volatile NamedLog? _lastPutAside;

    /// <summary>Tells of a step in reading: a message has come, or part of a large log.</summary>
    public event Action? Received;

    /// <summary>Tells of a step in publishing: a chain's end is known, or a message or part of a large log is stored.</summary>
    public event Action? Published;

    public int MessageBytes => cluster.MessageBytes;

    /// <summary>Makes the stream if there is none, as at first or after it has been deleted.</summary>
    public async Task EnsureAsync(CancellationToken cancellation)
    {
        INatsJSStream stream = await cluster.FoundOrMadeAsync(
            patience => cluster.JetStream.GetStreamAsync(NameOf(record), null, patience),
            MakeAsync,
            cancellation).ConfigureAwait(false);
        await cluster.Caps.RaiseAsync(stream.Info.Config, cancellation).ConfigureAwait(false);
    }

    /// <summary>The sequence of the database's last message, or 0.</summary>
    public async Task<ulong> EndAsync(CancellationToken cancellation) => (await GetAsync(new StreamMsgGetRequest { LastBySubj = _prefix + "*" }, cancellation).ConfigureAwait(false))?.Seq ?? 0;

    public async Task<bool> HasAsync(StreamPlace place) => await GetAsync(new StreamMsgGetRequest { Seq = place.Sequence }, default).ConfigureAwait(false) is { } message
        && message.Subject.StartsWith(_prefix, StringComparison.Ordinal) && Math.Abs(message.Time.ToUnixTimeMilliseconds() - place.Milliseconds) <= 1;

    /// <summary>The sequence of a chain's last message, and the timestamp of its last bundle; or zeros.</summary>
    public async Task<(ulong Sequence, long Timestamp)> TipAsync(ChainId chain)
    {
        StoredMessage? last =
            await GetAsync(new StreamMsgGetRequest { LastBySubj = SubjectOf(chain) }, default).ConfigureAwait(false);
        Published?.Invoke();
        if (last is null)
            return default;
        return last.Data.Span.StartsWith(Binlog.Magic)
            ? (last.Seq, Binlog.Read(new MemoryStream(last.Data.ToArray())).Last().Id.Timestamp)
            : (last.Seq, long.Parse(Encoding.ASCII.GetString(last.Data.Span).Split('-')[1], CultureInfo.InvariantCulture));
    }

    public async Task<Run?> NextAsync(ChainId chain, ulong after) => await GetAsync(new StreamMsgGetRequest { NextBySubj = SubjectOf(chain), Seq = after + 1 }, default).ConfigureAwait(false) is { } message
        ? new Run(new StreamPlace(message.Seq, message.Time.ToUnixTimeMilliseconds()), await BundlesInAsync(message.Data.ToArray(), default).ConfigureAwait(false))
        : null;

    /// <summary>Appends to a chain and gives the new sequence; or null if the chain's last message is no longer the one given.</summary>
    public async Task<ulong?> TryAppendAsync(IReadOnlyList<Bundle> bundles, ulong after)
    {
        using var log = new MemoryStream();
        log.Write(Binlog.Magic);
        foreach (Bundle bundle in bundles)
            Binlog.WriteBundle(log, bundle.Bytes);
        byte[] payload = log.Length <= MessageBytes ? log.ToArray() : await PutAsideAsync(log.ToArray(), bundles[^1].Id.Timestamp).ConfigureAwait(false);
        var condition = new NatsJSPubOpts { ExpectedLastSubjectSequence = after };
        ulong? appended = await cluster.PatientlyAsync(async patience => Cluster.SequenceIn(await cluster.JetStream
            .PublishAsync(SubjectOf(bundles[0].Id.Chain), payload, opts: condition, cancellationToken: patience)
            .ConfigureAwait(false))).ConfigureAwait(false);
        Published?.Invoke();
        return appended;
    }

    /// <summary>Hands over the messages after a sequence, as many at a time as are waiting, until one may have been missed.</summary>
    /// <param name="after">The last that is not wanted.</param>
    /// <param name="started">Hears how many were waiting, once there is a consumer.</param>
    /// <param name="take">Stores them.</param>
    /// <param name="cancellation">Ends it.</param>
    /// <exception cref="NatsJSException">The consumer was lost, and another may do.</exception>
    /// <exception cref="HubException">The cluster refuses, or does not answer.</exception>
    public async Task FollowAsync(ulong after, Action<ulong> started, Action<List<Run>> take, CancellationToken cancellation)
    {
        var consumer = new StreamConsumer(cluster, NameOf(record));
        try
        {
            var what = new ConsumerConfig
            {
                FilterSubject = _prefix + "*",
                DeliverPolicy = ConsumerConfigDeliverPolicy.ByStartSequence,
                OptStartSeq = after + 1,
            };
            started(await consumer.StartAsync(what, cancellation).ConfigureAwait(false));
            await HandOverAsync(consumer, take, cancellation).ConfigureAwait(false);
        }
        finally
        {
            // One that was lost may be on a server that is down, and the next must not wait for that.
            Task deleting = consumer.DeleteAsync();
            if (cancellation.IsCancellationRequested)
                await deleting.ConfigureAwait(false);
        }
    }

    private static string NameOf(DatabaseRecord record) => $"varve-{record.Partition}";

    private async ValueTask<INatsJSStream> MakeAsync(CancellationToken cancellation)
    {
        var config = new StreamConfig(NameOf(record), [$"varve.{record.Partition}.>"])
        {
            NumReplicas = cluster.Replicas,
            Storage = StreamConfigStorage.File,
            Discard = StreamConfigDiscard.New,
        };
        try
        {
            return await cluster.JetStream
                .CreateStreamAsync(config with { MaxConsumers = StreamConsumer.MostPerStream }, cancellation)
                .ConfigureAwait(false);
        }
        catch (NatsJSApiException refusal) when (refusal.Error.ErrCode is Cluster.TooManyConsumers or Cluster.NameInUse)
        {
            // The account has a lower cap, which then applies; or another node has just made it without one.
            return await cluster.JetStream.CreateStreamAsync(config, cancellation).ConfigureAwait(false);
        }
    }

    private async Task HandOverAsync(StreamConsumer consumer, Action<List<Run>> take, CancellationToken cancellation)
    {
        // A large log that is on its way outlasts the connection, and is taken all the same.
        using var trouble = CancellationTokenSource.CreateLinkedTokenSource(cancellation, cluster.Disconnection);
        List<Run> waiting = [];
        long bytes = 0;
        try
        {
            IAsyncEnumerable<INatsJSMsg<byte[]>> messages = consumer.ReadAsync(new() { MaxBytes = PullBytes }, trouble.Token);
            await foreach (INatsJSMsg<byte[]> message in messages.ConfigureAwait(false))
            {
                Run run = await RunInAsync(message, cancellation).ConfigureAwait(false);
                waiting.Add(run);
                bytes += run.Bundles.Sum(bundle => bundle.Bytes.Length);
                Received?.Invoke();
                if (bytes >= BatchBytes || waiting.Count >= BatchMessages || message.Metadata!.Value.NumPending == 0)
                    Flush();
            }
        }
        catch (NatsJSException) when (waiting.Count > 0)
        {
            // The consumer was lost, and what it gave before is good.
        }

        if (waiting.Count > 0)
            Flush();

        void Flush()
        {
            take(waiting);
            waiting = [];
            bytes = 0;
        }
    }

    private async Task<Run> RunInAsync(INatsJSMsg<byte[]> message, CancellationToken cancellation)
    {
        if (!message.Subject.StartsWith(_prefix, StringComparison.Ordinal))
            throw new HubException(503, "JetStream sent another database's message.");
        NatsJSMsgMetadata about = message.Metadata!.Value;
        var place = new StreamPlace(about.Sequence.Stream, about.Timestamp.ToUnixTimeMilliseconds());
        return new Run(place, await BundlesInAsync(message.Data ?? [], cancellation).ConfigureAwait(false));
    }

    private string SubjectOf(ChainId chain) => $"{_prefix}{chain.Medallion:x}-{chain.Start.Microseconds:x}";

    /// <summary>Stores a large log and gives its name. That follows from its content, so that it is kept once.</summary>
    private async Task<byte[]> PutAsideAsync(byte[] log, long lastTimestamp)
    {
        string name =
            FormattableString.Invariant($"{record.Id:N}-{lastTimestamp}-{Convert.ToHexStringLower(SHA256.HashData(log))}");
        await cluster.LargeLogs.PutAsync(name, log, () => Published?.Invoke()).ConfigureAwait(false);
        _lastPutAside = new NamedLog(name, log);
        return Encoding.ASCII.GetBytes(name);
    }

    private Task<StoredMessage?> GetAsync(StreamMsgGetRequest request, CancellationToken cancellation) =>
        cluster.PatientlyAsync(patience => _stream.GetAsync(request, patience), cancellation);

    private async Task<List<Bundle>> BundlesInAsync(byte[] payload, CancellationToken cancellation)
    {
        if (!payload.AsSpan().StartsWith(Binlog.Magic))
            payload = await LargeLogAsync(Encoding.ASCII.GetString(payload), cancellation).ConfigureAwait(false);
        return [.. Binlog.Read(new MemoryStream(payload))];
    }

    private Task<byte[]> LargeLogAsync(string name, CancellationToken cancellation)
    {
        if (_lastPutAside is not { } own || own.Name != name)
            return cluster.LargeLogs.GetAsync(name, () => Received?.Invoke(), cancellation);
        _lastPutAside = null;
        return Task.FromResult(own.Bytes);
    }

    private sealed record NamedLog(string Name, byte[] Bytes);
}
