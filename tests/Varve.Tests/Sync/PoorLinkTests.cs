using Varve.Bundles;
using Varve.Storage;
using Varve.Sync;

namespace Varve.Tests;

/// <summary>Slow, cut and stalled links, in simulated time and with the default time-outs.</summary>
public sealed class PoorLinkTests : Sandbox
{
    private readonly Random _random = new(15);

    [Theory]
    [InlineData(true, true, 4000), InlineData(false, true, 4000), InlineData(true, true, 300)]
    [InlineData(true, false, 4000), InlineData(false, false, 4000)]
    public void A_large_commit_crosses_a_slow_link_on_one_connection(bool upwards, bool packs, int bytesPerSecond)
    {
        (Database client, Database server) = Pair();
        (upwards ? client : server).Root["photo"] = Noise(800_000);
        var line = new Line(client, server, new SyncRole(IsServer: true) { Packs = packs });

        for (int seconds = 0; !line.IsCaughtUp; seconds++)
        {
            Assert.InRange(seconds, 0, 830_000 / bytesPerSecond);
            line.Trickle(bytesPerSecond);
        }

        Assert.Equal(client.Root["photo"], server.Root["photo"]);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void Progress_counts_the_bytes_that_have_arrived_and_not_those_in_buffers(bool upwards)
    {
        (Database client, Database server) = Pair();
        (upwards ? client : server).Root["photo"] = Noise(800_000);
        var line = new Line(client, server);
        for (int seconds = 0; seconds < 100; seconds++)
            line.Trickle(4000);

        Standing half = line.Sides[0].Standing;
        long moved = half.Sent.Bytes + half.Received.Bytes;
        Assert.InRange(moved, 360_000, 400_000);
        Assert.Equal(BundlesOf(upwards ? client : server).Sum(bundle => bundle.Length), moved + half.Remaining.Bytes);
        Assert.Equal(default, line.Settle().Sides[0].Standing.Remaining);
    }

    [Theory, InlineData(true, 600_000), InlineData(false, 600_000), InlineData(true, 20_000), InlineData(false, 6000)]
    public void A_commit_longer_than_any_connection_resumes_and_what_follows_it_arrives(bool upwards, int cutAfter)
    {
        (Database client, Database server) = Pair();
        Database writer = upwards ? client : server;
        writer.Root["photo"] = Noise(1_000_000);
        writer.Root["after"] = 1;

        int connections = 1;
        while (!new Line(client, server).RunUntilCut(cutAfter))
            Assert.InRange(++connections, 0, 1 + (1_500_000 / cutAfter));

        Assert.Equal(State.Of(client), State.Of(server));
        Assert.Equal(2, server.Root.Count);
        Assert.All([client, server], db => Assert.Empty(Unfinished(db)));
    }

    [Fact]
    public void A_transfer_resumes_after_both_sides_are_killed_and_from_another_replica()
    {
        (Database mirror, Database server) = Pair();
        server.Root["photo"] = Noise(1_000_000);
        Line.Sync(mirror, server);
        using (Database phone = Open("phone.varve"))
        {
            var line = new Line(phone, server);
            for (int seconds = 0; seconds < 8; seconds++)
                line.Trickle(100_000);
        }

        Database reopened = Open("phone.varve");
        Assert.InRange(Line.Sync(reopened, mirror).Carried, 200_000, 400_000);
        Assert.Equal(server.Root["photo"], reopened.Root["photo"]);
        AssertSound(reopened);
    }

    [Fact]
    public void A_client_that_is_back_before_the_server_has_noticed_the_cut_loses_nothing()
    {
        (Database client, Database server) = Pair();
        client.Root["photo"] = Noise(1_000_000);
        var halfOpen = new Line(client, server);
        halfOpen.Step(1);
        halfOpen.Trickle(600_000);

        Assert.Empty(Unfinished(server));
        Assert.InRange(Line.Sync(client, server).Carried, 400_000, 450_000);
        Assert.Equal(client.Root["photo"], server.Root["photo"]);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void Connections_that_get_further_are_told_from_those_that_cannot(bool upwards)
    {
        int FruitlessOf(bool packs)
        {
            (Database client, Database server) = Pair();
            (upwards ? client : server).Root["photo"] = Noise(1_000_000);
            Headway earlier = default;
            return Enumerable.Range(0, 8).Count(_ =>
            {
                // No receipt gets back before the cut.
                var role = new SyncRole(IsServer: true) { Packs = packs };
                var line = new Line(client, server, role) { Delivers = message => message is not SyncMessage.Receipt };
                Assert.False(line.RunUntilCut(100_000));
                Headway headway = line.Sides[0].Standing.Headway;
                bool gotFurther = headway.IsBeyond(earlier);
                earlier = headway;
                return !gotFurther;
            });
        }

        Assert.InRange(FruitlessOf(packs: true), 0, 1);
        Assert.InRange(FruitlessOf(packs: false), 7, 8);
    }

    [Fact]
    public void A_false_start_under_a_true_name_costs_one_connection_and_blames_nobody()
    {
        (Database client, Database server) = Pair();
        client.Root["photo"] = Noise(100_000);
        byte[] bundle = BundlesOf(client).MaxBy(bytes => bytes.Length)!;
        Plant(server, new Bundle(bundle).Id, Crypto.Hash(bundle), bundle.Length, held: 50_000);

        Assert.Equal(SyncProblemKind.Unreachable, Assert.Throws<SyncException>(() => Line.Sync(client, server)).Problem.Kind);
        Line.Sync(client, server);
        Assert.Equal(client.Root["photo"], server.Root["photo"]);
    }

    [Fact]
    public void Unfinished_commits_are_bounded_in_number_size_and_age()
    {
        Database server = Open();
        void PlantAnother(int held)
        {
            Plant(server, new BundleId(7, 7, 7), Noise(32), Limits.CommitBytes, held);
            Clock.Advance(TimeSpan.FromMinutes(2));
        }

        for (int i = 1; i <= 70; i++)
            PlantAnother(i);
        Assert.Equal(Enumerable.Range(7, 64), Unfinished(server).Select(bundle => bundle.Held).Order());

        PlantAnother(130 << 20);
        PlantAnother(127 << 20);
        Assert.Equal([127 << 20], Unfinished(server).Select(bundle => bundle.Held));

        Clock.Advance(TimeSpan.FromDays(7));
        Line.Sync(Open(), server);
        Assert.InRange(server.Reads.Read(null, (reader, _) => MetaBytes(reader)), 1, 100);
    }

    [Fact]
    public void The_start_of_a_commit_that_came_by_another_way_is_dropped()
    {
        (Database client, Database server) = Pair();
        client.Root["photo"] = Noise(100_000);
        new Line(client, server).RunUntilCut(50_000);
        Assert.Single(Unfinished(server));

        server.ImportLog(LogOf(client));
        Assert.InRange(Line.Sync(client, server).Carried, 1, 1000);
        Assert.Empty(Unfinished(server));
    }

    [Theory, InlineData(true, 1), InlineData(false, 1), InlineData(false, 200_000)]
    public void A_peer_that_never_acknowledges_is_named_after_thirty_seconds_however_much_else_it_sends(bool packs, int bytes)
    {
        (Database client, Database server) = Pair();
        client.Root["note"] = Noise(bytes);
        var role = new SyncRole(IsServer: true) { Packs = packs };
        var line = new Line(client, server, role) { Delivers = message => message is not SyncMessage.Ack };
        (int seconds, SyncProblem problem) = RunToProblem(line, eachSecond: () => server.Root["chatter"] = Noise(8));

        Assert.Equal((SyncProblemKind.Stalled, true), (problem.Kind, server.Root.ContainsKey("note")));
        Assert.Contains("30 seconds: the peer has not acknowledged", problem.Message);
        Assert.InRange(seconds, 30, 33);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void An_ack_that_is_queued_behind_a_long_download_is_waited_for(bool packs)
    {
        (Database client, Database server) = Pair();
        server.Root["photo"] = Noise(800_000);
        var line = new Line(client, server, new SyncRole(IsServer: true) { Packs = packs });
        for (int seconds = 0; seconds < 215; seconds++)
        {
            if (seconds == 5)
                client.Root["note"] = 1;
            line.Trickle(4000);
        }

        Assert.Equal((true, 2), (line.IsCaughtUp, client.Root.Count));
    }

    [Fact]
    public void A_peer_without_receipts_is_doubted_after_the_time_out_and_given_time_only_for_what_is_unacknowledged()
    {
        (Database client, Database server) = Pair();
        bool isUp = true;
        var line = new Line(client, server, new SyncRole(IsServer: true) { Packs = false }) { Delivers = _ => isUp };
        client.Root["first"] = Noise(2_000_000);
        line.Settle();
        isUp = false;
        client.Root["second"] = Noise(20 * 2048);

        var doubted = new List<bool>();
        (int seconds, SyncProblem problem) = RunToProblem(line, () => doubted.Add(line.Sides[0].Standing.Doubt is not null));
        Assert.Equal((50, SyncProblemKind.Unreachable, 30), (seconds, problem.Kind, doubted.IndexOf(true)));
    }

    [Fact]
    public void A_peer_that_never_ends_its_catch_up_is_named_too()
    {
        (Database client, Database server) = Pair();
        var line = new Line(client, server) { Delivers = message => message is not SyncMessage.InitialBundlesSent };
        Assert.Contains("has not finished sending", RunToProblem(line).Problem.Message);
    }

    [Theory, InlineData(true, 30), InlineData(false, 45)]
    public void An_idle_link_stays_up_for_hours_and_a_dead_one_counts_as_an_outage(bool hasUnsent, int expectedSeconds)
    {
        (Database client, Database server) = Pair();
        bool isUp = true;
        var line = new Line(client, server) { Delivers = _ => isUp };
        for (int second = 0; second < 7200; second++)
            line.Trickle(1000);
        Assert.InRange(line.Carried, 1, 10_000);

        line.Sides[0].Checkpoint();
        line.Settle();
        isUp = false;
        if (hasUnsent)
            client.Root["note"] = 1;
        (int seconds, SyncProblem problem) = RunToProblem(line);
        Assert.Equal((SyncProblemKind.Unreachable, expectedSeconds), (problem.Kind, seconds));
    }

    [Fact]
    public void Many_small_commits_are_compressed_together()
    {
        (Database client, Database server) = Pair();
        for (int i = 0; i < 500; i++)
            client.Root[$"note {i}"] = string.Concat(Enumerable.Range(0, 100).Select(word => $"word{word} "));
        Assert.InRange(Line.Sync(client, server).Carried, 1, LogOf(client).Length / 4);
        Assert.Equal(500, server.Root.Count);
    }

    [Fact]
    public void A_pack_may_not_expand_past_its_limit_whether_or_not_it_says_its_size()
    {
        byte[] bomb = new byte[PackCodec.MostUnpackedBytes + 1];
        using var unsized = new MemoryStream();
        using (var compressing = new ZstdSharp.CompressionStream(unsized))
            compressing.Write(bomb);
        var writer = new ProtoWriter();
        writer.Bytes(PackCodec.PackTag, unsized.ToArray());

        Assert.Equal(SyncProblemKind.TooLarge, RefusalOf(PackCodec.Pack(bomb)));
        Assert.Equal(SyncProblemKind.TooLarge, RefusalOf(writer.Written.ToArray()));
    }

    [Fact]
    public void Pieces_are_refused_out_of_turn_under_a_wrong_hash_and_on_a_read_only_link()
    {
        byte[] bytes = Noise(100), hash = Crypto.Hash(bytes);
        Assert.Equal(SyncProblemKind.Malformed, RefusalOf(Piece(hash, bytes, 0, 10), Piece(hash, bytes, 20, 10)));
        Assert.Equal(SyncProblemKind.Malformed, RefusalOf(Piece(hash, bytes, 0, 10), Piece(hash, Noise(200), 10, 150)));
        Assert.Equal(SyncProblemKind.Malformed, RefusalOf(Piece(Noise(32), bytes, 0, 100)));
        Assert.Equal(SyncProblemKind.TooLarge, RefusalOf(Piece(hash, new byte[Limits.CommitBytes + 1], 0, 10)));

        (Database client, Database server) = Pair();
        Conversation viewed = Line.Sync(client, server, new SyncRole(IsServer: true) { ReadOnly = true }).Sides[1];
        SyncException refusal = Assert.Throws<SyncException>(() => viewed.Receive([Piece(hash, bytes, 0, 10)]));
        Assert.Equal(SyncProblemKind.ReadOnly, refusal.Problem.Kind);
    }

    private static (int Seconds, SyncProblem Problem) RunToProblem(Line line, Action? eachSecond = null)
    {
        int seconds = 0;
        SyncException ended = Assert.Throws<SyncException>(() =>
        {
            while (++seconds < 1000)
            {
                eachSecond?.Invoke();
                line.Trickle(100_000);
            }
        });
        return (seconds, ended.Problem);
    }

    private static List<UnfinishedBundle> Unfinished(Database db) =>
        db.Reads.Read(null, (reader, _) => UnfinishedBundles.All(reader));

    private static long MetaBytes(Reader reader)
    {
        long bytes = 0;
        using Cursor rows = reader.Open(Table.Meta, []);
        for (bool more = rows.First(); more; more = rows.Next())
            bytes += rows.Value.Length;
        return bytes;
    }

    private static byte[] Piece(byte[] hash, byte[] whole, int offset, int size)
    {
        var writer = new ProtoWriter();
        PackCodec.WritePiece(writer, new BundleId(7, 7, 7), hash, whole, offset, size);
        return writer.Written.ToArray();
    }

    /// <summary>Leaves a replica with the start of a bundle, all zeros.</summary>
    private static void Plant(Database db, BundleId id, byte[] hash, int length, int held)
    {
        var reassembly = new Reassembly(db);
        reassembly.Add(new SyncMessage.Piece(id, hash, length, Offset: 0, new byte[held]));
        reassembly.End();
    }

    private SyncProblemKind RefusalOf(params byte[][] messages)
    {
        Conversation server = Line.Sync(Open(), Open()).Sides[1];
        return Assert.Throws<SyncException>(() => server.Receive(messages)).Problem.Kind;
    }

    private byte[] Noise(int length)
    {
        byte[] bytes = new byte[length];
        _random.NextBytes(bytes);
        return bytes;
    }

    private (Database Client, Database Server) Pair()
    {
        (Database client, Database server) = (Open(), Open());
        Line.Sync(client, server);
        return (client, server);
    }
}
