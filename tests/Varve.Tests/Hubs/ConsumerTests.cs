using System.Text.Json.Nodes;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Varve.Server;
using Varve.Server.Nats;

namespace Varve.Tests;

public sealed class ConsumerTests : HubSandbox
{
    private const string Stream = "varve-0";

    private readonly HeardLog _log = new();

    [Fact]
    public async Task A_new_stream_has_a_high_cap_and_consumers_go_when_their_database_or_node_closes()
    {
        Node node = await StartAsync(HubKind.Nats, new HubServerOptions { MostIdleDatabases = 0 });
        (_, _, SyncLink link) = await PublishAsync(node);
        await PublishAsync(node, "other");
        StreamInfo info = await InfoAsync(Stream);
        Assert.Equal((1_000_000, 2), (info.Config.MaxConsumers, info.State.ConsumerCount));

        await link.DisposeAsync();
        node.Dispose();

        Assert.Equal(0, (await InfoAsync(Stream)).State.ConsumerCount);
        Assert.Equal(0, (await InfoAsync(RecordMirror.StreamName)).State.ConsumerCount);
    }

    [Fact]
    public async Task A_stream_with_no_cap_is_asked_to_take_one_and_nothing_else_and_is_served_whatever_the_answer()
    {
        await MakeStreamAsync(cap: -1);
        await using var spy = new NatsConnection(new NatsOpts { Url = Nats.Url });
        await using INatsSub<string> updates =
            await spy.SubscribeCoreAsync<string>($"$JS.API.STREAM.UPDATE.{Stream}", cancellationToken: Soon);
        NatsMsg<string> info =
            await spy.RequestAsync<string, string>($"$JS.API.STREAM.INFO.{Stream}", "", cancellationToken: Soon);
        JsonNode expected = JsonNode.Parse(info.Data!)!["config"]!;
        expected["max_consumers"] = 1_000_000;

        Assert.Equal(SyncState.Synced, (await PublishAsync(await StartAsync(HubKind.Nats))).Link.Status.State);

        Assert.Equal(expected.ToJsonString(), (await updates.Msgs.ReadAsync(Soon)).Data);
    }

    [Fact]
    public async Task An_account_with_a_lower_cap_still_gets_its_stream()
    {
        Nats = new NatsServers(PathOf("nats"), settings: """
            accounts { hub { jetstream { max_consumers: 50 }, users: [{ user: hub, password: sesame }] } }
            no_auth_user: hub
            """);
        Assert.Equal(SyncState.Synced, (await PublishAsync(await StartAsync(HubKind.Nats))).Link.Status.State);
    }

    [Fact]
    public async Task At_the_cap_opening_is_refused_with_the_cause_and_works_once_there_is_room()
    {
        await MakeStreamAsync(cap: 1);
        await FillAsync(Stream);
        Node node = await StartAsync(HubKind.Nats, new HubServerOptions { Logger = _log });
        (HubClient ana, Database notes) = (await ClientAsync(node, "ana"), Open());
        await ana.RegisterAsync(notes, "notes", force: false, Soon);

        await AssertStalledAsync(node);
        Assert.Contains("Raise max_consumers", $"{_log}");

        await Nats.AskAsync(async jetStream => await jetStream.DeleteConsumerAsync(Stream, "filler", Soon));
        await ana.Connect(notes, "ana/notes").WaitUntilSyncedAsync(Soon);
        Assert.Equal((200, "ok\n"), await SendAsync("GET", $"{node.Url}health", null));
    }

    [Fact]
    public async Task A_node_that_follows_other_databases_says_what_it_cannot_follow_and_stays_in_service()
    {
        await MakeStreamAsync(cap: 1);
        Node node = await StartAsync(HubKind.Nats);
        (HubClient ana, _, _) = await PublishAsync(node, "served");
        await ana.RegisterAsync(Open(), "notes", force: false, Soon);
        Assert.Equal(503, (await SendAsync("GET", $"{node.Url}db/ana/notes?api=state", await TokenAsync(node, "ana"))).Status);

        (int status, string body) = await SendAsync("GET", $"{node.Url}health", null);
        Assert.Equal((200, true), (status, body.Contains("cannot follow 1 of its databases")));
    }

    [Fact]
    public async Task A_node_that_cannot_follow_cuts_that_databases_links_and_recovers()
    {
        await MakeStreamAsync(cap: 3);
        Node writers = await StartAsync(HubKind.Nats);
        Node node = await StartAsync(HubKind.Nats, new HubServerOptions { Logger = _log }, "second");
        (_, Database notes, SyncLink link) = await PublishAsync(writers);
        List<string> before = await ConsumersAsync();
        SharedDatabase follower = await OpenSharedAsync(await ClientAsync(node, "ana"));
        string followers = Assert.Single((await ConsumersAsync()).Except(before));
        await FillAsync(Stream);

        await TakePlaceOfAsync(followers);
        notes.Root["meanwhile"] = 1;
        await link.WaitUntilSyncedAsync(Soon);
        await UntilAsync(() => follower.Link.Status.Problems.Any(problem => problem.Message.Contains("cannot follow")));
        await AssertStalledAsync(node);
        Assert.Equal(200, (await SendAsync("GET", $"{writers.Url}health", null)).Status);

        await Nats.AskAsync(async jetStream => await jetStream.DeleteConsumerAsync(Stream, "filler", Soon));
        await UntilAsync(() => follower.Database.Root.ContainsKey("meanwhile"));
        Assert.Equal(200, (await SendAsync("GET", $"{node.Url}health", null)).Status);
        Assert.Contains($"follows {notes.Uid} again", $"{_log}");
    }

    [Fact]
    public async Task A_node_that_cannot_read_a_large_commit_refuses_only_that_database()
    {
        Node first = await StartAsync(HubKind.Nats);
        (_, Database notes, SyncLink link) = await PublishAsync(first);
        notes.Root["large"] = new string('x', 1 << 20);
        await link.WaitUntilSyncedAsync(Soon);
        await PublishAsync(first, "other");
        await Nats.AskAsync(async jetStream =>
            await jetStream.PurgeStreamAsync(LargeLogs.StreamName, new() { Filter = LargeLogs.ChunkPrefix + "*" }, Soon));

        Node node = await StartAsync(HubKind.Nats, new HubServerOptions { Logger = _log }, "second");

        await AssertStalledAsync(node);
        Assert.Contains("is missing or damaged", $"{_log}");
        Assert.Equal("hello", (await OpenSharedAsync(await ClientAsync(node, "ana"), "ana/other")).Database.Root["greeting"]);
    }

    [Fact]
    public async Task A_node_does_not_start_at_the_cap_of_the_accounts_and_says_why()
    {
        var bucket = new StreamConfig(RecordMirror.StreamName, ["$KV.varve.>"]) { MaxMsgsPerSubject = 64, MaxConsumers = 1 };
        await Nats.AskAsync(async jetStream => await jetStream.CreateStreamAsync(bucket, Soon));
        await FillAsync(RecordMirror.StreamName);

        Assert.Contains("Raise max_consumers", (await Assert.ThrowsAsync<HubException>(() => StartAsync(HubKind.Nats))).Message);
    }

    private async Task AssertStalledAsync(Node node)
    {
        (int status, string body) = await SendAsync("GET", $"{node.Url}db/ana/notes?api=state", await TokenAsync(node, "ana"));
        Assert.Equal((503, true), (status, body.Contains("cannot follow the database")));
        (status, body) = await SendAsync("GET", $"{node.Url}health", null);
        Assert.Equal((503, true), (status, body.Contains("cannot follow 1 of its databases")));
        Assert.Contains("Error: This node cannot follow", $"{_log}");
    }

    // The node may make its next consumer before the usurper is there, and that one is then deleted in turn.
    private async Task TakePlaceOfAsync(string consumer)
    {
        List<string> others = [.. (await ConsumersAsync()).Except([consumer])];
        await Nats.AskAsync(async jetStream =>
        {
            while (true)
            {
                foreach (string name in (await ConsumersAsync()).Except(others))
                    await jetStream.DeleteConsumerAsync(Stream, name, Soon);
                try
                {
                    return await jetStream.CreateOrUpdateConsumerAsync(Stream, new ConsumerConfig("usurper"), Soon);
                }
                catch (NatsJSApiException full) when (full.Error.ErrCode == Server.Nats.Cluster.TooManyConsumers)
                {
                    // The node was quicker.
                }
            }
        });
    }

    private Task<INatsJSStream> MakeStreamAsync(int cap) => Nats.AskAsync(async jetStream =>
        await jetStream.CreateStreamAsync(new StreamConfig(Stream, ["varve.0.>"]) { MaxConsumers = cap, Description = "Ours" }, Soon));

    private Task<INatsJSConsumer> FillAsync(string stream) =>
        Nats.AskAsync(async jetStream => await jetStream.CreateOrUpdateConsumerAsync(stream, new ConsumerConfig("filler"), Soon));

    private Task<List<string>> ConsumersAsync() =>
        Nats.AskAsync(async jetStream => await jetStream.ListConsumerNamesAsync(Stream, Soon).ToListAsync(Soon));

    private Task<StreamInfo> InfoAsync(string stream) =>
        Nats.AskAsync(async jetStream => (await jetStream.GetStreamAsync(stream, cancellationToken: Soon)).Info);
}
