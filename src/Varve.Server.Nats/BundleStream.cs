using System.Text;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using NATS.Client.ObjectStore;
using Varve.Bundles;

namespace Varve.Server.Nats;

/// <summary>A message of a stream: consecutive bundles of one chain.</summary>
internal sealed record Run(ulong Sequence, List<Bundle> Bundles);

/// <summary>One database's messages in its partition's stream, with a subject for each chain. docs/format.md gives the layout.</summary>
internal sealed class BundleStream(Cluster cluster, INatsJSStream stream, Func<Task<INatsObjStore>> objects, DatabaseRecord record)
{
    public const string ObjectBucket = "varve-large";

    private const int BatchBytes = 4 << 20, BatchMessages = 1000;

    private readonly string _prefix = $"varve.{record.Partition}.{record.Id:N}.";

    public int MessageBytes => cluster.MessageBytes;

    public static StreamConfig ConfigOf(int partition, int replicas) =>
        new($"varve-{partition}", [$"varve.{partition}.>"]) { NumReplicas = replicas, Storage = StreamConfigStorage.File, Discard = StreamConfigDiscard.New };

    /// <summary>The sequence of the database's last message, or 0.</summary>
    public async Task<ulong> EndAsync(CancellationToken cancellation) => (await GetAsync(new StreamMsgGetRequest { LastBySubj = _prefix + "*" }, cancellation).ConfigureAwait(false))?.Seq ?? 0;

    public async Task<bool> HasAsync(ulong sequence) =>
        (await GetAsync(new StreamMsgGetRequest { Seq = sequence }, default).ConfigureAwait(false))?.Subject.StartsWith(_prefix, StringComparison.Ordinal) == true;

    public Task<Run?> LastAsync(ChainId chain) => RunAsync(new StreamMsgGetRequest { LastBySubj = SubjectOf(chain) });

    public Task<Run?> NextAsync(ChainId chain, ulong after) => RunAsync(new StreamMsgGetRequest { NextBySubj = SubjectOf(chain), Seq = after + 1 });

    /// <summary>Appends to a chain and gives the new sequence; or null if the chain's last message is no longer the one given.</summary>
    public async Task<ulong?> TryAppendAsync(IReadOnlyList<Bundle> bundles, ulong after)
    {
        using var log = new MemoryStream();
        log.Write(Binlog.Magic);
        foreach (Bundle bundle in bundles)
            Binlog.WriteBundle(log, bundle.Bytes);
        byte[] payload = log.Length <= MessageBytes ? log.ToArray() : Encoding.ASCII.GetBytes(await cluster.PatientlyAsync(async patience =>
            (await (await objects().ConfigureAwait(false)).PutAsync($"{record.Id:N}-{Guid.NewGuid():N}", log.ToArray(), patience).ConfigureAwait(false)).Name).ConfigureAwait(false));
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
            waiting.Add(new Run(place.Sequence.Stream, await BundlesInAsync(message.Data ?? []).ConfigureAwait(false)));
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

    private async Task<Run?> RunAsync(StreamMsgGetRequest request) =>
        await GetAsync(request, default).ConfigureAwait(false) is { } message ? new Run(message.Seq, await BundlesInAsync(message.Data.ToArray()).ConfigureAwait(false)) : null;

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
        await (await objects().ConfigureAwait(false)).GetBytesAsync(Encoding.ASCII.GetString(payload), patience).ConfigureAwait(false)).ConfigureAwait(false)))];
}
