using System.Runtime.CompilerServices;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Varve.Server.Nats;

/// <summary>
/// One reading of a stream, in order, through a consumer that is deleted afterwards. The library's ordered consumer and
/// watch leave theirs behind, hide a refusal to make one, and write a filter that servers before 2.10 ignore.
/// </summary>
internal sealed class StreamConsumer(Cluster cluster, string stream)
{
    /// <summary>A stream's cap goes up to this, since NATS 2.15 takes "unlimited" for 1,000.</summary>
    public const int MostPerStream = 1_000_000;

    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(2);

    private string? _name;
    private INatsJSConsumer? _consumer;

    /// <summary>Makes the consumer, and gives how many messages wait for it.</summary>
    public async Task<ulong> StartAsync(ConsumerConfig what, CancellationToken cancellation)
    {
        ConsumerConfig config = what with
        {
            AckPolicy = ConsumerConfigAckPolicy.None,
            MemStorage = true,
            NumReplicas = 1,
            InactiveThreshold = TimeSpan.FromSeconds(30),
        };
        _consumer = await cluster.PatientlyAsync(MakeAsync, cancellation).ConfigureAwait(false);
        return _consumer.Info.NumPending;

        // Each attempt has a new name, since the last may have been placed on a server that is down.
        Task<INatsJSConsumer> MakeAsync(CancellationToken patience)
        {
            _ = DeleteAsync();
            _name = $"{Guid.NewGuid():N}";
            return cluster.JetStream.CreateOrUpdateConsumerAsync(stream, config with { Name = _name }, patience).AsTask();
        }
    }

    /// <summary>Gives messages until it is cancelled, or one may have been missed.</summary>
    /// <exception cref="NatsJSException">The consumer is gone, or has gone quiet.</exception>
    public async IAsyncEnumerable<INatsJSMsg<byte[]>> ReadAsync(
        NatsJSConsumeOpts amount, [EnumeratorCancellation] CancellationToken cancellation)
    {
        NatsJSConsumeOpts pace = amount with
        {
            IdleHeartbeat = TimeSpan.FromSeconds(2),
            Expires = TimeSpan.FromSeconds(20),
            NotificationHandler = (notice, _) => notice is NatsJSTimeoutNotification or NatsJSNoRespondersNotification
                ? throw new NatsJSException("Its consumer has gone quiet.")
                : Task.CompletedTask,
        };
        ulong delivered = 0;
        IAsyncEnumerable<INatsJSMsg<byte[]>> messages =
            _consumer!.ConsumeAsync<byte[]>(opts: pace, cancellationToken: cancellation);
        await foreach (INatsJSMsg<byte[]> message in messages.ConfigureAwait(false))
        {
            if (message.Metadata!.Value.Sequence.Consumer != ++delivered)
                yield break;
            yield return message;
        }
    }

    public Task DeleteAsync() => _name is null ? Task.CompletedTask : DeleteAsync(_name);

    /// <summary>Is asked even if making it seemed to fail, as the answer may have been lost. One that is missed expires.</summary>
    private async Task DeleteAsync(string name)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cluster.Closing);
        patience.CancelAfter(Farewell);
        Task deleting = cluster.JetStream.DeleteConsumerAsync(stream, name, patience.Token).AsTask();
        await deleting.WaitAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
