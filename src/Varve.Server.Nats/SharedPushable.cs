using System.Text.RegularExpressions;
using NATS.Client.Core;
using Varve.Pipelines;

namespace Varve.Server.Nats;

/// <summary>
/// A pushable stream that every process which opens its name shares. Items travel as JSON, in each sender's order, and reach the subscribers of
/// that moment on a background thread. None is kept, so a process that is disconnected, or 100,000 items behind, misses some.
/// </summary>
public sealed partial class SharedPushable : Pushable, IDisposable
{
    private readonly Cluster _cluster;
    private readonly string _subject;

    private SharedPushable(Cluster cluster, string subject) => (_cluster, _subject) = (cluster, subject);

    /// <summary>Joins the stream with a name, of letters, digits, <c>_</c> and <c>-</c>.</summary>
    /// <exception cref="HubException">The cluster cannot be reached, or refuses.</exception>
    public static async Task<SharedPushable> OpenAsync(ClusterOptions cluster, string name, CancellationToken cancellation = default)
    {
        string subject = Name().IsMatch(name) ? $"varve.streams.{name}" : throw new ArgumentException("A shared stream's name has 1 to 128 letters, digits, _ and -.");
        var shared = new SharedPushable(await Cluster.ConnectAsync(cluster, cancellation).ConfigureAwait(false), subject);
        try
        {
            INatsSub<string> items = await shared._cluster.Connection.SubscribeCoreAsync<string>(
                subject, opts: new NatsSubOpts { ChannelOpts = new NatsSubChannelOpts { Capacity = 100_000 } }, cancellationToken: shared._cluster.Closing).ConfigureAwait(false);
            await shared._cluster.Connection.PingAsync(cancellation).ConfigureAwait(false);
            _ = Task.Run(() => shared.ListenAsync(items), CancellationToken.None);
            return shared;
        }
        catch
        {
            shared.Dispose();
            throw;
        }
    }

    /// <summary>Sends an item to every process, this one included. It must be data that JSON can hold, within one NATS message.</summary>
    public override void Push(object? item)
    {
        try
        {
            _cluster.Connection.PublishAsync(_subject, Json.Write(item)).AsTask().GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is NatsException or OperationCanceledException or ObjectDisposedException)
        {
            throw new HubException(null, $"The item was not sent: {error.Message}", error);
        }
    }

    /// <summary>Sends what is waiting, and leaves. The stream goes on for the others.</summary>
    public void Dispose()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        if (!_cluster.Closing.IsCancellationRequested)
            ((Task)_cluster.Connection.PingAsync(patience.Token).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        _cluster.DisposeAsync().AsTask().GetAwaiter().GetResult();
        Complete();
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_-]{1,128}\z")]
    private static partial Regex Name();

    private async Task ListenAsync(INatsSub<string> items)
    {
        await foreach (NatsMsg<string> message in items.Msgs.ReadAllAsync().ConfigureAwait(false))
        {
            try
            {
                base.Push(Json.Read(message.Data ?? "null"));
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // Neither a stranger's message that is not JSON, nor one subscriber's failure, may end the stream for the rest.
            }
        }
    }
}

/// <summary>Joins a <see cref="SharedPushable"/>, and gives it.</summary>
public sealed record SharedStreamEffect(ClusterOptions Cluster, string Name) : Effect
{
    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context) => SharedPushable.OpenAsync(Cluster, Name, context?.Cancellation ?? default).GetAwaiter().GetResult();
}
