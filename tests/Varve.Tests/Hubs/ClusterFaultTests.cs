namespace Varve.Tests;

public sealed class ClusterFaultTests : HubSandbox
{
    [Fact]
    public async Task No_acknowledged_commit_is_lost_to_a_killed_node_a_killed_leader_and_a_wiped_folder()
    {
        Nats = new NatsServers(PathOf("nats"), count: 3);
        int[] ports = [NatsServers.FreePort(), NatsServers.FreePort()];
        Child[] nodes = [Serve(0), Serve(1)];
        var options = new SyncOptions { Token = Start(Child.Command, "hub", "add-user", "admin", "ana", "--nats", Nats.Url).Succeed().Trim(), LongestRetryDelay = TimeSpan.FromSeconds(1) };
        HubClient[] clients = [.. ports.Select(port => Own(new HubClient(new Uri($"http://127.0.0.1:{port}"), options)))];
        Database published = Open();
        await (await clients[0].PublishAsync(published, "notes", cancellation: Soon)).DisposeAsync();

        // A writer leaves for good once it is acknowledged, so only the cluster can have kept its commits.
        (int[] acknowledged, bool stopping) = (new int[4], false);
        Task[] writers = [.. Enumerable.Range(0, acknowledged.Length).Select(writer => Task.Run(async () =>
        {
            while (!Volatile.Read(ref stopping))
            {
                using var replica = Database.InMemory(Options);
                await using SyncLink link = replica.Connect(clients[writer % 2].UrlOf("ana/notes"), options with { Merge = true });
                for (int i = 0; i < 10; i++)
                {
                    replica.Map($"writer {writer}")[acknowledged[writer]] = true;
                    await link.WaitUntilSyncedAsync(Soon);
                    Interlocked.Increment(ref acknowledged[writer]);
                    await Task.Delay(50);
                }
            }
        }))];

        await ProgressAsync(0, 1, 2, 3);
        nodes[0].Kill();
        await ProgressAsync(1, 3);
        int leader = int.Parse(await Nats.AskAsync(async jetStream => (await jetStream.GetStreamAsync("varve-0", cancellationToken: Soon)).Info.Cluster!.Leader!), null);
        Nats.Kill(leader);
        await ProgressAsync(1, 3);
        Directory.Delete(PathOf("node0"), recursive: true);
        nodes[0] = Serve(0);
        await ProgressAsync(0, 1, 2, 3);
        Nats.Start(leader);
        await ProgressAsync(0, 1, 2, 3);
        Volatile.Write(ref stopping, true);
        await Task.WhenAll(writers);

        nodes[1].Kill();
        Directory.Delete(PathOf("node1"), recursive: true);
        nodes[1] = Serve(1);
        foreach (HubClient client in clients)
        {
            Database copy = (await OpenSharedAsync(client)).Database;
            Assert.Equal(acknowledged, Enumerable.Range(0, acknowledged.Length).Select(writer => copy.Map($"writer {writer}").Count));
            AssertSound(copy);
        }

        Child Serve(int node)
        {
            Child child = Start(Child.Command, "hub", "serve", $"node{node}", "--nats", Nats.Url, "--nats-partitions", "1", "--port", $"{ports[node]}");
            Assert.StartsWith("Serving", child.ReadLine());
            return child;
        }

        async Task ProgressAsync(params int[] which)
        {
            int[] before = [.. acknowledged];
            await await Task.WhenAny([UntilAsync(() => which.All(writer => acknowledged[writer] >= before[writer] + 12)), .. writers]);
        }
    }
}
