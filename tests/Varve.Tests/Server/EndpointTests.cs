using System.Net.WebSockets;
using System.Text;
using Google.Protobuf;
using Varve.Server;
using Varve.Tests.Proto;

namespace Varve.Tests;

public sealed class EndpointTests : Sandbox
{
    private const long Then = TestClock.Start - 1000;

    [Fact]
    public async Task A_client_that_knows_only_Ginks_protocol_is_greeted_caught_up_and_acknowledged()
    {
        Database db = Open();
        db.Root["a"] = db.Root["b"] = 1;
        List<byte[]> held = BundlesOf(db);
        BundleMessage first = PlainModel.Parse(held[1]), last = PlainModel.Parse(held[2]);
        var chain = new ForeignChain(9, Then);
        chain.Add(Then + 1, ForeignChain.SetInRoot("c", "1"));

        RawPeer peer = await Own(new RawPeer()).GreetAsync(Own(new Hosted(db)).Url, new GreetingEntry { Medallion = first.Medallion, ChainStart = first.ChainStart, SeenThrough = first.Timestamp });
        GreetingEntry entry = Assert.Single((await peer.ReceiveAsync())!.Greeting.Entries);
        Assert.Equal(("gink", last.Medallion, last.ChainStart, last.Timestamp), (peer.Socket.SubProtocol, entry.Medallion, entry.ChainStart, entry.SeenThrough));
        Assert.Equal(held[2], (await peer.ReceiveAsync())!.Bundle.ToByteArray());
        Assert.Equal(1, (await peer.ReceiveAsync())!.Signal);

        await peer.SendBundlesAsync(chain.Bundles);
        Assert.Equal(new AckMessage { Medallion = 9, ChainStart = Then, Timestamp = Then }, (await peer.ReceiveAsync())!.Ack);
        Assert.Equal(new AckMessage { Medallion = 9, ChainStart = Then, Timestamp = Then + 1, Previous = Then }, (await peer.ReceiveAsync())!.Ack);
        Assert.Equal("1", (string)db.Root["c"]);

        // Its own bundles do not come back; the next thing is the new one.
        db.Root["d"] = 1;
        Assert.Equal(BundlesOf(db)[^1], (await peer.ReceiveAsync())!.Bundle.ToByteArray());
    }

    [Theory]
    [InlineData("BadSignature"), InlineData("BrokenLink"), InlineData("Gap"), InlineData("Malformed", "bundle"), InlineData("Malformed", "message")]
    [InlineData("Malformed", "text"), InlineData("TooLarge", "claimed"), InlineData("TooLarge", "sent")]
    public async Task A_bad_peer_is_refused_by_name_nothing_of_it_is_stored_and_others_carry_on(string reason, string how = "")
    {
        (Database db, Database other) = (Open(), Open());
        Hosted host = Own(new Hosted(db));
        await using SyncLink link = other.Connect(host.Url);
        var chain = new ForeignChain(9, Then);
        BundleMessage unlinked = chain.Header(Then + 1);
        unlinked.PriorHash = ByteString.CopyFrom(new byte[32]);
        unlinked.Changes.Add(ForeignChain.SetInRoot("bad", "1"));
        byte[] next = chain.Add(Then + 1, ForeignChain.SetInRoot("bad", "1"));
        RawPeer peer = await Own(new RawPeer()).GreetAsync(host.Url);
        await peer.SendBundlesAsync(chain.Bundles[0]);

        await ((reason, how) switch
        {
            ("BadSignature", _) => peer.SendBundlesAsync([.. next[..^1], (byte)'2']),
            ("BrokenLink", _) => peer.SendBundlesAsync(chain.Sign(unlinked.ToByteArray())),
            ("Gap", _) => peer.SendBundlesAsync(chain.Add(Then + 2, ForeignChain.SetInRoot("bad", "2"))),
            (_, "bundle") => peer.SendBundlesAsync(next[..70]),
            (_, "message") => peer.SendAsync([0xFF, 0xFF]),
            (_, "text") => peer.Socket.SendAsync("hello"u8.ToArray(), WebSocketMessageType.Text, true, Cancellation),
            (_, "claimed") => peer.SendAsync([0x0A, 0xFF, 0xFF, 0xFF, 0xFF, 0x07, .. new byte[8000]], ends: false),
            _ => peer.SendAsync([0x12, .. new byte[17 << 20]]),
        });

        Assert.StartsWith(reason + ": ", await peer.ClosedWithAsync());
        other.Root["good"] = 1;
        await link.WaitUntilSyncedAsync(Cancellation).WaitAsync(Patience, Cancellation);
        Assert.Equal(["good"], db.Root.Keys);
    }

    [Fact]
    public async Task A_forked_bundle_is_not_stored_or_acknowledged_and_the_peers_other_chains_go_on()
    {
        (ForeignChain chain, ForeignChain rival, ForeignChain other) = (new(9, Then), new(9, Then), new(10, Then));
        Database db = Open();
        db.ImportLog(ForeignChain.Binlog(chain.Bundles[0], chain.Add(Then + 1, ForeignChain.SetInRoot("k", "held"))));
        RawPeer peer = await Own(new RawPeer()).GreetAsync(Own(new Hosted(db)).Url, new GreetingEntry { Medallion = 9, ChainStart = Then, SeenThrough = Then + 2 });

        await peer.SendBundlesAsync(rival.Add(Then + 2, ForeignChain.SetInRoot("k", "rival")), other.Bundles[0]);

        SyncEnvelope? message;
        while ((message = await peer.ReceiveAsync()) is { Ack: null })
            continue;
        Assert.Equal((10UL, "held"), (message!.Ack.Medallion, (string)db.Root["k"]));
    }

    [Fact]
    public async Task A_read_only_link_is_told_so_in_place_of_a_greeting_and_its_write_is_refused()
    {
        Database db = Open();
        RawPeer peer = await Own(new RawPeer()).GreetAsync(Own(new Hosted(db, new SyncEndpointOptions { ReadOnly = true })).Url);
        Assert.Equal(2, (await peer.ReceiveAsync())!.Signal);

        await peer.SendBundlesAsync(new ForeignChain(9, Then).Bundles);
        Assert.StartsWith("ReadOnly: ", await peer.ClosedWithAsync());
        Assert.Empty(BundlesOf(db));
    }

    [Theory]
    [InlineData("token right", 101), InlineData("Token right", 101), InlineData("token reader", 101), InlineData("token RIGHT", 401), InlineData("token ", 401), InlineData("right", 401), InlineData(null, 401)]
    public async Task A_token_travels_as_a_subprotocol_and_must_match(string? offered, int status)
    {
        Hosted host = Own(new Hosted(Open(), new SyncEndpointOptions { Token = "right", ReadOnlyToken = "reader" }));
        Assert.Equal(status, await Own(new RawPeer(offered is null ? [] : ["0x" + Convert.ToHexString(Encoding.UTF8.GetBytes(offered))])).ConnectAsync(host.Url));
    }

    [Theory]
    [InlineData("http://127.0.0.1:PORT", null, 101), InlineData("https://APP.example", null, 101), InlineData("https://other.example", null, 403), InlineData("null", null, 403)]
    [InlineData("http://127.0.0.1:1", null, 403), InlineData("http://rebound.example:PORT", "rebound.example:PORT", 403)]
    public async Task A_page_from_another_origin_cannot_connect_unless_allowed(string origin, string? hostHeader, int status)
    {
        Hosted host = Own(new Hosted(Open(), new SyncEndpointOptions { AllowedOrigins = ["https://app.example/"] }));
        RawPeer page = Own(new RawPeer());
        page.Socket.Options.SetRequestHeader("Origin", origin.Replace("PORT", $"{host.Url.Port}"));
        if (hostHeader is not null)
            page.Socket.Options.SetRequestHeader("Host", hostHeader.Replace("PORT", $"{host.Url.Port}"));
        Assert.Equal(status, await page.ConnectAsync(host.Url));
    }

    [Fact]
    public void A_blank_token_is_refused_rather_than_taken_for_none() => Assert.Throws<ArgumentException>(() => new Hosted(Open(), new SyncEndpointOptions { Token = "" }));

    [Fact]
    public async Task A_peer_that_stops_reading_is_sent_only_what_the_socket_holds_and_others_carry_on()
    {
        (Database db, Database other) = (Open(), Open());
        for (int i = 0; i < 100; i++)
            db.Root["blob"] = new byte[1 << 20];
        using var listener = new System.Net.Sockets.TcpListener(System.Net.IPAddress.Loopback, 0);
        listener.Start();
        using var silent = new System.Net.Sockets.TcpClient();
        await silent.ConnectAsync((System.Net.IPEndPoint)listener.LocalEndpoint, Cancellation);
        using System.Net.Sockets.TcpClient accepted = await listener.AcceptTcpClientAsync(Cancellation);
        using var socket = WebSocket.CreateFromStream(accepted.GetStream(), new WebSocketCreationOptions { IsServer = true });
        var conversation = new Sync.Conversation(db, new Sync.SyncRole(IsServer: true));
        conversation.Receive([Sync.ForkSurvey.Greeting]);
        using var stop = new CancellationTokenSource();
        Task stalled = new Sync.Connection(db, conversation, socket, () => { }).RunAsync(stop.Token);

        await using (SyncLink link = other.Connect(Own(new Hosted(db)).Url))
            await link.WaitUntilSyncedAsync(Cancellation).WaitAsync(Patience, Cancellation);

        Assert.InRange(conversation.Standing.Sent.Bundles, 1, 20);
        await stop.CancelAsync();
        await stalled.WaitAsync(Patience, Cancellation);
    }
}
