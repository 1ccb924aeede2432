using System.Net;
using System.Net.Sockets;

namespace Varve.Tests;

/// <summary>A TCP relay on loopback that counts what it carries, and can be slow or cut each connection short.</summary>
internal sealed class PoorNetwork : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _closing = new();
    private readonly int _serverPort, _bytesPerSecond, _cutAfter;
    private long _carried;
    private int _connections;

    public PoorNetwork(Uri server, int bytesPerSecond = 0, int cutAfter = int.MaxValue)
    {
        _serverPort = server.Port;
        _bytesPerSecond = bytesPerSecond;
        _cutAfter = cutAfter;
        _listener.Start();
        Url = new UriBuilder(server) { Port = ((IPEndPoint)_listener.LocalEndpoint).Port }.Uri;
        _ = AcceptAsync(_closing.Token);
    }

    public Uri Url { get; }

    /// <summary>The bytes passed on, both ways.</summary>
    public long Carried => Interlocked.Read(ref _carried);

    public int Connections => Volatile.Read(ref _connections);

    public void Dispose()
    {
        _closing.Cancel();
        _listener.Dispose();
        _closing.Dispose();
    }

    private async Task AcceptAsync(CancellationToken closing)
    {
        while (true)
            _ = RelayAsync(await _listener.AcceptTcpClientAsync(closing).ConfigureAwait(false), closing);
    }

    private async Task RelayAsync(TcpClient client, CancellationToken closing)
    {
        Interlocked.Increment(ref _connections);
        using (client)
        using (var server = new TcpClient())
        {
            await server.ConnectAsync(IPAddress.Loopback, _serverPort, closing).ConfigureAwait(false);
            await Task.WhenAny(PumpAsync(client, server, closing), PumpAsync(server, client, closing)).ConfigureAwait(false);
        }
    }

    private async Task PumpAsync(TcpClient from, TcpClient to, CancellationToken closing)
    {
        byte[] buffer = new byte[_bytesPerSecond == 0 ? 1 << 16 : _bytesPerSecond / 10];
        for (int left = _cutAfter; left > 0;)
        {
            Memory<byte> room = buffer.AsMemory(0, Math.Min(buffer.Length, left));
            int size = await from.GetStream().ReadAsync(room, closing).ConfigureAwait(false);
            if (size == 0)
                return;
            Interlocked.Add(ref _carried, size);
            await to.GetStream().WriteAsync(buffer.AsMemory(0, size), closing).ConfigureAwait(false);
            left -= size;
            if (_bytesPerSecond > 0)
                await Task.Delay(TimeSpan.FromSeconds((double)size / _bytesPerSecond), closing).ConfigureAwait(false);
        }

        // What was passed on should arrive before the cut, which may discard unread data.
        await Task.Delay(200, closing).ConfigureAwait(false);
    }
}
