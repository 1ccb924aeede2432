using System.Diagnostics.Metrics;
using System.Net.WebSockets;
using Varve.Graphs;
using Varve.Pipelines;
using Varve.Server;

namespace Varve.Tests;

public sealed class HubTests : HubSandbox
{
    [Theory, MemberData(nameof(Kinds))]
    public async Task Every_route_answers_each_privilege_as_it_should(HubKind kind)
    {
        Node node = await StartAsync(kind, new HubServerOptions { FailedLoginsPerMinute = 1000 });
        (HubClient ana, Database notes, _) = await PublishAsync(node);
        string[] users = ["stranger", "discover", "view", "append", "ana"];
        foreach (string user in users)
            await TokenAsync(node, user);
        foreach (Privilege privilege in Enum.GetValues<Privilege>())
            await ana.GrantAsync("ana/notes", privilege.ToString(), privilege, Soon);
        var film = notes.Graph.Add(Types.ET["Film"], new() { ["title"] = "Low Water" });
        await ana.Connect(notes, "ana/notes").WaitUntilSyncedAsync(Soon);
        string start = (string)Value.ParseJson((await SendAsync("GET", $"{node.Url}db/ana/notes?api=state", await TokenAsync(node, "ana"))).Body)["snapshot"];

        const string Viewers = "401 401 404 403 200 200 200", Writers = "401 401 404 403 403 200 200", Owner = "401 401 404 403 403 403 200";
        (string Method, string Path, string? Body, string Expected)[] routes =
        [
            .. new[] { "state", "log", "diff&commit=1", "tree", "key&path=[\"greeting\"]", "atoms&type=Film", $"atom&uid={film.Uid}", $"neighbours&uid={film.Uid}", "blueprint", "watch" }
                .Select(call => ("GET", $"?api={call}", (string?)null, Viewers)),
            ("POST", "?api=query", """{"pipeline":"db | now | all[ET.Film]"}""", Viewers),
            ("POST", "?api=reset", $$"""{"to":"{{start}}"}""", Writers),
            ("GET", "/graphql?sdl", null, Viewers),
            ("POST", "/graphql", """{"query":"{ aggregateFilm { count } }"}""", Viewers),
            ("POST", "/graphql", """{"query":"mutation { deleteFilm(filter: {title: {eq: \"None\"}}) { count } }"}""", Writers),
            ("GET", "/about", null, "401 401 404 200 200 200 200"),
            ("PUT", "/tags/spare", null, Owner),
            ("DELETE", "/tags/spare", null, Owner),
            ("PUT", "/grants/view/view", null, Owner),
            ("DELETE", "/grants/view/discover", null, Owner),
            ("SYNC", "", null, "401 401 404 403 101 101 101"),
        ];
        string?[] tokens = [null, "varve_wrong", .. await Task.WhenAll(users.Select(user => TokenAsync(node, user)))];
        foreach ((string method, string path, string? body, string expected) in routes)
        {
            foreach (string name in new[] { "ana/notes", notes.Uid.ToString() })
            {
                var statuses = new List<int>();
                foreach (string? token in tokens)
                    statuses.Add((await AskAsync(method, $"{node.Url}db/{name}{path}", token, body)).Status);
                Assert.Equal($"{method} {path}: {expected}", $"{method} {path}: {string.Join(' ', statuses)}");
                Assert.Equal(await AskAsync(method, $"{node.Url}db/ana/absent{path}", tokens[2], body), await AskAsync(method, $"{node.Url}db/{name}{path}", tokens[2], body));
            }
        }

        Assert.Equal("0 1 0 0 1", string.Join(' ', await Task.WhenAll(users.Select(async user => (await (await ClientAsync(node, user)).ListAsync("NOT", Soon)).Count))));
        Assert.Equal(401, (await SendAsync("GET", $"{node.Url}api/databases", null)).Status);
        Assert.Equal(401, (await SendAsync("PUT", $"{node.Url}api/databases/{Guid.NewGuid()}", null)).Status);
        Assert.Equal((200, "ok\n"), await SendAsync("GET", $"{node.Url}health", null));
        Assert.Empty((await (await ClientAsync(node, "view")).FindAsync("ana/notes", Soon)).Grants);
    }

    [Theory, MemberData(nameof(Kinds))]
    public async Task A_viewer_refuses_writes_even_offline_and_keeps_what_it_wrote_before_it_knew(HubKind kind)
    {
        Node node = await StartAsync(kind);
        ((HubClient ana, Database notes, _), HubClient bo) = (await PublishAsync(node), await ClientAsync(node, "bo"));
        await ana.GrantAsync("ana/notes", "bo", Privilege.Append, Soon);
        await (await OpenSharedAsync(bo, file: "bo.varve")).DisposeAsync();
        await ana.RevokeAsync("ana/notes", "bo", Privilege.Append, Soon);
        using (Database offline = Open("bo.varve"))
            offline.Root["early"] = 1;

        SharedDatabase viewer = await OpenSharedAsync(bo, file: "bo.varve");
        Assert.Equal(SyncProblemKind.ReadOnly, (await Assert.ThrowsAsync<SyncException>(() => viewer.Link.WaitUntilSyncedAsync(Soon))).Problem.Kind);
        await viewer.DisposeAsync();
        using (Database offline = Open("bo.varve"))
        {
            Assert.Contains("no append privilege", Assert.Throws<HubException>(() => offline.Root["late"] = 2).Message);
            Assert.Equal((true, true, false), (offline.IsViewOnly, offline.Root.ContainsKey("early"), notes.Root.ContainsKey("early")));
        }

        viewer = await OpenSharedAsync(bo, file: "bo.varve");
        await ana.GrantAsync("ana/notes", "bo", Privilege.Append, Soon);
        await UntilAsync(() => notes.Root.ContainsKey("early") && !viewer.Database.IsViewOnly);
    }

    [Theory, MemberData(nameof(Kinds))]
    public async Task Leaving_a_group_or_losing_a_token_cuts_every_kind_of_link(HubKind kind)
    {
        Node node = await StartAsync(kind);
        ((HubClient ana, Database notes, SyncLink own), HubClient bo) = (await PublishAsync(node), await ClientAsync(node, "bo"));
        await node.Hub.AddToGroupAsync("bo", "friends");
        await ana.GrantAsync("ana/notes", "group:friends", Privilege.View, Soon);
        SharedDatabase viewer = await OpenSharedAsync(bo);
        using GraphQLSocket socket = await GraphQLSocket.ConnectAsync(new Uri($"ws://{node.Url.Authority}/db/ana/notes/graphql"));
        Assert.Contains("connection_ack", await socket.InitialiseAsync(await TokenAsync(node, "bo")));
        using var http = new HttpClient { DefaultRequestHeaders = { Authorization = new("Bearer", await TokenAsync(node, "bo")) } };
        using var watch = new StreamReader(await http.GetStreamAsync($"{node.Url}db/ana/notes?api=watch", Soon));

        Assert.True(await node.Hub.RemoveFromGroupAsync("bo", "friends"));
        notes.Root["secret"] = 1;
        await own.WaitUntilSyncedAsync(Soon);
        await UntilAsync(() => viewer.Link.Status.Problems is [{ Kind: SyncProblemKind.Unauthorized }]);
        Assert.False(viewer.Database.Root.ContainsKey("secret"));
        Assert.Equal("data: 1\n\n", await watch.ReadToEndAsync(Soon));
        Assert.StartsWith("closed", await socket.NextAsync());

        await node.Hub.RevokeTokenAsync("ana", node.Hub.Users[0].TokenIds[0]);
        await UntilAsync(() => own.Status.Problems is [{ Kind: SyncProblemKind.Unauthorized }]);
    }

    [Theory, MemberData(nameof(Kinds))]
    public async Task Everything_outlives_a_restart_and_no_file_holds_a_token(HubKind kind)
    {
        Node node = await StartAsync(kind);
        (HubClient ana, Database notes, SyncLink link) = await PublishAsync(node);
        await ana.GrantAsync("ana/notes", "group:everyone", Privilege.View, Soon);
        notes.Root["large"] = new string('x', 3 << 20);
        await link.WaitUntilSyncedAsync(Soon);
        await link.DisposeAsync();
        node.Dispose();
        byte[] token = System.Text.Encoding.ASCII.GetBytes(await TokenAsync(node, "ana"));
        Assert.DoesNotContain(Directory.GetFiles(Folder, "*", SearchOption.AllDirectories), file => File.ReadAllBytes(file).AsSpan().IndexOf(token) >= 0);

        node = await StartAsync(kind, folder: kind == HubKind.Nats ? "wiped" : "hub");
        Database copy = (await OpenSharedAsync(await ClientAsync(node, "Bo.Ek+1@example.org"), "ANA/Notes")).Database;
        Assert.Equal((notes.Uid, notes.Root["large"]), (copy.Uid, copy.Root["large"]));
        Assert.Equal(["ana", "bo.ek+1@example.org"], node.Hub.Users.Select(user => user.Name));
    }

    [Theory, MemberData(nameof(Kinds))]
    public async Task A_tag_moves_only_by_force_and_a_copy_cannot_take_over_a_uid(HubKind kind)
    {
        Node node = await StartAsync(kind);
        ((HubClient ana, Database notes, _), HubClient bo, Database other) = (await PublishAsync(node), await ClientAsync(node, "bo"), Open());
        await ana.GrantAsync("ana/notes", "group:everyone", Privilege.View, Soon);
        Assert.Equal(409, (await Assert.ThrowsAsync<HubException>(() => ana.PublishAsync(other, "notes", cancellation: Soon))).Status);
        Assert.Single(await ana.ListAsync(cancellation: Soon));

        SharedDatabase copy = await OpenSharedAsync(bo);
        await copy.Link.DisposeAsync();
        copy.Database.Detach();
        copy.Database.Root["greeting"] = "forged";
        await bo.PublishAsync(copy.Database, "notes", cancellation: Soon);
        await bo.GrantAsync("bo/notes", "group:everyone", Privilege.View, Soon);
        Assert.Equal("hello", (await OpenSharedAsync(await ClientAsync(node, "cy"), notes.Uid.ToString())).Database.Root["greeting"]);
        await ana.RevokeAsync("ana/notes", "group:everyone", Privilege.View, Soon);
        HubClient cy = await ClientAsync(node, "cy");
        Assert.Equal(404, (await Assert.ThrowsAsync<HubException>(() => cy.FindAsync(notes.Uid.ToString(), Soon))).Status);

        await ana.PublishAsync(other, "notes", force: true, Soon);
        Assert.Equal(other.Uid, (await ana.FindAsync("ana/notes", Soon)).Uid);
        Assert.Empty((await ana.FindAsync(notes.Uid.ToString(), Soon)).Tags);
    }

    [Theory, InlineData("../up"), InlineData("a/b"), InlineData("a\\b"), InlineData(""), InlineData(".."), InlineData("a\n"), InlineData("аna"), InlineData("group:x"), InlineData("00000000-0000-0000-0000-000000000000")]
    public async Task A_bad_name_is_refused(string name)
    {
        Node node = await StartAsync(HubKind.Embedded);
        (HubClient ana, _, _) = await PublishAsync(node);
        Assert.Equal(400, (await Assert.ThrowsAsync<HubException>(() => node.Hub.AddUserAsync(name))).Status);
        Assert.Equal(400, (await Assert.ThrowsAsync<HubException>(() => ana.TagAsync("ana/notes", name, cancellation: Soon))).Status);
        Assert.Equal(400, (await Assert.ThrowsAsync<HubException>(() => ana.GrantAsync("ana/notes", name, Privilege.View, Soon))).Status);
        Assert.All(Directory.GetFiles(PathOf("hub/databases")), file => Assert.Matches(@"^[0-9a-f]{32}\.varve", Path.GetFileName(file)));
    }

    [Fact]
    public async Task Failed_logins_requests_links_and_databases_are_limited_and_counted()
    {
        long refusals = 0;
        using var metrics = new MeterListener { InstrumentPublished = (instrument, listener) => listener.EnableMeasurementEvents(instrument) };
        metrics.SetMeasurementEventCallback<long>((instrument, count, tags, _) => Interlocked.Add(ref refusals, instrument.Name == "varve.hub.refusals" && tags[0].Value is 429 ? count : 0));
        metrics.Start();
        Node node = await StartAsync(HubKind.Embedded, new HubServerOptions { FailedLoginsPerMinute = 2, RequestsPerSecond = 1, MostLinksPerUser = 1, MostDatabasesPerUser = 1 });
        (HubClient ana, _, _) = await PublishAsync(node);
        async Task<int> Status(string? token, string path = "api/databases") => (await SendAsync("GET", node.Url + path, token)).Status;

        Assert.Equal((401, 401, 429, 200), (await Status("a"), await Status("b"), await Status("c"), await Status(await TokenAsync(node, "ana"))));
        Assert.Equal(429, await Status(await TokenAsync(node, "ana"), "db/ana/notes?api=state"));
        Assert.Equal(403, (await Assert.ThrowsAsync<HubException>(() => ana.PublishAsync(Open(), cancellation: Soon))).Status);
        string bo = await TokenAsync(node, "bo");
        Assert.Contains(429, await Task.WhenAll(Enumerable.Range(0, 100).Select(_ => Status(bo))));
        Assert.InRange(refusals, 3, 200);
    }

    [Theory, MemberData(nameof(Kinds))]
    public async Task Only_the_databases_in_use_and_a_few_more_stay_open(HubKind kind)
    {
        Node node = await StartAsync(kind, new HubServerOptions { MostIdleDatabases = 2 });
        for (int i = 0; i < 6; i++)
            await (await PublishAsync(node, $"n{i}")).Link.DisposeAsync();
        await UntilAsync(() => node.Hub.Replicas.OpenCount == 2);
        Assert.Equal("hello", (await OpenSharedAsync(await ClientAsync(node, "ana"), "ana/n0")).Database.Root["greeting"]);
    }

    [Theory, MemberData(nameof(Kinds))]
    public async Task Pipelines_share_a_database(HubKind kind)
    {
        Node node = await StartAsync(kind);
        (Database notes, HubClient ana, HubClient bo) = (Open(), await ClientAsync(node, "ana"), await ClientAsync(node, "bo"));
        object? Run(HubClient hub, string text) => Op.Parse(text).Collect(new PipelineContext { Database = notes, Hub = hub });

        Run(ana, "db | sync[true] | run");
        Assert.Equal("ana/notes", Run(ana, "db | tag['notes'] | run"));
        Assert.Equal(true, Run(ana, "'bo' | grant[KW.view, db] | run"));
        Database copy = Own((Database)Run(bo, "'ana/notes' | open_shared | run")!);
        notes.Root["live"] = 1;
        await UntilAsync(() => copy.Root.ContainsKey("live"));
        Assert.Equal([true, true], [Run(ana, "'bo' | revoke[KW.view, db] | run"), Run(ana, "db | untag['notes'] | run")]);
        Assert.Contains("no such database", Assert.Throws<PipelineException>(() => Run(bo, "'ana/notes' | open_shared | run")).Message);
    }

    private static async Task<(int Status, string Body)> AskAsync(string method, string url, string? token, string? body)
    {
        if (method != "SYNC")
            return await SendAsync(method, url, token, body);
        using var socket = new ClientWebSocket { Options = { CollectHttpResponseDetails = true } };
        socket.Options.AddSubProtocol("gink");
        socket.Options.SetRequestHeader("Authorization", token is null ? null : $"Bearer {token}");
        await socket.ConnectAsync(new Uri("ws" + url[4..]), Soon).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        return ((int)socket.HttpStatusCode, Sync.Dialler.Header(socket, Sync.Dialler.RefusalHeader) ?? "");
    }
}
