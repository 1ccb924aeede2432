using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Threading.Channels;

namespace Varve.Tests;

/// <summary>Passes connections on to a port on loopback, as a far, thin or broken network would; or as an HTTP proxy's tunnel.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stopping = new();
    private readonly int _target;
    private long _sent, _received;
    private int _connections;

    public Relay(int target)
    {
        _target = target;
        _listener.Start();
        _ = AcceptAsync(_stopping.Token);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public TimeSpan RoundTrip { get; init; }

    public int BytesPerSecond { get; init; } = int.MaxValue;

    /// <summary>Whether each connection begins with an HTTP <c>CONNECT</c>.</summary>
    public bool IsTunnel { get; init; }

    /// <summary>Each connection is cut once it has carried this much in one direction.</summary>
    public long CutAfter { get; set; } = long.MaxValue;

    /// <summary>Once clients have sent this much in all, every connection is cut.</summary>
    public long DownAfter { get; set; } = long.MaxValue;

    public long Sent => Volatile.Read(ref _sent);

    public long Received => Volatile.Read(ref _received);

    public int Connections => Volatile.Read(ref _connections);

    /// <summary>The way to a server's address through this relay.</summary>
    public Uri To(Uri server) => new UriBuilder(server) { Port = Port }.Uri;

    public void Dispose()
    {
        _stopping.Cancel();
        _listener.Dispose();
        _stopping.Dispose();
    }

    private static async Task OpenTunnelAsync(Socket client, CancellationToken stopping)
    {
        byte[] next = new byte[1];
        for (string head = ""; !head.EndsWith("\r\n\r\n", StringComparison.Ordinal); head += (char)next[0])
        {
            if (await client.ReceiveAsync(next, stopping) == 0)
                return;
        }

        await client.SendAsync(Encoding.ASCII.GetBytes("HTTP/1.1 200 OK\r\n\r\n"), stopping);
    }

    private async Task AcceptAsync(CancellationToken stopping)
    {
        while (true)
            _ = PassAsync(await _listener.AcceptSocketAsync(stopping).ConfigureAwait(false), stopping);
    }

    private async Task PassAsync(Socket accepted, CancellationToken stopping)
    {
        using Socket client = accepted, server = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        client.NoDelay = true;
        Interlocked.Increment(ref _connections);
        if (IsTunnel)
            await OpenTunnelAsync(client, stopping);
        await server.ConnectAsync(IPAddress.Loopback, _target, stopping);
        await Task.WhenAny(CarryAsync(client, server, isUp: true, stopping), CarryAsync(server, client, isUp: false, stopping));
    }

    private async Task CarryAsync(Socket from, Socket to, bool isUp, CancellationToken stopping)
    {
        var flying = Channel.CreateUnbounded<(byte[] Bytes, TimeSpan Due)>();
        var clock = Stopwatch.StartNew();
        _ = TakeAsync();
        long carried = 0;
        await foreach ((byte[] bytes, TimeSpan due) in flying.Reader.ReadAllAsync(stopping))
        {
            TimeSpan wait = due - clock.Elapsed;
            if (wait > TimeSpan.Zero)
                await Task.Delay(wait, stopping);
            carried += bytes.Length;
            if (carried > CutAfter || Sent > DownAfter)
                return;
            await to.SendAsync(bytes, stopping);
            Interlocked.Add(ref isUp ? ref _sent : ref _received, bytes.Length);
        }

        async Task TakeAsync()
        {
            try
            {
                byte[] buffer = new byte[Math.Min(64 << 10, BytesPerSecond / 10)];
                TimeSpan free = TimeSpan.Zero;
                for (int count; (count = await from.ReceiveAsync(buffer, stopping)) > 0;)
                {
                    free = (free > clock.Elapsed ? free : clock.Elapsed) + TimeSpan.FromSeconds((double)count / BytesPerSecond);
                    flying.Writer.TryWrite((buffer[..count], free + (RoundTrip / 2)));
                }
            }
            finally
            {
                flying.Writer.Complete();
            }
        }
    }
}
