using System.Net.WebSockets;
using Google.Protobuf;
using Varve.Tests.Proto;

namespace Varve.Tests;

/// <summary>A client that knows only Gink's protocol, and sends whatever it is told to.</summary>
internal sealed class RawPeer : IDisposable
{
    public RawPeer(params string[] moreProtocols)
    {
        Array.ForEach(["gink", .. moreProtocols], Socket.Options.AddSubProtocol);
        (Socket.Options.CollectHttpResponseDetails, Socket.Options.Proxy) = (true, null);
    }

    public ClientWebSocket Socket { get; } = new();

    /// <summary>Gives the HTTP status: 101 if it was let in.</summary>
    public async Task<int> ConnectAsync(Uri url)
    {
        await Socket.ConnectAsync(url, Sandbox.Cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        return (int)Socket.HttpStatusCode;
    }

    public async Task<RawPeer> GreetAsync(Uri url, params GreetingEntry[] chains)
    {
        Assert.Equal(101, await ConnectAsync(url));
        await SendAsync(new SyncEnvelope { Greeting = new GreetingMessage { Entries = { chains } } }.ToByteArray());
        return this;
    }

    public Task SendAsync(byte[] message, bool ends = true) => Socket.SendAsync(message, WebSocketMessageType.Binary, ends, Sandbox.Cancellation);

    public async Task SendBundlesAsync(params IEnumerable<byte[]> bundles)
    {
        foreach (byte[] bundle in bundles)
            await SendAsync(new SyncEnvelope { Bundle = ByteString.CopyFrom(bundle) }.ToByteArray());
    }

    /// <summary>The next message that Gink would understand, or null once the server has closed.</summary>
    public async Task<SyncEnvelope?> ReceiveAsync()
    {
        byte[] buffer = new byte[1 << 16];
        WebSocketReceiveResult result = await Socket.ReceiveAsync(buffer, Sandbox.Cancellation).WaitAsync(Sandbox.Patience);
        SyncEnvelope? message = result.MessageType == WebSocketMessageType.Close ? null : SyncEnvelope.Parser.ParseFrom(buffer, 0, result.Count);
        return message?.ContentsCase == SyncEnvelope.ContentsOneofCase.None ? await ReceiveAsync() : message;
    }

    /// <summary>Reads to the end, and gives the reason that the server closed with.</summary>
    public async Task<string?> ClosedWithAsync()
    {
        while (await ReceiveAsync() is not null)
            continue;
        await Socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, Sandbox.Cancellation);
        return Socket.CloseStatusDescription;
    }

    public void Dispose() => Socket.Dispose();
}
