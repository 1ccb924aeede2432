using System.Security.Cryptography;
using NATS.Client.JetStream.Models;
using NATS.Client.ObjectStore;
using Varve.Server;
using Varve.Server.Nats;

namespace Varve.Tests;

public sealed class LargeCommitTests : HubSandbox
{
    private const int MiB = 1 << 20;

    private int NatsPort => new Uri(Nats.Url).Port;

    [Fact]
    public async Task An_80_MiB_commit_reaches_another_node_with_NATS_40_ms_away_and_crosses_once()
    {
        Relay far = Own(new Relay(NatsPort) { RoundTrip = TimeSpan.FromMilliseconds(80) });
        (_, Database notes, SyncLink link) = await PublishAsync(await StartAsync(HubKind.Nats, cluster: Through(far)));
        notes.Transact(() =>
        {
            for (int part = 0; part < 10; part++)
                notes.Root[part] = RandomNumberGenerator.GetBytes(8 * MiB);
        });
        await link.WaitUntilSyncedAsync(Soon);
        Assert.InRange(far.Received, 0, MiB);

        Node other = await StartAsync(HubKind.Nats, folder: "other", cluster: Through(far));
        (HostedReplica copy, _, Action release) = await other.Hub.Replicas.LeaseAsync(other.Hub.Registry.Tagged("ana", "notes")!);
        await copy.CatchUpAsync(Soon);
        Assert.All(Enumerable.Range(0, 10), part => Assert.True(notes.Root[part] == copy.Database.Root[part]));
        release();
        Assert.InRange((await StoredAsync()).Bytes, 80 * MiB, 81 * MiB);
    }

    [Fact]
    public async Task A_transfer_that_makes_progress_outlasts_the_time_out()
    {
        Relay thin = Own(new Relay(NatsPort) { BytesPerSecond = MiB });
        await using Cluster cluster = await ConnectAsync(Through(thin) with { Patience = TimeSpan.FromSeconds(5) });
        byte[] log = RandomNumberGenerator.GetBytes(6 * MiB), other = RandomNumberGenerator.GetBytes(5 * MiB);
        await Nats.AskAsync(async jetStream =>
            await (await new NatsObjContext(jetStream).CreateObjectStoreAsync("varve-large", Soon)).PutAsync("old", other, Soon));

        Task putting = cluster.LargeLogs.PutAsync("new", log, () => { });
        Assert.Equal(other, await cluster.LargeLogs.GetAsync("old", () => { }, Soon));
        await putting;

        // The first release reads and writes through the library.
        Assert.Equal(log, await Nats.AskAsync(async jetStream =>
            await (await new NatsObjContext(jetStream).GetObjectStoreAsync("varve-large", Soon)).GetBytesAsync("new", Soon)));
    }

    [Fact]
    public async Task A_transfer_resumes_over_connections_that_keep_being_cut()
    {
        Relay broken = Own(new Relay(NatsPort) { CutAfter = 3 * MiB / 2 });
        await using Cluster cluster = await ConnectAsync(Through(broken));
        byte[] log = RandomNumberGenerator.GetBytes(3 * MiB);

        await cluster.LargeLogs.PutAsync("log", log, () => { });

        Assert.Equal(log, await cluster.LargeLogs.GetAsync("log", () => { }, Soon));
        Assert.InRange(broken.Connections, 4, 100);
        Assert.InRange((await StoredAsync()).Bytes, 3 * MiB, (3 * MiB) + 20_000);
    }

    [Fact]
    public async Task Nodes_that_store_one_log_together_keep_it_once()
    {
        await using Cluster first = await ConnectAsync(Cluster), second = await ConnectAsync(Cluster);
        byte[] log = RandomNumberGenerator.GetBytes(4 * MiB);
        Task[] purging = [first.LargeLogs.Abandoned.PurgeOwnAsync(), second.LargeLogs.Abandoned.PurgeOwnAsync()];

        await Task.WhenAll(first.LargeLogs.PutAsync("log", log, () => { }), second.LargeLogs.PutAsync("log", log, () => { }));

        await UntilSubjectsAsync(2);
        Assert.Equal(log, await first.LargeLogs.GetAsync("log", () => { }, Soon));
        Assert.DoesNotContain(purging, task => task.IsCompleted);
    }

    [Fact]
    public async Task An_upload_that_stops_moving_fails_and_its_chunks_are_purged_once_NATS_is_back()
    {
        Relay failing = Own(new Relay(NatsPort) { DownAfter = MiB });
        await using Cluster cluster = await ConnectAsync(Through(failing) with { Patience = TimeSpan.FromSeconds(3) });
        _ = cluster.LargeLogs.Abandoned.PurgeOwnAsync();

        HubException failure =
            await Assert.ThrowsAsync<HubException>(() => cluster.LargeLogs.PutAsync("log", new byte[4 * MiB], () => { }));
        Assert.Contains("not answering", failure.Message);
        Assert.InRange((await StoredAsync()).Bytes, MiB / 2, 2 * MiB);

        failing.DownAfter = long.MaxValue;
        await UntilSubjectsAsync(0);
    }

    [Fact]
    public async Task An_upload_that_rested_long_enough_to_be_swept_does_not_rely_on_those_chunks()
    {
        byte[] log = RandomNumberGenerator.GetBytes(MiB);
        await using Cluster cluster = await ConnectAsync(Cluster with { AbandonedAfter = TimeSpan.FromSeconds(6) });
        int steps = 0;

        await cluster.LargeLogs.PutAsync("log", log, () => Thread.Sleep(Interlocked.Increment(ref steps) == 1 ? 3200 : 0));

        Assert.InRange((await StoredAsync()).Bytes, 2 * MiB, 4 * MiB);
        Assert.Equal(log, await cluster.LargeLogs.GetAsync("log", () => { }, Soon));
    }

    [Fact]
    public async Task Chunks_that_a_dead_node_left_are_purged_and_named_ones_are_kept()
    {
        byte[] log = RandomNumberGenerator.GetBytes(MiB);
        await using Cluster cluster = await ConnectAsync(Cluster);
        await cluster.LargeLogs.PutAsync("kept", log, () => { });
        await cluster.JetStream.PublishAsync(LargeLogs.ChunkPrefix + "left", new byte[1000], cancellationToken: Soon);
        var heard = new HeardLog();

        await StartAsync(
            HubKind.Nats, new HubServerOptions { Logger = heard }, cluster: Cluster with { AbandonedAfter = TimeSpan.Zero });

        await UntilAsync(() => $"{heard}".Contains("Purged 1 chunks"));
        Assert.Equal(2, (await StoredAsync()).NumSubjects);
        Assert.Equal(log, await cluster.LargeLogs.GetAsync("kept", () => { }, Soon));
    }

    private static Task<Cluster> ConnectAsync(ClusterOptions options) => Server.Nats.Cluster.ConnectAsync(options, Soon);

    private ClusterOptions Through(Relay relay) => Cluster with { Url = $"nats://127.0.0.1:{relay.Port}" };

    private Task<StreamState> StoredAsync() =>
        Nats.AskAsync(async jetStream => (await jetStream.GetStreamAsync(LargeLogs.StreamName, cancellationToken: Soon)).Info.State);

    private async Task UntilSubjectsAsync(int count)
    {
        for (CancellationToken patience = Soon; (await StoredAsync()).NumSubjects != count;)
            await Task.Delay(50, patience);
    }
}
