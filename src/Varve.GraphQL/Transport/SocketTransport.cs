using System.Buffers;
using System.Collections.Concurrent;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using HotChocolate.Execution;
using HotChocolate.Language;
using Microsoft.AspNetCore.Http;

namespace Varve.GraphQL;

/// <summary>Lets in the holder of a token, or gives the HTTP status that refuses them.</summary>
internal delegate Task<(Admission? Admission, int Status)> AdmitSocket(string? token);

/// <summary>The graphql-transport-ws protocol. A page cannot set a WebSocket's headers, so its token may come with its first message.</summary>
internal sealed class SocketTransport(WebSocket socket, AdmitSocket admit) : IDisposable
{
    private const string Protocol = "graphql-transport-ws";
    private const int MostOperations = 100, MostBytesUnadmitted = 16 << 10;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly SemaphoreSlim _sending = new(1);
    private readonly CancellationTokenSource _over = new(Patience);
    private readonly ConcurrentDictionary<string, CancellationTokenSource> _operations = new();
    private readonly ConcurrentDictionary<CancellationTokenSource, bool> _unansweredMutations = new();
    private readonly List<Task> _running = [];
    private Admission? _admission;
    private volatile bool _hasFailed;
    private Task _lastTurn = Task.CompletedTask;

    public static async Task HandleAsync(HttpContext context, AdmitSocket admit, CancellationToken stopping)
    {
        if (!context.WebSockets.WebSocketRequestedProtocols.Contains(Protocol))
        {
            await HttpTransport.RefuseAsync(context, StatusCodes.Status400BadRequest, $"The subprotocol '{Protocol}' must be offered.").ConfigureAwait(false);
            return;
        }

        using WebSocket socket = await context.WebSockets.AcceptWebSocketAsync(new WebSocketAcceptContext { SubProtocol = Protocol, KeepAliveInterval = 3 * Patience, KeepAliveTimeout = 3 * Patience }).ConfigureAwait(false);
        using var session = new SocketTransport(socket, admit);
        using (stopping.Register(session._over.Cancel))
            await session.RunAsync().ConfigureAwait(false);
    }

    public void Dispose()
    {
        _admission?.Dispose();
        _over.Dispose();
        _sending.Dispose();
    }

    private static string? TokenIn(JsonNode? payload) => (payload as JsonObject)?.Where(each => each.Key.ToLowerInvariant() is "authorization" or "token")
        .Select(each => each.Value?.ToString() is var text && text?.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase) == true ? text[7..] : text).FirstOrDefault();

    private async Task RunAsync()
    {
        (int Code, string Reason) closing;
        try
        {
            closing = await ListenAsync().ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            closing = _admission is null ? (4408, "Connection initialisation timeout") : (1001, "Going away");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException or WebSocketException)
        {
            closing = (4400, "Invalid message");
        }

        await _over.CancelAsync().ConfigureAwait(false);
        await Task.WhenAll(_running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // After 1001 a client connects and sends its operations again, which must not follow a mutation that may have committed.
        if (closing.Code == 1001 && (_hasFailed || !_unansweredMutations.IsEmpty))
            closing = (4500, _hasFailed ? "Internal server error" : "A mutation was cut short, and may have been committed");
        using var late = new CancellationTokenSource(Patience);
        await Task.Run(() => socket.CloseOutputAsync((WebSocketCloseStatus)closing.Code, closing.Reason, late.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task<(int, string)> ListenAsync()
    {
        var message = new ArrayBufferWriter<byte>();
        while (true)
        {
            // Cancelling the receive itself would abort the socket, and the client would not hear why.
            ValueWebSocketReceiveResult part = await socket.ReceiveAsync(message.GetMemory(4096), CancellationToken.None).AsTask().WaitAsync(_over.Token).ConfigureAwait(false);
            message.Advance(part.Count);
            if (part.MessageType == WebSocketMessageType.Close || message.WrittenCount > (_admission?.Api.Options.MostBodyBytes ?? MostBytesUnadmitted))
                return part.MessageType == WebSocketMessageType.Close ? (1000, "") : (1009, "The message is too large");
            if (part.EndOfMessage && await HearAsync(JsonNode.Parse(message.WrittenSpan)).ConfigureAwait(false) is { } closing)
                return closing;
            if (part.EndOfMessage)
                message.ResetWrittenCount();
        }
    }

    private async Task<(int, string)?> HearAsync(JsonNode? message)
    {
        switch ((string?)message?["type"], (string?)message?["id"])
        {
            case ("connection_init", _) when _admission is not null:
                return (4429, "Too many initialisation requests");
            case ("connection_init", _):
                (_admission, int status) = await admit(TokenIn(message!["payload"])).ConfigureAwait(false);
                if (_admission is null)
                    return status is 429 or 503 ? (1013, "Try again later") : (4403, "Forbidden");
                _over.CancelAfter(Timeout.Infinite);
                _running.Add(EndWithAdmissionAsync(_admission.Until));
                await SendAsync("connection_ack").ConfigureAwait(false);
                return null;
            case ("ping" or "pong", _):
                await ((string?)message!["type"] == "ping" ? SendAsync("pong") : Task.CompletedTask).ConfigureAwait(false);
                return null;
            case ("subscribe", not null) when _admission is null:
                return (4401, "Unauthorized");
            case ("subscribe", { } id) when _operations.ContainsKey(id):
                return (4409, "The id is in use");
            case ("subscribe", { } id) when _operations.Count >= MostOperations:
                string excess = $"This socket has its limit of {MostOperations} operations. End one, or open another.";
                await SendErrorAsync(id, Outcome.Refused(Verdict.Invalid, ErrorCodes.LimitExceeded, excess))
                    .ConfigureAwait(false);
                return null;
            case ("subscribe", { } id):
                return await StartAsync(id, message!["payload"]).ConfigureAwait(false);
            case ("complete", { } id):
                await (_operations.TryRemove(id, out CancellationTokenSource? stop) ? stop.CancelAsync() : Task.CompletedTask).ConfigureAwait(false);
                return null;
            default:
                return (4400, "Invalid message");
        }
    }

    private async Task EndWithAdmissionAsync(CancellationToken until)
    {
        using (until.Register(_over.Cancel))
            await Task.Delay(Timeout.Infinite, _over.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // Operations take turns, so each sees the mutations sent before it and none sent after. A mutation's turn lasts until it
    // has committed, a subscription's until it listens, and a query's only until it has its snapshot.
    private async Task<(int, string)?> StartAsync(string id, JsonNode? payload)
    {
        // One that the client has completed no longer has an id, but may still be waiting for its turn.
        for (_running.RemoveAll(task => task.IsCompleted); _running.Count > 2 * MostOperations; _running.RemoveAll(task => task.IsCompleted))
            await Task.WhenAny(_running).ConfigureAwait(false);

        CancellationTokenSource stop = _operations[id] = CancellationTokenSource.CreateLinkedTokenSource(_over.Token);
        TaskCompletionSource turn = new(TaskCreationOptions.RunContinuationsAsynchronously), mutating = new(TaskCreationOptions.RunContinuationsAsynchronously);
        (Task before, bool mustWait) = (_lastTurn, !_lastTurn.IsCompleted);
        _lastTurn = turn.Task;
        _running.Add(Task.Run(OperateAsync));

        // So a pong says that a subscription is listening, unless a mutation is ahead of it.
        if (!mustWait)
            await Task.WhenAny(turn.Task, mutating.Task).ConfigureAwait(false);
        return null;

        async Task OperateAsync()
        {
            try
            {
                await before.ConfigureAwait(false);
                stop.Token.ThrowIfCancellationRequested();
                RequestFlags allowed = RequestFlags.AllowQuery | RequestFlags.AllowSubscription | (_admission!.MayWrite ? RequestFlags.AllowMutation : 0);
                Outcome[] outcomes = await _admission.Api.ExecuteAsync(Encoding.UTF8.GetBytes(payload?.ToJsonString() ?? ""), allowed, Admission.ReadOnly, mostRequests: 1, _admission.Signed, Begun, stop.Token).ConfigureAwait(false);
                turn.TrySetResult();
                await DeliverAsync(id, outcomes[0], stop).ConfigureAwait(false);
                _unansweredMutations.TryRemove(stop, out _);
            }
            catch (Exception error) when (!stop.IsCancellationRequested)
            {
                // The client would otherwise wait for an answer for ever.
                if (error is not (WebSocketException or OperationCanceledException or ObjectDisposedException))
                {
                    _hasFailed = true;
                    Resolution.Failed(_admission!.Api.Options.LoggerFor(_admission.Database), "An operation on a WebSocket", error);
                }

                await _over.CancelAsync().ConfigureAwait(false);
            }
            finally
            {
                // The client has given up on this one.
                if (!_over.IsCancellationRequested)
                    _unansweredMutations.TryRemove(stop, out _);
                turn.TrySetResult();
            }
        }

        void Begun(OperationType kind)
        {
            if (kind == OperationType.Query)
                turn.TrySetResult();
            else if (kind == OperationType.Mutation && _unansweredMutations.TryAdd(stop, true))
                mutating.TrySetResult();
        }
    }

    private async Task DeliverAsync(string id, Outcome outcome, CancellationTokenSource stop)
    {
        await using (outcome.Result.ConfigureAwait(false))
        {
            if (outcome.Result is IResponseStream stream)
            {
                await foreach (OperationResult next in stream.ReadResultsAsync().WithCancellation(stop.Token).ConfigureAwait(false))
                {
                    await using (next.ConfigureAwait(false))
                        await SendAsync("next", id, Outcome.Json(next)).ConfigureAwait(false);
                }
            }
            else if (outcome.Verdict <= Verdict.Failed && !stop.IsCancellationRequested)
            {
                await SendAsync("next", id, outcome.Json()).ConfigureAwait(false);
            }

            if (_operations.TryRemove(KeyValuePair.Create(id, stop)))
                await (outcome.Verdict <= Verdict.Failed ? SendAsync("complete", id) : SendErrorAsync(id, outcome)).ConfigureAwait(false);
        }
    }

    private Task SendErrorAsync(string id, Outcome outcome) =>
        SendAsync("error", id, JsonNode.Parse(outcome.Json())!["errors"]!.ToJsonString());

    private async Task SendAsync(string type, string? id = null, string? payload = null)
    {
        byte[] message = Encoding.UTF8.GetBytes($"{{\"type\":\"{type}\"{(id is null ? "" : $",\"id\":{JsonValue.Create(id).ToJsonString()}")}{(payload is null ? "" : $",\"payload\":{payload}")}}}");
        await _sending.WaitAsync(_over.Token).ConfigureAwait(false);
        try
        {
            // As with a receive, cancelling the send itself would abort the socket.
            await socket.SendAsync(message, WebSocketMessageType.Text, endOfMessage: true, CancellationToken.None).WaitAsync(_over.Token).ConfigureAwait(false);
        }
        finally
        {
            _sending.Release();
        }
    }
}
