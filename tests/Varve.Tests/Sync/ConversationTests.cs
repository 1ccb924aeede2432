using Varve.Sync;

namespace Varve.Tests;

public sealed class ConversationTests : Sandbox
{
    [Theory, InlineData(false), InlineData(true)]
    public void Cut_after_any_message_a_link_reconnects_converges_and_goes_quiet(bool packs)
    {
        for (int cut = 0, whole = 1; cut <= whole; cut++)
        {
            (Database client, Database server) = Pair();
            Assert.All(Enumerable.Range(0, 3), i => client.Root[$"c{i}"] = server.Root[$"s{i}"] = new byte[i * 5000]);
            var first = new Line(client, server, new SyncRole(IsServer: true) { Packs = packs });
            for (int turn = 0; first.Delivered < cut && turn < 100; turn++)
                first.Step(turn % 2, most: 1);
            whole = first.Delivered == cut ? cut + 1 : 0;

            Line second = Line.Sync(client, server);
            Assert.Equal((6, 6), (client.Root.Count, server.Root.Count));
            Assert.All(second.Sides, side => Assert.True(side.Standing.IsCaughtUp));
            Assert.False(second.Step(0) | second.Step(1));
            Assert.True(whole > 0 || cut > 14, "The exchange was shorter than its bundles.");
        }
    }

    [Fact]
    public void Reconnecting_costs_what_is_missing_even_from_an_old_chain()
    {
        Assert.Equal(Cost(20), Cost(2000));

        (long, int) Cost(int shared)
        {
            (Database client, Database server) = Pair();
            Database old = Open(), busy = Open();
            old.Root["old"] = 1;
            Assert.All(Enumerable.Range(0, shared), i => busy.Root["busy"] = i);
            server.ImportLog(LogOf(old));
            Array.ForEach([server, client], db => db.ImportLog(LogOf(busy)));

            Line? line = null;
            long rows = RowsVisited(() => line = Line.Sync(client, server));
            Assert.Equal(1, (int)client.Root["old"]);
            return (rows, line!.Delivered);
        }
    }

    [Fact]
    public void Both_sides_make_a_path_offline_and_both_keys_survive()
    {
        (Database a, Database b) = Pair();
        a.Root.Path("settings/ui/theme").Value = "dark";
        b.Root.Path("settings/ui/font").Value = "serif";
        Line.Sync(a, b);
        Assert.All([a, b], db => Assert.Equal(["font", "theme"], db.Map("settings").Child<KeyMap>("ui").Keys));
    }

    [Theory, InlineData(0, "first"), InlineData(1, "first"), InlineData(2, "edited")]
    public void A_delete_an_edit_elsewhere_and_a_reset_end_on_a_value_that_someone_wrote(int editsAfter, string expected)
    {
        (Database a, Database b) = Pair();
        a.Map("m")["k"] = "first";
        Snapshot before = a.Snapshot();
        Line.Sync(a, b);
        List<Action> steps = [() => a.Map("m").Remove("k"), () => a.Map("m").Reset(before)];
        steps.Insert(editsAfter, () => b.Map("m")["k"] = "edited");
        foreach (Action step in steps)
        {
            Clock.Advance(TimeSpan.FromSeconds(1));
            step();
        }

        Line.Sync(a, b);
        Assert.All([a, b], db => Assert.Equal(expected, (string)db.Map("m")["k"]));
    }

    [Theory, InlineData(false), InlineData(true)]
    public void A_concurrent_move_and_removal_give_one_state_whichever_came_first(bool moveIsLater)
    {
        (Database a, Database b) = Pair();
        a.Sequence("s").AddRange(["one", "two"]);
        Line.Sync(a, b);
        Action[] steps = [() => a.Sequence("s").Move(0, 1), () => b.Sequence("s").RemoveAt(0)];
        steps[moveIsLater ? 1 : 0]();
        Clock.Advance(TimeSpan.FromSeconds(1));
        steps[moveIsLater ? 0 : 1]();

        Line.Sync(a, b);
        Assert.All([a, b], db => Assert.Equal<Value>(["two"], db.Sequence("s")));
    }

    [Fact]
    public void An_empty_side_adopts_the_others_uid_and_two_with_data_are_refused_unless_told_to_merge()
    {
        (Database server, Database first, Database fresh, Database stranger) = (Open(), Open(), Open(), Open());
        first.Root["first"] = stranger.Root["stranger"] = 1;
        Guid uid = first.Uid;
        Line.Sync(first, server);
        Line.Sync(fresh, server);
        Assert.All([server, fresh], db => Assert.Equal((uid, 1), (db.Uid, db.Root.Count)));

        SyncProblem refusal = Assert.Throws<SyncException>(() => Line.Sync(stranger, server)).Problem;
        Assert.Equal((SyncProblemKind.DifferentDatabase, 1, 1), (refusal.Kind, server.Root.Count, stranger.Root.Count));
        Assert.Contains("--merge", refusal.Message);

        new Line(stranger, server, clientRole: new SyncRole(IsServer: false) { WillMerge = true }).Settle();
        Assert.All([server, stranger], db => Assert.Equal((uid, 2), (db.Uid, db.Root.Count)));
    }

    [Fact]
    public void Two_databases_that_race_to_fill_an_empty_server_do_not_mix()
    {
        (Database server, Database a, Database b) = (Open(), Open(), Open());
        a.Root["a"] = b.Root["b"] = 1;
        var fromA = new Line(a, server);
        fromA.Step(0);
        fromA.Step(1);
        Line.Sync(b, server);

        Assert.Throws<SyncException>(fromA.Settle);
        Assert.Equal(["b"], server.Root.Keys);
        Assert.Equal(["a"], a.Root.Keys);
    }

    [Fact]
    public void A_braid_limits_what_is_served_and_is_followed_as_it_changes()
    {
        (Database client, Database server) = Pair();
        (Database open, Database secret) = (Open(), Open());
        open.Root["early"] = 1;
        open.Root["late"] = secret.Root["secret"] = 1;
        Exchange(server, open);
        server.ImportLog(LogOf(secret));
        var braid = Braid.Create(server, [new(open.Log().First().Chain, open.Log().First().Timestamp)]);
        var role = new SyncRole(IsServer: true) { Braid = braid };
        client.Root["own"] = 1;

        Line line = Line.Sync(client, server, role);
        Assert.Equal(["early", "own"], client.Root.Keys);
        Assert.True(server.Root.ContainsKey("own"));

        braid[open.Log().First().Chain] = Timestamp.Never;
        line.Settle();
        Assert.Equal(["early", "late", "own"], client.Root.Keys);
        Assert.Equal(0, Line.Sync(client, server, role).Sides[0].Standing.Sent.Bundles);
    }

    [Fact]
    public void A_chain_that_left_a_read_only_servers_braid_is_not_called_unsent()
    {
        (Database client, Database server) = Pair();
        server.Root["once served"] = 1;
        Line.Sync(client, server);

        var line = new Line(client, server, new SyncRole(IsServer: true) { Braid = Braid.Create(server, []), ReadOnly = true });
        line.Step(1, most: 1);
        Assert.Empty(line.Settle().Problems);
    }

    [Fact]
    public void Limits_that_were_read_before_a_braid_changed_are_known_to_be_stale()
    {
        Database server = Open();
        var braid = Braid.Create(server, []);
        var filter = new BraidFilter(braid);
        filter.IfChanged();
        Assert.True(server.Reads.Read(null, (reader, _) => filter.IsCurrentIn(reader)));

        braid[server.Log().First().Chain] = Timestamp.Never;
        Assert.False(server.Reads.Read(null, (reader, _) => filter.IsCurrentIn(reader)));
    }

    [Fact]
    public void A_client_that_set_out_empty_joins_only_the_first_database_it_meets()
    {
        (Database client, Database first, Database second) = (Open(), Open(), Open());
        var joining = new SyncRole(IsServer: false) { JoiningAs = client.Uid };
        client.Root["client"] = first.Root["first"] = second.Root["second"] = 1;

        new Line(client, first, clientRole: joining).Settle();
        Assert.Equal(SyncProblemKind.DifferentDatabase, Assert.Throws<SyncException>(new Line(client, second, clientRole: joining).Settle).Problem.Kind);
        Assert.Equal(["client", "first", "second"], first.Root.Keys.Concat(second.Root.Keys));
    }

    [Fact]
    public void A_bundle_from_the_future_holds_its_chain_alone_and_arrives_when_its_time_comes()
    {
        (Database honest, Database server) = Pair();
        Database early = Open(options: Options with { Clock = new TestClock(Clock.In(TimeSpan.FromHours(1)).Microseconds) });
        Line.Sync(early, server);
        honest.Root["honest"] = early.Root["early"] = 1;
        early.ImportLog(LogOf(honest));

        Line line = Line.Sync(early, server);
        Assert.Equal([(SyncProblemKind.FromTheFuture, true), (SyncProblemKind.FromTheFuture, false)], line.Problems.Select(problem => (problem.Kind, problem.ReportedByPeer)));
        Assert.Equal(["honest"], server.Root.Keys);
        Assert.InRange(server.Snapshot().Time.Microseconds, 0, TestClock.Start + 10);

        Clock.Advance(TimeSpan.FromMinutes(51));
        Assert.Equal(SyncProblemKind.Unreachable, Assert.Throws<SyncException>(line.Settle).Problem.Kind);
        Assert.Empty(Line.Sync(early, server).Problems);
        Assert.Equal(["early", "honest"], server.Root.Keys);
    }

    [Fact]
    public void A_peer_that_never_reads_its_acks_costs_one_for_each_chain()
    {
        var replies = new Replies();
        var chain = new ForeignChain(9, 1000);
        var bundle = new Varve.Bundles.Bundle(chain.Add(1001));
        for (int i = 0; i < 200_000; i++)
            replies.Acknowledge(bundle, separately: true);
        Assert.InRange(replies.TakeAll().Count, 1, 70_000);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void Mutated_messages_are_taken_or_refused_by_name_and_store_only_what_was_signed(bool packs)
    {
        Database source = Open();
        source.Root["a"] = source.Root["b"] = 1;
        source.Root["in pieces"] = new byte[5000];
        var speaker = new Conversation(source, new SyncRole(IsServer: false) { Packs = packs });
        speaker.Checkpoint();
        speaker.Receive(new Conversation(Open(), new SyncRole(IsServer: true)).Send());
        List<byte[]> messages = [.. speaker.Send(), .. speaker.Farewell(new SyncProblem(SyncProblemKind.Fork, "text", source.Log().First().Chain))];
        List<byte[]> signed = BundlesOf(source);

        Seeds.Run(3000, (random, _) =>
        {
            using Database db = Database.InMemory(Options);
            var listener = new Conversation(db, new SyncRole(IsServer: true));
            Exception? error = Record.Exception(() =>
            {
                listener.Receive(messages.Select(message => random.OneIn(4) ? random.Mutate(message) : message));
                listener.Send();
            });
            Assert.True(error is null or SyncException, error?.ToString());
            Assert.All(BundlesOf(db), bundle => Assert.Contains(signed, bundle.SequenceEqual));
        });
    }

    private (Database Client, Database Server) Pair()
    {
        (Database client, Database server) = (Open(), Open());
        Line.Sync(client, server);
        return (client, server);
    }
}
