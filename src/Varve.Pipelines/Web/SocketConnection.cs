using System.Net.WebSockets;
using System.Reactive.Linq;
using System.Text;
using System.Threading.Channels;

namespace Varve.Pipelines;

/// <summary>A WebSocket message. A pipeline reads <c>F.content</c> and <c>F.socket</c>.</summary>
/// <param name="Socket">Where it came from, and where an answer goes.</param>
/// <param name="Content">Text, or bytes.</param>
public sealed record SocketMessage(SocketConnection Socket, object Content) : IRecord
{
    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    ItemMap IRecord.Parts() => ItemMap.Of(("socket", Socket), ("content", Content));
}

/// <summary>Queues a message, and says whether the socket was open. Text and bytes go as they are, and any other value as JSON.</summary>
public sealed record SendEffect(SocketConnection Socket, object? Content) : Effect
{
    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context) => Socket.Send(Payload.Of(Content, "text/plain").Bytes, Content is byte[]);
}

/// <summary>Opens a WebSocket to a server, and gives the <see cref="SocketConnection"/>.</summary>
/// <param name="Url">A <c>ws</c> or <c>wss</c> address.</param>
/// <param name="PipeInto">A pipeline for its messages, as a server's is.</param>
public sealed record ConnectEffect(Uri Url, Op? PipeInto = null) : Effect
{
    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        (var socket, var defaults, var arrivals) = (new ClientWebSocket(), new StartServerEffect(), new Delivery(context));
        try
        {
            socket.ConnectAsync(Url, context.Cancellation).WaitAsync(defaults.Timeout, context.Clock).GetAwaiter().GetResult();
            arrivals.Start(PipeInto);
        }
        catch
        {
            socket.Dispose();
            throw;
        }

        var connection = new SocketConnection(socket, arrivals.Items, defaults.Timeout);
        _ = Task.Run(async () =>
        {
            using (socket)
                await connection.ReceiveAsync(arrivals, defaults.MostBytes).ConfigureAwait(false);
            arrivals.Complete();
        });
        return connection;
    }
}

/// <summary>One end of a WebSocket. Disposing it sends what is queued, and closes it.</summary>
public sealed class SocketConnection : IDisposable, IRecord
{
    // Sending never waits, so a peer that does not read is cut off once this many messages are waiting for it.
    private const int MostQueued = 4096;

    private readonly WebSocket _socket;
    private readonly TimeSpan _timeout;
    private readonly Channel<(byte[] Bytes, bool IsBinary)> _queued = Channel.CreateBounded<(byte[], bool)>(MostQueued);
    private volatile bool _closing;

    internal SocketConnection(WebSocket socket, IObservable<object>? stream, TimeSpan timeout) => (_socket, Stream, _timeout) = (socket, stream ?? Observable.Empty<object>(), timeout);

    /// <summary>For a client, each <see cref="SocketMessage"/> until it closes. A server's messages all come in the server's stream.</summary>
    public IObservable<object> Stream { get; }

    /// <inheritdoc/>
    public void Dispose()
    {
        _closing = true;
        _queued.Writer.TryComplete();
    }

    /// <inheritdoc/>
    public override string ToString() => "a WebSocket";

    ItemMap IRecord.Parts() => ItemMap.Of(("stream", Stream), ("open", !_closing));

    internal bool Send(byte[] bytes, bool isBinary)
    {
        bool queued = _queued.Writer.TryWrite((bytes, isBinary));
        if (!queued && !_closing)
            _socket.Abort();
        return queued;
    }

    /// <summary>Runs until the socket has closed, and never throws.</summary>
    internal async Task ReceiveAsync(Delivery arrivals, int mostBytes)
    {
        using var over = new CancellationTokenSource();
        Task sending = SendQueuedAsync(over);
        await ReadAsync(arrivals, mostBytes, over.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Dispose();
        over.CancelAfter(_timeout);
        await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task SendQueuedAsync(CancellationTokenSource over)
    {
        await foreach ((byte[] bytes, bool isBinary) in _queued.Reader.ReadAllAsync().ConfigureAwait(false))
            await _socket.SendAsync(bytes, isBinary ? WebSocketMessageType.Binary : WebSocketMessageType.Text, endOfMessage: true, over.Token).ConfigureAwait(false);
        over.CancelAfter(_timeout);
        await _socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, over.Token).ConfigureAwait(false);
    }

    private async Task ReadAsync(Delivery arrivals, int mostBytes, CancellationToken over)
    {
        byte[] buffer = new byte[8192];
        using var message = new MemoryStream();
        while (await _socket.ReceiveAsync(buffer, over).ConfigureAwait(false) is { MessageType: not WebSocketMessageType.Close } part)
        {
            if (message.Length + part.Count > mostBytes)
            {
                using var late = new CancellationTokenSource(_timeout);
                await _socket.CloseAsync(WebSocketCloseStatus.MessageTooBig, null, late.Token).ConfigureAwait(false);
                return;
            }

            message.Write(buffer, 0, part.Count);
            if (!part.EndOfMessage)
                continue;
            await arrivals.AddAsync(new SocketMessage(this, part.MessageType == WebSocketMessageType.Text ? Encoding.UTF8.GetString(message.ToArray()) : message.ToArray()), over).ConfigureAwait(false);
            message.SetLength(0);
        }
    }
}
