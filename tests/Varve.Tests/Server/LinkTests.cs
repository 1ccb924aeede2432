using Varve.Server;

namespace Varve.Tests;

public sealed class LinkTests : Sandbox
{
    [Fact]
    public async Task Once_both_have_waited_a_write_on_one_client_is_on_the_other()
    {
        (Database server, Database a, Database b) = (Open(Backing.File), Open(), Open());
        Hosted host = Own(new Hosted(server));
        await using SyncLink fromA = a.Connect(host.Url), fromB = b.Connect(new Uri(host.Url.ToString().Replace("ws:", "http:")));

        // Both write before they have met the server, and so before they share its uid.
        b.Root["b"] = 0;
        for (int i = 0; i < 30; i++)
        {
            a.Root["a"] = i == 20 ? new byte[3 << 20] : i;
            await SyncedAsync(fromA);
            Assert.Equal(a.Root["a"], server.Root["a"]);
            await SyncedAsync(fromB);
            Assert.Equal(a.Root["a"], b.Root["a"]);
        }

        await SyncedAsync(fromA);
        Assert.Equal((SyncState.Synced, 31, 2, 0), (fromA.Status.State, fromA.Status.Sent, fromA.Status.Received, fromA.Status.Remaining));
        Assert.Equal((server.Uid, server.Uid), (a.Uid, b.Uid));
    }

    [Fact]
    public async Task A_wiped_server_is_refilled_by_clients_that_reconnect_by_themselves()
    {
        (Database a, Database b, Database wiped) = (Open(), Open(), Open());
        Hosted host = Own(new Hosted(Open()));
        await using SyncLink fromA = a.Connect(host.Url), fromB = b.Connect(host.Url);
        a.Root["before"] = 1;
        await SyncedAsync(fromA, fromB);

        host.Dispose();
        SyncStatus down = await fromA.WatchAsync(Cancellation).FirstAsync(status => status.State == SyncState.Waiting, Cancellation);
        Assert.Equal(SyncProblemKind.Unreachable, Assert.Single(down.Problems).Kind);
        a.Root["a"] = b.Root["b"] = 1;
        Own(new Hosted(wiped, port: host.Url.Port));

        Assert.True(SpinWait.SpinUntil(() => new[] { a, b, wiped }.All(db => db.Root.Count == 3), Patience));
        Assert.Equal(a.Uid, wiped.Uid);
    }

    [Fact]
    public async Task A_read_only_link_stops_failing_once_the_server_has_the_commits_by_another_way()
    {
        (Database server, Database client) = (Open(), Open());
        await using SyncLink link = client.Connect(Own(new Hosted(server, new SyncEndpointOptions { ReadOnly = true })).Url);
        await SyncedAsync(link);
        client.Root["mine"] = 1;
        Assert.Equal(SyncProblemKind.ReadOnly, (await Assert.ThrowsAsync<SyncException>(() => SyncedAsync(link))).Problem.Kind);
        Assert.Equal(SyncProblemKind.ReadOnly, (await Assert.ThrowsAsync<SyncException>(() => SyncedAsync(link))).Problem.Kind);

        server.ImportLog(LogOf(client));
        await SyncedAsync(link);
        Assert.Empty(link.Status.Problems);
    }

    [Fact]
    public async Task What_another_process_writes_to_the_servers_file_is_passed_on()
    {
        (Database server, Database client) = (Open("shared.varve"), Open());
        await using SyncLink link = client.Connect(Own(new Hosted(server)).Url);
        await SyncedAsync(link);
        Start(Child.Helper, "count", server.Path!, "3").Succeed();
        Assert.True(SpinWait.SpinUntil(() => client.Root.TryGetValue("count", out Value count) && count == 3, Patience));
    }

    [Fact]
    public async Task A_wait_fails_with_the_reason_when_more_than_the_network_is_in_the_way()
    {
        (Database server, Database stranger) = (Open(), Open());
        server.Root["server"] = stranger.Root["stranger"] = 1;
        Hosted host = Own(new Hosted(server, new SyncEndpointOptions { Token = "right" }));

        Assert.Equal(SyncProblemKind.Unauthorized, await RefusalAsync(Open().Connect(host.Url, "wrong")));
        Assert.Equal(SyncProblemKind.WrongEndpoint, await RefusalAsync(Open().Connect(new Uri(host.Url, "/elsewhere"), "right")));
        Assert.Equal(SyncProblemKind.DifferentDatabase, await RefusalAsync(stranger.Connect(host.Url, "right")));
        Assert.Throws<ArgumentException>(() => stranger.Connect(new Uri("ftp://127.0.0.1/")));

        await using SyncLink merging = stranger.Connect(host.Url, new SyncOptions { Token = "right", Merge = true });
        await SyncedAsync(merging);
        Assert.Equal(2, server.Root.Count);
    }

    [Fact]
    public async Task A_read_only_client_keeps_receiving_and_is_told_that_its_own_write_is_unsent()
    {
        (Database server, Database client) = (Open(), Open());
        server.Root["first"] = 1;
        await using SyncLink link = client.Connect(Own(new Hosted(server, new SyncEndpointOptions { Token = "writer", ReadOnlyToken = "reader" })).Url, "reader");
        await SyncedAsync(link);

        client.Root["mine"] = server.Root["second"] = 1;
        Assert.Equal(SyncProblemKind.ReadOnly, (await Assert.ThrowsAsync<SyncException>(() => SyncedAsync(link))).Problem.Kind);
        Assert.Equal((3, 2), (client.Root.Count, server.Root.Count));
    }

    [Fact]
    public async Task Disposing_the_database_closes_its_link_and_ends_a_wait()
    {
        Hosted gone = Own(new Hosted(Open()));
        gone.Dispose();
        Database db = Open();
        await using SyncLink link = db.Connect(gone.Url);
        Task waiting = SyncedAsync(link);
        db.Root["offline"] = 1;

        db.Dispose();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => waiting);
        Assert.Equal(SyncState.Closed, link.Status.State);
    }

    private static async Task SyncedAsync(params SyncLink[] links)
    {
        foreach (SyncLink link in links)
            await link.WaitUntilSyncedAsync(Cancellation).WaitAsync(Patience, Cancellation);
    }

    private static async Task<SyncProblemKind> RefusalAsync(SyncLink link)
    {
        await using (link)
            return (await Assert.ThrowsAsync<SyncException>(() => SyncedAsync(link))).Problem.Kind;
    }
}
