using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using NATS.Client.Core;
using NATS.Client.JetStream.Models;

namespace Varve.Server.Nats;

/// <summary>Gives a cap on consumers to streams that were made with none, before a server's default of 1,000 can apply.</summary>
internal sealed class ConsumerCaps(Cluster cluster)
{
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(10);

    private readonly ConcurrentDictionary<string, long> _triedAt = new();

    /// <summary>
    /// A cap that an operator has set is left alone. A refusal is passed over: older servers cannot change the cap but
    /// have no default for it, and neither has an account with a cap of its own.
    /// </summary>
    public async Task RaiseAsync(StreamConfig found, CancellationToken cancellation)
    {
        string stream = found.Name!;
        if (found.MaxConsumers > 0 || (_triedAt.TryGetValue(stream, out long at) && Stopwatch.GetElapsedTime(at) < Rest))
            return;

        Task raising = cluster.PromptlyAsync(patience => UpdateAsync(stream, patience), cancellation);
        await raising.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _triedAt[stream] = Stopwatch.GetTimestamp();
    }

    // As plain JSON, since the library's types would drop any setting that is newer than they are.
    private async Task<JsonNode?> UpdateAsync(string stream, CancellationToken cancellation)
    {
        JsonNode? info = await AskAsync($"INFO.{stream}", "", cancellation).ConfigureAwait(false);
        if (info?["config"] is not { } config || (int?)config["max_consumers"] > 0)
            return null;
        config["max_consumers"] = StreamConsumer.MostPerStream;
        return await AskAsync($"UPDATE.{stream}", config.ToJsonString(), cancellation).ConfigureAwait(false);
    }

    private async Task<JsonNode?> AskAsync(string what, string json, CancellationToken cancellation)
    {
        string subject = $"{cluster.JetStream.Opts.Prefix}.STREAM.{what}";
        NatsMsg<string> answer = await cluster.Connection
            .RequestAsync<string, string>(subject, json, cancellationToken: cancellation).ConfigureAwait(false);
        return JsonNode.Parse(answer.Data ?? "null");
    }
}
