using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using NATS.Client.Core;
using NATS.Client.JetStream;

namespace Varve.Tests;

/// <summary>A test's own NATS servers on loopback: one, or a cluster.</summary>
internal sealed class NatsServers : IDisposable
{
    private static readonly string? Program = Programs.Find("nats-server");

    // Below the range that the system hands out, so that a port is still free when its server starts again.
    private static int _lastPort = 20_000 + (Environment.ProcessId % 50 * 200);

    private readonly string _folder;
    private readonly int[] _ports;
    private readonly Process?[] _processes;

    public NatsServers(string folder, int count = 1, string settings = "")
    {
        Assert.SkipWhen(Program is null, "nats-server is not installed.");
        (_folder, _ports, _processes) = (Directory.CreateDirectory(folder).FullName, [.. Enumerable.Range(0, 2 * count).Select(_ => FreePort())], new Process[count]);
        string routes = string.Join(", ", _ports[count..].Select(port => $"\"nats://127.0.0.1:{port}\""));
        for (int i = 0; i < count; i++)
        {
            File.WriteAllText(Path.Combine(_folder, $"{i}.conf"), $$"""
                server_name: "{{i}}"
                listen: "127.0.0.1:{{_ports[i]}}"
                log_file: "{{_folder}}/{{i}}.log"
                jetstream { store_dir: "{{StoreOf(i)}}" }
                {{(count > 1 ? $$"""cluster { name: test, listen: "127.0.0.1:{{_ports[count + i]}}", routes: [{{routes}}] }""" : "")}}
                {{settings}}
                """);
            Start(i);
        }
    }

    public string Url => string.Join(',', _ports[.._processes.Length].Select(port => $"nats://127.0.0.1:{port}"));

    public static int FreePort()
    {
        while (true)
        {
            using var trial = new Socket(SocketType.Stream, ProtocolType.Tcp);
            try
            {
                trial.Bind(new IPEndPoint(IPAddress.Loopback, Interlocked.Increment(ref _lastPort)));
                return ((IPEndPoint)trial.LocalEndPoint!).Port;
            }
            catch (SocketException)
            {
                // It is taken.
            }
        }
    }

    public string StoreOf(int server) => Path.Combine(_folder, $"store{server}");

    public void Start(int server)
    {
        string log = Path.Combine(_folder, $"{server}.log");
        File.WriteAllText(log, "");
        Process process = _processes[server] = Process.Start(Program!, ["-c", Path.Combine(_folder, $"{server}.conf")]);
        while (!File.ReadAllText(log).Contains("Server is ready"))
            Assert.False(process.WaitForExit(20), $"nats-server ended: {File.ReadAllText(log)}");
    }

    public void Kill(int server)
    {
        _processes[server]?.Kill();
        _processes[server]?.WaitForExit();
        _processes[server]?.Dispose();
        _processes[server] = null;
    }

    public async Task<T> AskAsync<T>(Func<NatsJSContext, Task<T>> ask)
    {
        await using var connection = new NatsConnection(new NatsOpts { Url = Url });
        return await ask(new NatsJSContext(connection));
    }

    public void Dispose() => Enumerable.Range(0, _processes.Length).ToList().ForEach(Kill);
}
