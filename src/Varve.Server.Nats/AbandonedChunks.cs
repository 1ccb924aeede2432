using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Varve.Storage;

namespace Varve.Server.Nats;

/// <summary>
/// Purges the chunks of uploads that never finished. A node knows its own. Those of a node that died are told by having
/// no name, and by not growing for far longer than any upload would wait; no clock of another machine is trusted.
/// </summary>
internal sealed partial class AbandonedChunks(Cluster cluster, JetStreamLog stream)
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(2), Rest = TimeSpan.FromMinutes(10);

    private readonly ConcurrentDictionary<string, bool> _own = new();
    private readonly Signal _added = new();

    public void Add(string subject)
    {
        _own[subject] = true;
        _added.Raise();
    }

    /// <summary>Purges this process's own, as soon as the cluster can be reached, until it closes.</summary>
    public async Task PurgeOwnAsync()
    {
        while (true)
        {
            Task added = _added.Next;
            foreach (string subject in _own.Keys)
            {
                Task purging = PurgeAsync(subject);
                await purging.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (purging.IsCompletedSuccessfully)
                    _own.TryRemove(subject, out _);
            }

            await (_own.IsEmpty ? added.WaitAsync(cluster.Closing) : Task.Delay(Retry, cluster.Closing)).ConfigureAwait(false);
        }
    }

    /// <summary>Looks for everyone's, now and then, until the cluster closes.</summary>
    public async Task SweepAsync(ILogger logger)
    {
        Dictionary<string, long> suspects = [];
        while (true)
        {
            try
            {
                Dictionary<string, long> unnamed = await UnnamedAsync().ConfigureAwait(false);
                foreach ((string subject, long chunks) in unnamed.Intersect(suspects).ToList())
                {
                    await PurgeAsync(subject).ConfigureAwait(false);
                    unnamed.Remove(subject);
                    Purged(logger, chunks);
                }

                suspects = unnamed;
            }
            catch (Exception error) when (error is HubException or System.Text.Json.JsonException)
            {
                cluster.Closing.ThrowIfCancellationRequested();
                NotSwept(logger, error);
            }

            await Task.Delay(suspects.Count > 0 ? cluster.Options.AbandonedAfter : Rest, cluster.Closing).ConfigureAwait(false);
        }
    }

    [LoggerMessage(LogLevel.Information, "Purged {Chunks} chunks of an upload that never finished.")]
    private static partial void Purged(ILogger logger, long chunks);

    [LoggerMessage(LogLevel.Warning, "The search for abandoned chunks failed, and will be made again.")]
    private static partial void NotSwept(ILogger logger, Exception error);

    private Task<StreamPurgeResponse> PurgeAsync(string subject) =>
        cluster.PatientlyAsync(patience => stream.PurgeAsync(subject, patience));

    // Chunks are listed before names, so that an upload which finishes in between is not taken for abandoned.
    private async Task<Dictionary<string, long>> UnnamedAsync()
    {
        Dictionary<string, long> chunks = await CountAsync(LargeLogs.ChunkPrefix).ConfigureAwait(false);
        Dictionary<string, long> unread = await CountAsync(LargeLogs.NamePrefix).ConfigureAwait(false);
        if (chunks.Count <= unread.Count)
            return [];

        for (ulong after = 0; await NextNameAsync(after).ConfigureAwait(false) is { } named; after = named.Seq)
        {
            unread.Remove(named.Subject);
            chunks.Remove(LargeLogs.ChunkPrefix + LargeLogs.Described(named)?.Nuid);
        }

        // A name that was passed over would cost a commit its chunks.
        return unread.Count == 0 ? chunks : throw new HubException(503, "JetStream listed an object that it did not give.");
    }

    private Task<StoredMessage?> NextNameAsync(ulong after) => cluster.PatientlyAsync(
        patience => stream.GetAsync(new() { NextBySubj = LargeLogs.NamePrefix + "*", Seq = after + 1 }, patience));

    private async Task<Dictionary<string, long>> CountAsync(string prefix)
    {
        var counts = new Dictionary<string, long>();
        for (int known = -1; known < counts.Count;)
        {
            known = counts.Count;
            foreach ((string subject, long count) in await cluster.PatientlyAsync(PageAsync).ConfigureAwait(false))
                counts[subject] = count;
        }

        return counts;

        async Task<IDictionary<string, long>> PageAsync(CancellationToken patience)
        {
            try
            {
                return await stream.CountAsync(prefix + "*", counts.Count, patience).ConfigureAwait(false);
            }
            catch (NatsJSApiException absent) when (absent.Error.Code == 404)
            {
                return new Dictionary<string, long>();
            }
        }
    }
}
