using Microsoft.Extensions.Logging;

namespace Varve;

/// <summary>Feeds a handler from the log. It holds only its place there, so a slow handler costs no memory and holds up no one.</summary>
internal sealed class Subscription<T> : IDisposable
{
    private readonly CancellationTokenSource _stop = new();

    /// <param name="start">Called at once, so that nothing committed after subscribing is missed.</param>
    /// <param name="handler">Hears each item.</param>
    /// <param name="logger">Hears what the handler throws.</param>
    /// <param name="ended">Hears that there will be no more, and why if by an error; not after disposal.</param>
    public Subscription(Func<CancellationToken, IAsyncEnumerable<T>> start, Action<T> handler, ILogger logger, Action<Exception?>? ended = null)
    {
        IAsyncEnumerable<T> items = start(_stop.Token);
        _ = Task.Run(() => DeliverAsync(items, handler, logger, ended));
    }

    public void Dispose() => _stop.Cancel();

    private async Task DeliverAsync(IAsyncEnumerable<T> items, Action<T> handler, ILogger logger, Action<Exception?>? ended)
    {
        Exception? failure = null;
        try
        {
            await foreach (T item in items.ConfigureAwait(false))
            {
                try
                {
                    handler(item);
                }
                catch (Exception error)
                {
                    SubscriptionLog.HandlerFailed(logger, error);
                }
            }
        }
        catch (Exception error)
        {
            if (!_stop.IsCancellationRequested)
                SubscriptionLog.ReadFailed(logger, failure = error);
        }

        if (!_stop.IsCancellationRequested)
            ended?.Invoke(failure);
    }
}

internal static partial class SubscriptionLog
{
    [LoggerMessage(LogLevel.Error, "A subscriber failed. It stays subscribed.")]
    public static partial void HandlerFailed(ILogger logger, Exception error);

    [LoggerMessage(LogLevel.Error, "A subscription ended because the log could not be read.")]
    public static partial void ReadFailed(ILogger logger, Exception error);
}
