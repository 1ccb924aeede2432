using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using NATS.Client.ObjectStore;
using NATS.Client.ObjectStore.Models;
using Varve.Bundles;
using Varve.Storage;

namespace Varve.Server.Nats;

/// <summary>A message of a stream: consecutive bundles of one chain.</summary>
internal sealed record Run(StreamPlace Place, List<Bundle> Bundles);

/// <summary>One database's messages in its partition's stream, with a subject for each chain. docs/format.md gives the layout.</summary>
internal sealed class BundleStream(Cluster cluster, INatsJSStream stream, DatabaseRecord record)
{
    private const string ObjectBucket = "varve-large";
    private const int BatchBytes = 4 << 20, BatchMessages = 1000, ChunkBytes = 128 << 10;

    private readonly string _prefix = $"varve.{record.Partition}.{record.Id:N}.";

    public int MessageBytes => cluster.MessageBytes;

    public static async Task<BundleStream> OpenAsync(Cluster cluster, DatabaseRecord record)
    {
        var config = new StreamConfig($"varve-{record.Partition}", [$"varve.{record.Partition}.>"]) { NumReplicas = cluster.Replicas, Storage = StreamConfigStorage.File, Discard = StreamConfigDiscard.New };
        return new BundleStream(cluster, await cluster.FoundOrMadeAsync(
            patience => cluster.JetStream.GetStreamAsync(config.Name!, null, patience), patience => cluster.JetStream.CreateStreamAsync(config, patience)).ConfigureAwait(false), record);
    }

    /// <summary>Makes the stream again if it has been deleted.</summary>
    public Task EnsureAsync() => OpenAsync(cluster, record);

    /// <summary>The sequence of the database's last message, or 0.</summary>
    public async Task<ulong> EndAsync(CancellationToken cancellation) => (await GetAsync(new StreamMsgGetRequest { LastBySubj = _prefix + "*" }, cancellation).ConfigureAwait(false))?.Seq ?? 0;

    public async Task<bool> HasAsync(StreamPlace place) => await GetAsync(new StreamMsgGetRequest { Seq = place.Sequence }, default).ConfigureAwait(false) is { } message
        && message.Subject.StartsWith(_prefix, StringComparison.Ordinal) && Math.Abs(message.Time.ToUnixTimeMilliseconds() - place.Milliseconds) <= 1;

    /// <summary>The sequence of a chain's last message, and the timestamp of its last bundle; or zeros.</summary>
    public async Task<(ulong Sequence, long Timestamp)> TipAsync(ChainId chain) =>
        await GetAsync(new StreamMsgGetRequest { LastBySubj = SubjectOf(chain) }, default).ConfigureAwait(false) is not { } last ? default
        : (last.Seq, last.Data.Span.StartsWith(Binlog.Magic)
            ? Binlog.Read(new MemoryStream(last.Data.ToArray())).Last().Id.Timestamp
            : long.Parse(Encoding.ASCII.GetString(last.Data.Span).Split('-')[1], CultureInfo.InvariantCulture));

    public async Task<Run?> NextAsync(ChainId chain, ulong after) => await GetAsync(new StreamMsgGetRequest { NextBySubj = SubjectOf(chain), Seq = after + 1 }, default).ConfigureAwait(false) is { } message
        ? new Run(new StreamPlace(message.Seq, message.Time.ToUnixTimeMilliseconds()), await BundlesInAsync(message.Data.ToArray()).ConfigureAwait(false))
        : null;

    /// <summary>Appends to a chain and gives the new sequence; or null if the chain's last message is no longer the one given.</summary>
    public async Task<ulong?> TryAppendAsync(IReadOnlyList<Bundle> bundles, ulong after)
    {
        using var log = new MemoryStream();
        log.Write(Binlog.Magic);
        foreach (Bundle bundle in bundles)
            Binlog.WriteBundle(log, bundle.Bytes);
        byte[] payload = log.Length <= MessageBytes ? log.ToArray() : await PutAsideAsync(log.ToArray(), bundles[^1].Id.Timestamp).ConfigureAwait(false);
        return await cluster.PatientlyAsync(async patience =>
        {
            PubAckResponse answer = await cluster.JetStream.PublishAsync(SubjectOf(bundles[0].Id.Chain), payload, opts: new NatsJSPubOpts { ExpectedLastSubjectSequence = after }, cancellationToken: patience).ConfigureAwait(false);
            return answer.Error is null ? answer.Seq : answer.Error.ErrCode == Cluster.WrongLastSequence ? (ulong?)null : throw new NatsJSApiException(answer.Error);
        }).ConfigureAwait(false);
    }

    /// <summary>
    /// Hands over the messages after a sequence, as many at a time as are waiting, until one may have been missed. The library's ordered consumer
    /// would do this, but it writes its filter in a way that servers before 2.10 ignore, and they then send every database of the partition.
    /// </summary>
    public async Task FollowAsync(ulong after, Action<List<Run>> take, CancellationToken cancellation)
    {
        using var trouble = CancellationTokenSource.CreateLinkedTokenSource(cancellation, cluster.Disconnection);
        var pace = new NatsJSConsumeOpts { MaxBytes = BatchBytes, IdleHeartbeat = TimeSpan.FromSeconds(2), Expires = TimeSpan.FromSeconds(20), NotificationHandler = (notice, _) => Heed(notice) };
        INatsJSConsumer consumer = await stream.CreateOrUpdateConsumerAsync(ConsumerAfter(after), trouble.Token).ConfigureAwait(false);
        (List<Run> waiting, long bytes, ulong delivered) = ([], 0, 0);
        await foreach (INatsJSMsg<byte[]> message in consumer.ConsumeAsync<byte[]>(opts: pace, cancellationToken: trouble.Token).ConfigureAwait(false))
        {
            NatsJSMsgMetadata place = message.Subject.StartsWith(_prefix, StringComparison.Ordinal) ? message.Metadata!.Value : throw new HubException(503, "JetStream sent another database's message.");
            if (place.Sequence.Consumer != ++delivered)
                return;
            waiting.Add(new Run(new StreamPlace(place.Sequence.Stream, place.Timestamp.ToUnixTimeMilliseconds()), await BundlesInAsync(message.Data ?? []).ConfigureAwait(false)));
            if ((bytes += waiting[^1].Bundles.Sum(bundle => bundle.Bytes.Length)) < BatchBytes && waiting.Count < BatchMessages && place.NumPending > 0)
                continue;
            take(waiting);
            (waiting, bytes) = ([], 0);
        }

        static Task Heed(INatsJSNotification notice) =>
            notice is NatsJSTimeoutNotification or NatsJSNoRespondersNotification ? throw new HubException(503, "Its consumer has gone quiet.") : Task.CompletedTask;
    }

    private ConsumerConfig ConsumerAfter(ulong sequence) => new()
    {
        Name = $"{Guid.NewGuid():N}",
        FilterSubject = _prefix + "*",
        DeliverPolicy = ConsumerConfigDeliverPolicy.ByStartSequence,
        OptStartSeq = sequence + 1,
        AckPolicy = ConsumerConfigAckPolicy.None,
        MemStorage = true,
        NumReplicas = 1,
        InactiveThreshold = TimeSpan.FromSeconds(30),
    };

    private string SubjectOf(ChainId chain) => $"{_prefix}{chain.Medallion:x}-{chain.Start.Microseconds:x}";

    private Task<INatsObjStore> ObjectsAsync() => cluster.FoundOrMadeAsync(
        patience => new NatsObjContext(cluster.JetStream).GetObjectStoreAsync(ObjectBucket, patience),
        patience => new NatsObjContext(cluster.JetStream).CreateObjectStoreAsync(new NatsObjConfig(ObjectBucket) { NumberOfReplicas = cluster.Replicas }, patience));

    /// <summary>Stores a large log and gives its name. That follows from its content, so that it is kept once. A try that is cut short leaves its chunks behind.</summary>
    private async Task<byte[]> PutAsideAsync(byte[] log, long lastTimestamp)
    {
        (string name, INatsObjStore objects) = (FormattableString.Invariant($"{record.Id:N}-{lastTimestamp}-{Convert.ToHexStringLower(SHA256.HashData(log))}"), await ObjectsAsync().ConfigureAwait(false));
        await cluster.PatientlyAsync(async patience =>
        {
            try
            {
                return await objects.GetInfoAsync(name, cancellationToken: patience).ConfigureAwait(false);
            }
            catch (NatsObjNotFoundException)
            {
                return await objects.PutAsync(new ObjectMetadata { Name = name, Options = new MetaDataOptions { MaxChunkSize = Math.Min(ChunkBytes, MessageBytes) } }, new MemoryStream(log), cancellationToken: patience).ConfigureAwait(false);
            }
        }).ConfigureAwait(false);
        return Encoding.ASCII.GetBytes(name);
    }

    // Only the leader answers this, unlike a direct get, which a replica that is behind may.
    private Task<StoredMessage?> GetAsync(StreamMsgGetRequest request, CancellationToken cancellation) => cluster.PatientlyAsync(
        async patience =>
        {
            try
            {
                return (await stream.GetAsync(request, patience).ConfigureAwait(false)).Message;
            }
            catch (NatsJSApiException absent) when (absent.Error.ErrCode == Cluster.NoMessage)
            {
                return (StoredMessage?)null;
            }
        },
        cancellation);

    private async Task<List<Bundle>> BundlesInAsync(byte[] payload) => [.. Binlog.Read(new MemoryStream(payload.AsSpan().StartsWith(Binlog.Magic) ? payload : await cluster.PatientlyAsync(async patience =>
        await (await ObjectsAsync().ConfigureAwait(false)).GetBytesAsync(Encoding.ASCII.GetString(payload), patience).ConfigureAwait(false)).ConfigureAwait(false)))];
}
