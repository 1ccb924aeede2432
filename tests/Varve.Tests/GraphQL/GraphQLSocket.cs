using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Varve.Tests;

/// <summary>A client of the graphql-transport-ws protocol.</summary>
internal sealed class GraphQLSocket : IDisposable
{
    private readonly ClientWebSocket _socket = new();

    public static async Task<GraphQLSocket> ConnectAsync(Uri url)
    {
        var client = new GraphQLSocket();
        client._socket.Options.AddSubProtocol("graphql-transport-ws");
        await client._socket.ConnectAsync(new UriBuilder(url) { Scheme = "ws" }.Uri, Sandbox.Cancellation);
        return client;
    }

    /// <summary>Gives the answer.</summary>
    public async Task<string> InitialiseAsync(string? token = null)
    {
        await SendAsync(new { type = "connection_init", payload = new { Authorization = token is null ? null : $"Bearer {token}" } });
        return await NextAsync();
    }

    public Task SubscribeAsync(string id, string query) => SendAsync(new { type = "subscribe", id, payload = new { query = query.Replace('\'', '"') } });

    /// <summary>Waits until the server has taken in all that was sent before.</summary>
    public async Task SettleAsync()
    {
        await SendAsync(new { type = "ping" });
        Assert.Equal("{type:'pong'}", await NextAsync());
    }

    public Task SendAsync(object message) => _socket.SendAsync(message is string text ? Encoding.UTF8.GetBytes(text) : JsonSerializer.SerializeToUtf8Bytes(message), WebSocketMessageType.Text, true, Sandbox.Cancellation);

    /// <summary>The next message, or the code that the server closed with.</summary>
    public async Task<string> NextAsync()
    {
        byte[] buffer = new byte[1 << 16];
        WebSocketReceiveResult heard = await _socket.ReceiveAsync(buffer, Sandbox.Cancellation).WaitAsync(Sandbox.Patience);
        return heard.CloseStatus is { } status ? $"closed {(int)status}" : ApiSandbox.Terse(JsonNode.Parse(buffer.AsSpan(0, heard.Count)));
    }

    /// <summary>Drops the next piece of a message, or gives the code that the server closed with.</summary>
    public async Task<int?> SkipAsync() => (int?)(await _socket.ReceiveAsync(new byte[1 << 16], Sandbox.Cancellation).WaitAsync(Sandbox.Patience)).CloseStatus;

    public void Dispose() => _socket.Dispose();
}
