using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using NATS.Client.ObjectStore;
using NATS.Client.ObjectStore.Models;

namespace Varve.Server.Nats;

/// <summary>
/// The binlogs that are too large for a message, as ordinary objects of NATS's object store. The library would send each
/// chunk only once the last was acknowledged, and start again after any hitch, leaving its chunks behind.
/// </summary>
internal sealed class LargeLogs
{
    public const string ChunkPrefix = $"$O.{Bucket}.C.", NamePrefix = $"$O.{Bucket}.M.", StreamName = $"OBJ_{Bucket}";

    private const string Bucket = "varve-large";
    private const int ChunkBytes = 128 << 10, MostUploads = 3;

    private readonly Cluster _cluster;
    private readonly JetStreamLog _stream;

    public LargeLogs(Cluster cluster)
    {
        _cluster = cluster;
        _stream = new JetStreamLog(cluster, StreamName);
        Abandoned = new AbandonedChunks(cluster, _stream);
    }

    public AbandonedChunks Abandoned { get; }

    public static ObjectMetadata? Described(StoredMessage? message) =>
        message is null ? null : JsonSerializer.Deserialize<ObjectMetadata>(message.Data.Span);

    /// <summary>Stores a log under a name that follows from its content, unless it is there already.</summary>
    public async Task PutAsync(string name, byte[] log, Action progressed)
    {
        var objects = new NatsObjContext(_cluster.JetStream);
        var config = new NatsObjConfig(Bucket) { NumberOfReplicas = _cluster.Replicas };
        await _cluster.FoundOrMadeAsync(
            patience => objects.GetObjectStoreAsync(Bucket, patience),
            patience => objects.CreateObjectStoreAsync(config, patience)).ConfigureAwait(false);

        bool mayBeSwept = false;
        for (int uploads = 0; ; uploads++)
        {
            StoredMessage? last = await DescriptionAsync(name, default).ConfigureAwait(false);
            if (!mayBeSwept && Described(last) is { Deleted: false } known && await IsWholeAsync(known).ConfigureAwait(false))
                return;
            if (uploads == MostUploads)
                throw new HubException(503, "JetStream keeps losing parts of a large commit. Try again later.");

            // After a long rest, another node may have taken the chunks for abandoned, and be about to purge them.
            TimeSpan longestRest = await LongestRestInAsync(
                moved => UploadAsync(name, log, last?.Seq ?? 0, moved + progressed)).ConfigureAwait(false);
            mayBeSwept = longestRest > _cluster.Options.AbandonedAfter / 2;
        }
    }

    /// <summary>Reads a log with no consumer, so that no cap on those can stop it.</summary>
    public async Task<byte[]> GetAsync(string name, Action progressed, CancellationToken cancellation)
    {
        if (Described(await DescriptionAsync(name, cancellation).ConfigureAwait(false)) is not { Deleted: false } known)
            throw Lost(name);

        byte[] log = new byte[known.Size];
        var window = new Window();
        ulong after = 0;
        for (int filled = 0; filled < log.Length; progressed())
        {
            int left = (int)Math.Ceiling((double)(log.Length - filled) / (known.Options?.MaxChunkSize ?? ChunkBytes));
            List<StoredMessage> chunks = await _cluster.PatientlyAsync(
                patience => ChunksAsync(ChunkPrefix + known.Nuid, after, Math.Min(window.Begin(), left), patience),
                cancellation).ConfigureAwait(false);
            window.Complete(chunks.Count);
            after = chunks.Count > 0 ? chunks[^1].Seq : throw Lost(name);
            foreach (StoredMessage chunk in chunks)
                filled += chunk.Data.Span.TryCopyTo(log.AsSpan(filled)) ? chunk.Data.Length : throw Lost(name);
        }

        return DigestOf(log) == known.Digest ? log : throw Lost(name);
    }

    private static async Task<TimeSpan> LongestRestInAsync(Func<Action, Task> work)
    {
        var rest = Stopwatch.StartNew();
        TimeSpan longest = TimeSpan.Zero;
        await work(Moved).ConfigureAwait(false);
        Moved();
        return longest;

        void Moved()
        {
            lock (rest)
            {
                longest = rest.Elapsed > longest ? rest.Elapsed : longest;
                rest.Restart();
            }
        }
    }

    private static HubException Lost(string name) => new(503, $"The object '{name}' in '{Bucket}' is missing or damaged.");

    private static string DigestOf(byte[] log) => $"SHA-256={PaddedBase64Url(SHA256.HashData(log))}";

    private static string SubjectOf(string name) => NamePrefix + PaddedBase64Url(Encoding.UTF8.GetBytes(name));

    private static string PaddedBase64Url(byte[] bytes) => Convert.ToBase64String(bytes).Replace('+', '-').Replace('/', '_');

    private Task<StoredMessage?> DescriptionAsync(string name, CancellationToken cancellation) =>
        _cluster.PatientlyAsync(patience => _stream.GetAsync(new() { LastBySubj = SubjectOf(name) }, patience), cancellation);

    // The library ends an object whose last chunk is full with an empty one, which it does not count.
    private async Task<bool> IsWholeAsync(ObjectMetadata known) =>
        await CountAsync(ChunkPrefix + known.Nuid).ConfigureAwait(false) >= known.Chunks;

    private async Task<long> CountAsync(string subject) =>
        (await _cluster.PatientlyAsync(patience => _stream.CountAsync(subject, 0, patience)).ConfigureAwait(false)).Values.Sum();

    /// <summary>Asks for the next chunk from each of several places at once. Between them, the answers skip none.</summary>
    private async Task<List<StoredMessage>> ChunksAsync(string subject, ulong after, int count, CancellationToken cancellation)
    {
        IEnumerable<Task<StoredMessage?>> asked = Enumerable.Range(1, count)
            .Select(step => _stream.GetAsync(new() { NextBySubj = subject, Seq = after + (ulong)step }, cancellation));
        StoredMessage?[] answers = await Task.WhenAll(asked).ConfigureAwait(false);
        return [.. answers.OfType<StoredMessage>().DistinctBy(chunk => chunk.Seq)];
    }

    /// <summary>Sends the chunks and then names them, unless some are amiss or another node has named its own.</summary>
    private async Task UploadAsync(string name, byte[] log, ulong replaced, Action progressed)
    {
        var upload = new ChunkUpload(_cluster, log, Math.Min(ChunkBytes, _cluster.MessageBytes));
        bool mayBeNamed = false;
        try
        {
            if (!await upload.TrySendAsync(progressed).ConfigureAwait(false))
                return;
            if (await CountAsync(upload.Subject).ConfigureAwait(false) != upload.Chunks)
                return;

            mayBeNamed = true;
            var described = new ObjectMetadata
            {
                Name = name,
                Bucket = Bucket,
                Nuid = upload.Id,
                Size = (ulong)log.Length,
                Chunks = (uint)upload.Chunks,
                Digest = DigestOf(log),
                MTime = DateTimeOffset.UtcNow,
                Options = new MetaDataOptions { MaxChunkSize = upload.ChunkBytes },
            };
            mayBeNamed = await NameAsync(described, replaced).ConfigureAwait(false);
        }
        finally
        {
            if (!mayBeNamed)
                Abandoned.Add(upload.Subject);
        }
    }

    /// <summary>Says whether the name now means these chunks. An attempt whose answer was lost may be what took it.</summary>
    private async Task<bool> NameAsync(ObjectMetadata described, ulong replaced)
    {
        bool isTaken = await _cluster.PatientlyAsync(async patience =>
        {
            PubAckResponse answer = await _cluster.JetStream.PublishAsync(
                SubjectOf(described.Name),
                JsonSerializer.SerializeToUtf8Bytes(described),
                opts: new NatsJSPubOpts { ExpectedLastSubjectSequence = replaced },
                headers: new NatsHeaders { ["Nats-Rollup"] = "sub" },
                cancellationToken: patience).ConfigureAwait(false);
            return Cluster.SequenceIn(answer) is null;
        }).ConfigureAwait(false);
        return !isTaken
            || Described(await DescriptionAsync(described.Name, default).ConfigureAwait(false))?.Nuid == described.Nuid;
    }
}
