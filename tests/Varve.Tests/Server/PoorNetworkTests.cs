using System.Net.WebSockets;
using System.Security.Cryptography;
using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Varve.Cli.Commands;
using Varve.Tests.Proto;

namespace Varve.Tests;

/// <summary>What <see cref="PoorLinkTests"/> shows in simulated time, over Kestrel and real sockets.</summary>
public sealed class PoorNetworkTests : CommandSandbox
{
    [Theory, InlineData(true), InlineData(false)]
    public async Task A_megabyte_crosses_connections_that_are_cut_after_600_KB(bool upwards)
    {
        (Database client, Database server) = (Open(Backing.File), Open(Backing.File));
        Database writer = upwards ? client : server;
        writer.Root["photo"] = RandomNumberGenerator.GetBytes(1_000_000);
        writer.Root["after"] = 1;
        Uri url = Own(new Hosted(server)).Url;
        Relay network = Own(new Relay(url.Port) { CutAfter = 600_000 });

        await using SyncLink link = client.Connect(network.To(url));
        List<SyncStatus> seen = await link.WatchAsync(Cancellation)
            .TakeWhile(status => status.State != SyncState.Synced)
            .Where(status => status.BytesReceived is > 0 and < 900_000 && !upwards)
            .ToListAsync(Cancellation).AsTask().WaitAsync(Patience, Cancellation);
        await link.WaitUntilSyncedAsync(Cancellation).WaitAsync(Patience, Cancellation);

        Assert.Equal(upwards, seen.Count == 0);
        Assert.All(seen, status => Assert.InRange(status.BytesReceived + status.BytesRemaining, 1_000_000, 1_001_000));
        Assert.Equal(State.Of(client), State.Of(server));
        Assert.Equal((2, 0), (server.Root.Count, link.Status.BytesRemaining));
        Assert.InRange(network.Connections, 2, 4);
    }

    [Fact]
    public async Task An_upload_that_takes_several_time_outs_keeps_its_connection_while_the_server_is_busy_writing()
    {
        (Database client, Database server) = (Open(), Open());
        client.Root["photo"] = RandomNumberGenerator.GetBytes(200_000);
        Uri url = Own(new Hosted(server)).Url;
        Relay network = Own(new Relay(url.Port) { BytesPerSecond = 20_000 });
        var impatient = new SyncOptions { StallTimeout = TimeSpan.FromSeconds(4) };

        await using SyncLink link = client.Connect(network.To(url), impatient);
        SyncStatus midway = await link.WatchAsync(Cancellation).FirstAsync(status => status.BytesSent > 50_000, Cancellation);
        await Task.Factory.StartNew(
            () => server.Transact(() => AwaitAllSent(link)),
            Cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        await link.WaitUntilSyncedAsync(Cancellation).WaitAsync(Patience, Cancellation);

        Assert.Matches(@"^Syncing: 1?\d\d KB of 20[01] KB$", OneSync.Describe(midway));
        Assert.Equal((1, client.Root["photo"]), (network.Connections, server.Root["photo"]));
    }

    [Fact]
    public void The_command_names_a_peer_that_never_acknowledges_and_gives_up()
    {
        Ok("set", "note", "1");
        Hosted peer = Own(new Hosted("ws", "/", app => app.UseWebSockets().Run(GreetAndNeverAcknowledgeAsync)));

        (int status, _, string errors) = Run("sync", Db, $"{peer.Url}", "--stall-timeout", "2");

        Assert.Equal(1, status);
        Assert.Contains("varve: Stalled: The sync made no progress for 2 seconds: the peer has not acknowledged", errors);
        Assert.Contains("from 1 to", Fails(2, "sync", $"{peer.Url}", "--stall-timeout", "0"));
    }

    [Fact]
    public async Task The_command_gives_up_on_a_peer_that_cannot_resume_and_the_same_peer_gets_it_whole_over_a_sound_link()
    {
        byte[] photo = RandomNumberGenerator.GetBytes(1_000_000);
        using (Database db = Open("test.varve", Options with { Clock = TimeProvider.System }))
            db.Root["photo"] = photo;
        var old = new Uri(Start(FirstRelease.Peer, "old.varve", "serve").ReadLine());

        Relay network = Own(new Relay(old.Port) { CutAfter = 600_000 });
        (int status, _, string errors) = Run("sync", Db, $"{network.To(old)}");
        Assert.Equal(1, status);
        Assert.Contains("5 connections in a row got no further", errors);

        Ok("sync", $"{old}");
        Database third = Open(options: Options with { Clock = TimeProvider.System });
        await using SyncLink link = third.Connect(old);
        await link.WaitUntilSyncedAsync(Cancellation).WaitAsync(Patience, Cancellation);
        Assert.Equal<Value>(photo, third.Root["photo"]);
    }

    [Fact]
    public async Task A_new_replica_of_the_films_receives_under_six_megabytes()
    {
        Ok("import", PublicData("films.jsonl"), "--entity", "Film", "--link", "cast=Actor.name");
        Database films = Open("test.varve"), replica = Open(Backing.File);
        Uri url = Own(new Hosted(films)).Url;
        Relay network = Own(new Relay(url.Port));

        await using SyncLink link = replica.Connect(network.To(url));
        await link.WaitUntilSyncedAsync(Cancellation).WaitAsync(Patience, Cancellation);

        TestContext.Current.TestOutputHelper?.WriteLine($"{network.Received} bytes carried {link.Status.BytesReceived}.");
        Assert.InRange(link.Status.BytesReceived, 30_000_000, long.MaxValue);
        Assert.InRange(network.Received, 1, 6_000_000);
        Assert.Equal(LogOf(films).ToArray(), LogOf(replica).ToArray());
    }

    private static void AwaitAllSent(SyncLink link)
    {
        for (int waits = 0; link.Status.BytesRemaining > 0; waits++)
        {
            Assert.InRange(waits, 0, Patience.TotalSeconds * 10);
            Thread.Sleep(100);
        }
    }

    private static async Task GreetAndNeverAcknowledgeAsync(HttpContext context)
    {
        using WebSocket socket = await context.WebSockets.AcceptWebSocketAsync("gink");
        foreach (SyncEnvelope message in new SyncEnvelope[] { new() { Greeting = new GreetingMessage() }, new() { Signal = 1 } })
            await socket.SendAsync(message.ToByteArray(), WebSocketMessageType.Binary, true, context.RequestAborted);
        while (socket.State == WebSocketState.Open)
            await socket.ReceiveAsync(new byte[4096], context.RequestAborted);
    }
}
