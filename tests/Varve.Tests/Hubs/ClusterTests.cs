using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using NATS.Client.KeyValueStore;
using NATS.NKeys;
using Varve.Graphs;
using Varve.Pipelines;
using Varve.Server;
using Varve.Server.Nats;
using Varve.Storage;

namespace Varve.Tests;

public sealed class ClusterTests : HubSandbox
{
    [Fact]
    public async Task A_chain_that_reaches_two_nodes_at_once_is_stored_once()
    {
        (Node first, Node second) = (await StartAsync(HubKind.Nats), await StartAsync(HubKind.Nats, folder: "second"));
        (_, Database notes, SyncLink one) = await PublishAsync(first);
        SyncLink two = (await ClientAsync(second, "ana")).Connect(notes, "ana/notes");
        await two.WaitUntilSyncedAsync(Soon);
        for (int i = 0; i < 300; i++)
        {
            notes.Root[i] = i % 100 == 50 ? new string('x', 2 << 20) : "small";
            await Task.Delay(i % 3, Cancellation);
        }

        await Task.WhenAll(one.WaitUntilSyncedAsync(Soon), two.WaitUntilSyncedAsync(Soon));
        var published = new List<byte[]>();
        BundleStream stream = await ((NatsBackend)first.Hub.Backend).StreamOfAsync(first.Hub.Registry.Tagged("ana", "notes")!);
        for (ulong after = 0; await stream.NextAsync(new Bundles.Bundle(BundlesOf(notes)[0]).Id.Chain, after) is { } run; after = run.Place.Sequence)
            published.AddRange(run.Bundles.Select(bundle => bundle.Bytes));
        Assert.Equal(BundlesOf(notes), published);
    }

    [Fact]
    public async Task The_stream_takes_one_side_of_a_fork_however_runs_overlap()
    {
        Node node = await StartAsync(HubKind.Nats);
        (HubClient ana, Database source) = (await ClientAsync(node, "ana"), Open());
        await ana.RegisterAsync(source, "notes", force: false, Soon);
        Enumerable.Range(0, 6).ToList().ForEach(i => source.Root[i] = i);
        Bundles.Bundle[] chain = [.. BundlesOf(source).Select(bytes => new Bundles.Bundle(bytes))];
        BundleStream stream = await ((NatsBackend)node.Hub.Backend).StreamOfAsync(node.Hub.Registry.Tagged("ana", "notes")!);
        foreach (Range run in new[] { ..3, 1..2, 2..4, .., 4.. })
            await new ChainPublisher(stream, source).PublishAsync(chain[run], 0);
        ulong end = await stream.EndAsync(Soon);

        var rival = new Bundles.Bundle([(byte)~chain[^1].Bytes[0], .. chain[^1].Bytes[1..]]);
        Assert.Equal(409, (await Assert.ThrowsAsync<HubException>(() => new ChainPublisher(stream, source).PublishAsync([chain[^2], rival], 0))).Status);
        Assert.Equal((3UL, 3UL), (end, await stream.EndAsync(Soon)));
        Assert.Equal(BundlesOf(source), BundlesOf((await OpenSharedAsync(ana)).Database));
    }

    [Fact]
    public async Task Databases_that_share_a_stream_never_see_each_other()
    {
        Node node = await StartAsync(HubKind.Nats);
        ((HubClient ana, Database notes, _), (_, Database other, _)) = (await PublishAsync(node), await PublishAsync(node, "other"));
        ana = await ClientAsync(await StartAsync(HubKind.Nats, folder: "fresh"), "ana");
        Assert.Equal(BundlesOf(notes), BundlesOf((await OpenSharedAsync(ana)).Database));
        Assert.Equal(BundlesOf(other), BundlesOf((await OpenSharedAsync(ana, "ana/other")).Database));
    }

    [Fact]
    public async Task A_grant_a_mutation_and_a_revoke_reach_the_other_node()
    {
        (Node first, Node second) = (await StartAsync(HubKind.Nats), await StartAsync(HubKind.Nats, folder: "second"));
        ((HubClient ana, Database notes, SyncLink link), HubClient bo) = (await PublishAsync(first), await ClientAsync(second, "bo"));
        notes.Graph.Add(Types.ET["Film"], new() { ["title"] = "Low Water" });
        await link.WaitUntilSyncedAsync(Soon);
        await ana.GrantAsync("ana/notes", "bo", Privilege.Append, Soon);
        SharedDatabase viewer = await OpenSharedAsync(bo);

        string token = await TokenAsync(second, "bo");
        await SendAsync("POST", $"{second.Url}db/ana/notes/graphql", token, """{"query":"mutation { addFilm(input: {title: \"Night Ferry\"}) { count } }"}""");
        Assert.Contains("\"count\":2", (await SendAsync("POST", $"{first.Url}db/ana/notes/graphql", token, """{"query":"{ aggregateFilm { count } }"}""")).Body);
        await ana.RevokeAsync("ana/notes", "bo", Privilege.View, Soon);
        await UntilAsync(() => viewer.Link.Status.Problems is [{ Kind: SyncProblemKind.Unauthorized }]);
    }

    [Fact]
    public async Task Nodes_that_rewrite_one_record_together_each_hear_all_that_was_acknowledged()
    {
        int acknowledged = 0;
        HubBackend[] nodes = [(await StartAsync(HubKind.Nats)).Hub.Backend, (await StartAsync(HubKind.Nats, folder: "b")).Hub.Backend, (await StartAsync(HubKind.Nats, folder: "c")).Hub.Backend];
        var listening = new TaskCompletionSource();
        Task all = Task.WhenAll(nodes.Select(async node =>
        {
            var heard = new StoredRecord("test/count", null);
            node.Heard += record => Volatile.Write(ref heard, record.Key == heard.Key ? record : heard);
            await listening.Task;
            for (int i = 0; i < 150; i++)
            {
                int least = Volatile.Read(ref acknowledged);
                await node.RefreshAsync(required: true);
                StoredRecord old = Volatile.Read(ref heard);
                int count = int.Parse(old.Json ?? "0", null);
                Assert.InRange(count, least, int.MaxValue);
                if (await node.TryReplaceAsync(old, $"{count + 1}"))
                    Interlocked.Increment(ref acknowledged);
            }
        }));
        listening.SetResult();
        await all;
        Assert.InRange(acknowledged, 150, 450);
    }

    [Fact]
    public async Task A_new_watch_hears_a_record_that_is_being_rewritten()
    {
        await StartAsync(HubKind.Nats);
        await using Cluster writer = await Server.Nats.Cluster.ConnectAsync(Cluster, Soon);
        INatsKVStore written = await new NatsKVContext(writer.JetStream).GetStoreAsync(RecordMirror.Bucket, Soon);
        await written.PutAsync("test.count", "0", cancellationToken: Soon);
        Task watching = Task.Run(WatchOftenAsync, Cancellation);
        while (!watching.IsCompleted)
            await written.PutAsync("test.count", "1", cancellationToken: Cancellation);
        await watching;

        async Task WatchOftenAsync()
        {
            for (int i = 0; i < 300; i++)
            {
                await using Cluster node = await Server.Nats.Cluster.ConnectAsync(Cluster, Soon);
                bool heard = false;
                await new RecordMirror(node, await new NatsKVContext(node.JetStream).GetStoreAsync(RecordMirror.Bucket, Soon), _ => heard = true).RefreshAsync(Soon);
                Assert.True(heard);
            }
        }
    }

    [Fact]
    public async Task A_node_that_is_cut_off_acknowledges_nothing_stops_serving_and_comes_back()
    {
        Node node = await StartAsync(HubKind.Nats, cluster: Cluster with { Lease = TimeSpan.FromSeconds(4) });
        (_, Database notes, SyncLink link) = await PublishAsync(node);
        Nats.Kill(0);
        notes.Root["meanwhile"] = 1;
        Task synced = link.WaitUntilSyncedAsync(Soon);

        await UntilAsync(() => !node.Hub.Backend.IsInTouch);
        Assert.Equal(503, (await SendAsync("GET", $"{node.Url}health", null)).Status);
        Assert.Equal(503, (await SendAsync("GET", $"{node.Url}db/ana/notes?api=state", await TokenAsync(node, "ana"))).Status);
        Assert.False(synced.IsCompleted);

        Nats.Start(0);
        await synced;
        Assert.Equal(1, (await OpenSharedAsync(await ClientAsync(await StartAsync(HubKind.Nats, folder: "fresh"), "ana"))).Database.Root["meanwhile"]);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task When_the_cluster_goes_back_a_cache_restores_its_commits_and_accounts_are_read_again(bool restarts)
    {
        Node node = await StartAsync(HubKind.Nats);
        (_, Database notes, SyncLink link) = await PublishAsync(node);
        string revoked = await TokenAsync(node, "bo");
        Nats.Kill(0);
        System.IO.Compression.ZipFile.CreateFromDirectory(Nats.StoreOf(0), PathOf("earlier.zip"));
        Nats.Start(0);
        notes.Root["acknowledged"] = 1;
        await link.WaitUntilSyncedAsync(Soon);
        await link.DisposeAsync();
        string forgotten = await TokenAsync(node, "cy");
        await OpenSharedAsync(await ClientAsync(node, "ana"));
        if (restarts)
            node.Dispose();

        Nats.Kill(0);
        Directory.Delete(Nats.StoreOf(0), recursive: true);
        System.IO.Compression.ZipFile.ExtractToDirectory(PathOf("earlier.zip"), Nats.StoreOf(0));
        Nats.Start(0);
        Node other = await StartAsync(HubKind.Nats, folder: "other");
        await other.Hub.RevokeTokenAsync("bo");
        SharedDatabase later = await OpenSharedAsync(await ClientAsync(other, "ana"));
        later.Database.Root["after"] = 2;
        await later.Link.WaitUntilSyncedAsync(Soon);

        node = restarts ? await StartAsync(HubKind.Nats) : node;
        Database copy = (await OpenSharedAsync(await ClientAsync(node, "ana"))).Database;
        await UntilAsync(() => copy.Root.Count == 3 && later.Database.Root.Count == 3);
        await node.Hub.Backend.RefreshAsync(required: true);
        Assert.Equal((401, 401), ((await SendAsync("GET", $"{node.Url}api/databases", revoked)).Status, (await SendAsync("GET", $"{node.Url}api/databases", forgotten)).Status));
    }

    [Fact]
    public async Task A_deleted_stream_is_made_again_from_a_cache_and_stores_no_large_bundle_twice()
    {
        (_, Database notes, SyncLink link) = await PublishAsync(await StartAsync(HubKind.Nats));
        notes.Root["large"] = new string('x', 1 << 20);
        await link.WaitUntilSyncedAsync(Soon);
        Assert.True(await Nats.AskAsync(async jetStream => await jetStream.DeleteStreamAsync("varve-0", Soon)));

        Database copy = (await OpenSharedAsync(await ClientAsync(await StartAsync(HubKind.Nats, folder: "fresh"), "ana"))).Database;
        await UntilAsync(() => copy.Root.Count == 2);
        Assert.InRange(await Nats.AskAsync(async jetStream => (await jetStream.GetStreamAsync("OBJ_varve-large", cancellationToken: Soon)).Info.State.Bytes), 1 << 20, 3 << 19);
        Assert.Contains("Pass --nats", Run("hub", "add-user", PathOf("fresh"), "bo").Errors);
    }

    [Fact]
    public async Task A_damaged_cache_is_made_again_and_one_of_a_newer_format_is_left_alone()
    {
        Node node = await StartAsync(HubKind.Nats);
        (_, Database notes, SyncLink link) = await PublishAsync(node);
        await link.WaitUntilSyncedAsync(Soon);
        await link.DisposeAsync();
        node.Dispose();
        string cache = Assert.Single(Directory.GetFiles(PathOf("hub/cache"), "*.varve"));
        Tamper(cache, Table.Meta, rows => rows.Put(Meta.FormatKey, new RowBuilder().Number(Meta.CurrentFormat + 1).Span));
        byte[] newer = File.ReadAllBytes(cache);

        node = await StartAsync(HubKind.Nats);
        Assert.Equal(503, (await SendAsync("GET", $"{node.Url}db/ana/notes?api=state", await TokenAsync(node, "ana"))).Status);
        Assert.Equal(newer, File.ReadAllBytes(cache));

        File.WriteAllBytes(cache, newer[..5000]);
        Assert.Equal(BundlesOf(notes), BundlesOf((await OpenSharedAsync(await ClientAsync(node, "ana"))).Database));
        Assert.Equal(5000, new FileInfo(cache + ".damaged").Length);
    }

    [Fact]
    public async Task A_large_commit_passes_a_server_with_a_small_message_limit()
    {
        Nats = new NatsServers(PathOf("nats"), settings: "max_payload: 64KB");
        (_, Database notes, SyncLink link) = await PublishAsync(await StartAsync(HubKind.Nats));
        notes.Root["large"] = new string('x', 300_000);
        await link.WaitUntilSyncedAsync(Soon);
        Assert.Equal(BundlesOf(notes), BundlesOf((await OpenSharedAsync(await ClientAsync(await StartAsync(HubKind.Nats, folder: "fresh"), "ana"))).Database));
    }

    [Fact]
    public async Task One_command_moves_a_hub_into_a_cluster()
    {
        Node embedded = await StartAsync(HubKind.Embedded);
        (HubClient ana, Database notes, SyncLink link) = await PublishAsync(embedded);
        await TokenAsync(embedded, "bo");
        await embedded.Hub.AddToGroupAsync("bo", "friends");
        await ana.GrantAsync("ana/notes", "group:friends", Privilege.View, Soon);
        notes.Root["large"] = new string('x', 2 << 20);
        await link.WaitUntilSyncedAsync(Soon);
        string[] move = ["hub", "move", PathOf("hub"), "--nats", Nats.Url];
        Assert.Contains("Another process is serving", Run(move).Errors);
        await link.DisposeAsync();
        embedded.Dispose();
        Assert.Contains("varve hub move", (await Assert.ThrowsAsync<VarveException>(() => StartAsync(HubKind.Nats))).Message);

        Assert.Equal(0, Run(move).Status);
        File.Delete(PathOf("hub/moved-to-cluster"));
        HubClient owner = await ClientAsync(await StartAsync(HubKind.Nats, folder: "early"), "ana");
        await owner.GrantAsync("ana/notes", "bo", Privilege.Discover, Soon);
        Assert.Equal(0, Run(move).Status);
        Assert.Equal(2, Assert.Single(await owner.ListAsync(cancellation: Soon)).Grants.Count);
        Assert.Contains("has moved", (await Assert.ThrowsAsync<VarveException>(() => StartAsync(HubKind.Embedded))).Message);
        Assert.Equal(BundlesOf(notes), BundlesOf((await OpenSharedAsync(await ClientAsync(await StartAsync(HubKind.Nats, folder: "fresh"), "bo"))).Database));

        Assert.Equal(0, Run("hub", "add-user", PathOf("other"), "ana").Status);
        Assert.Contains("different 'user/ana'", Run("hub", "move", PathOf("other"), "--nats", Nats.Url).Errors);
    }

    [Fact]
    public async Task Processes_share_a_pushable_stream()
    {
        using SharedPushable news = await SharedPushable.OpenAsync(Cluster, "news", Soon);
        var heard = new ConcurrentQueue<string>();
        using IDisposable listening = news.Subscribe(item => heard.Enqueue(OpText.Write(item)));
        Open("any.varve");
        Start(Child.Command, "query", "any.varve", $"'news' | shared_stream['{Nats.Url}'] | run | ($s => {{n: [1, 2]}} | push[$s] | run | ($_ => $s | stop | run))").Succeed();
        await UntilAsync(() => !heard.IsEmpty);
        news.Push("own");
        await UntilAsync(() => heard.Count == 2);
        Assert.Equal(["{n: [1, 2]}", "\"own\""], heard);
        Assert.Throws<HubException>(() => news.Push(new string('x', 2 << 20)));
    }

    [Fact]
    public async Task A_password_and_certificates_are_checked_both_ways()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, names) = (new CertificateRequest("CN=test", key, HashAlgorithmName.SHA256), new SubjectAlternativeNameBuilder());
        names.AddIpAddress(System.Net.IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, false, 0, true));
        using X509Certificate2 signed = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        (string certificate, string keyFile) = (FileWith("cert.pem", signed.ExportCertificatePem()), FileWith("key.pem", key.ExportPkcs8PrivateKeyPem()));
        Nats = new NatsServers(PathOf("nats"), settings: $$"""
            authorization { user: hub, password: sesame }
            tls { cert_file: "{{certificate}}", key_file: "{{keyFile}}", ca_file: "{{certificate}}", verify: true, timeout: 20 }
            """);
        ClusterOptions right = Cluster with { Url = Nats.Url.Replace("//", "//hub:sesame@"), AuthorityFile = certificate, CertificateFile = certificate, KeyFile = keyFile };

        foreach (ClusterOptions wrong in new[] { right with { Url = Nats.Url }, right with { AuthorityFile = null }, right with { CertificateFile = null } })
            Assert.DoesNotContain("sesame", (await Assert.ThrowsAsync<HubException>(() => StartAsync(HubKind.Nats, cluster: wrong))).Message);
        Assert.Equal(SyncState.Synced, (await PublishAsync(await StartAsync(HubKind.Nats, cluster: right))).Link.Status.State);
    }

    [Fact]
    public async Task A_credentials_file_signs_the_node_in()
    {
        using KeyPair owner = KeyPair.CreatePair(PrefixByte.Operator), system = KeyPair.CreatePair(PrefixByte.Account), account = KeyPair.CreatePair(PrefixByte.Account), user = KeyPair.CreatePair(PrefixByte.User);
        const string Unlimited = """ "subs":-1,"data":-1,"payload":-1 """;
        Nats = new NatsServers(PathOf("nats"), settings: $$"""
            operator: "{{FileWith("operator.jwt", Jwt(owner, owner, "operator", "\"tags\":[]"))}}"
            system_account: {{system.GetPublicKey()}}
            resolver: MEMORY
            resolver_preload {
              {{system.GetPublicKey()}}: "{{Jwt(owner, system, "account", "\"tags\":[]")}}"
              {{account.GetPublicKey()}}: "{{Jwt(owner, account, "account", $"\"limits\":{{{Unlimited},\"imports\":-1,\"conn\":-1,\"disk_storage\":-1,\"mem_storage\":-1,\"streams\":-1,\"consumer\":-1}}")}}"
            }
            """);
        string credentials = FileWith("hub.creds", $"-----BEGIN NATS USER JWT-----\n{Jwt(account, user, "user", Unlimited)}\n------END NATS USER JWT------\n\n-----BEGIN USER NKEY SEED-----\n{user.GetSeed()}\n------END USER NKEY SEED------\n");

        await Assert.ThrowsAsync<HubException>(() => StartAsync(HubKind.Nats));
        Assert.Equal(0, Run("hub", "add-user", PathOf("hub"), "ana", "--nats", Nats.Url, "--nats-creds", credentials).Status);
        Assert.Equal("ana", Assert.Single((await StartAsync(HubKind.Nats, cluster: Cluster with { CredentialsFile = credentials })).Hub.Users).Name);
    }

    private static string Jwt(KeyPair issuer, KeyPair subject, string type, string claims)
    {
        static string Part(string json) => System.Buffers.Text.Base64Url.EncodeToString(System.Text.Encoding.UTF8.GetBytes(json));
        string signed = Part("""{"typ":"JWT","alg":"ed25519-nkey"}""") + "." + Part($$$"""{"iat":1,"iss":"{{{issuer.GetPublicKey()}}}","sub":"{{{subject.GetPublicKey()}}}","nats":{{{{claims}}},"type":"{{{type}}}","version":2}}""");
        byte[] signature = new byte[64];
        issuer.Sign(System.Text.Encoding.UTF8.GetBytes(signed), signature);
        return $"{signed}.{System.Buffers.Text.Base64Url.EncodeToString(signature)}";
    }
}
