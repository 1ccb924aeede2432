namespace Varve.Tests;

public sealed class RepairTests : Sandbox
{
    [Theory, InlineData(false, false), InlineData(true, false), InlineData(false, true), InlineData(true, true)]
    public void A_fork_is_named_other_chains_go_on_and_a_repair_loses_neither_sides_writes(bool sameTimestamps, bool encrypted)
    {
        DatabaseOptions options = Options with { Keys = encrypted ? [EncryptionKey.Create()] : [] };
        (Database restored, Database server) = Fork(options, sameTimestamps);
        Database bystander = Open(options: options);
        bystander.Root["bystander"] = 1;
        restored.ImportLog(LogOf(bystander));
        Snapshot shared = restored.Log().Last().After;

        Assert.Equal([SyncProblemKind.Fork], Line.Sync(restored, server).Problems.Select(problem => problem.Kind).Distinct());
        Assert.Equal((true, false), (server.Root.ContainsKey("bystander"), server.Root.ContainsKey("ours")));

        List<string> before = State.Of(restored);
        Repair repair = Line.Repair(restored, server);
        Assert.Empty(Line.Sync(restored, server).Problems);

        Assert.Equal((3, PathOf("machine.varve.before-repair")), (repair.Commits, repair.KeptPath));
        State.AssertEqual(before, State.Of(Open("machine.varve.before-repair")));
        State.AssertEqual(State.Of(server), State.Of(restored));
        Assert.Equal<Value>(["ours 2", "ours 1"], (Sequence)server.Root["ours"]);
        Assert.Equal<Value>(["theirs 2", "theirs 1"], (Sequence)server.Root["theirs"]);
        Assert.Equal((11m, "machine"), (server.Named<Accumulator>("sum").Total, server.Root.History("ours").First().Commit.Identity));
        Assert.Equal(["shared"], restored.Root.At(shared).Keys);
        Assert.All(server.Log(), commit => Assert.Equal(encrypted, commit.IsEncrypted));
        Assert.All([restored, server], AssertSound);
        Assert.Equal(0, Line.Repair(restored, server).Commits);
    }

    [Fact]
    public async Task Insertions_made_under_a_wrong_clock_keep_their_places_among_sound_and_stranded_items()
    {
        var wrong = new TestClock();
        Database db = Open(options: Options with { Clock = wrong });
        Sequence list = db.Sequence("list");
        list.AddRange(["a", "d"]);
        wrong.Now = new DateTimeOffset(2099, 1, 1, 0, 0, 0, TimeSpan.Zero);
        list.AddRange(["g", "j"]);
        Array.ForEach(
            [(1, "c"), (1, "b"), (4, "f"), (4, "e"), (7, "h"), (8, "i")], edit => list.Insert(edit.Item1, edit.Item2));
        list[6] = "G";

        wrong.Now = Clock.Now;
        Assert.Equal(8, (await db.RepairAsync(cancellation: Cancellation)).Commits);
        Assert.Equal("abcdefGhij", string.Concat(list));
        AssertSound(db);
    }

    [Fact]
    public void Two_replicas_on_the_same_side_of_a_fork_make_its_commits_again_only_once()
    {
        (Database restored, Database server) = Fork(Options, sameTimestamps: false);
        Database follower = Open();
        Line.Sync(follower, restored);
        ((Sequence)follower.Root["ours"]).Add("added by the follower");

        foreach (Database db in new[] { restored, follower })
        {
            Line.Repair(db, server);
            Assert.Empty(Line.Sync(db, server).Problems);
        }

        Assert.Equal(11m, server.Named<Accumulator>("sum").Total);
        Assert.Equal<Value>(["ours 2", "ours 1", "added by the follower"], (Sequence)follower.Root["ours"]);
    }

    [Fact]
    public void Originals_that_come_back_after_a_repair_are_not_made_again_a_second_time()
    {
        (Database restored, Database server) = Fork(Options, sameTimestamps: false);
        Database follower = Open();
        Line.Sync(follower, restored);
        Line.Repair(restored, server);
        Line.Sync(restored, follower);

        foreach (Database db in new[] { restored, follower })
        {
            Line.Repair(db, server);
            Assert.Empty(Line.Sync(db, server).Problems);
        }

        Assert.All([server, restored, follower], db => Assert.Equal(11m, db.Named<Accumulator>("sum").Total));
    }

    [Theory, MemberData(nameof(Backings))]
    public async Task Writes_dated_2099_move_no_clock_and_get_through_after_a_repair(Backing backing)
    {
        var wrong = new TestClock();
        (Database db, Database server) = (Open(backing, Options with { Clock = wrong }), Open());
        db.Sequence("list").AddRange(["a", "b"]);
        wrong.Now = new DateTimeOffset(2099, 1, 1, 0, 0, 0, TimeSpan.Zero);
        Sequence list = db.Sequence("list");
        list.AddRange(Enumerable.Range(0, 20).Select(i => (Value)i));
        list.Insert(2, "between the years");
        list.Move(5, 10);
        var vertex = Vertex.Create(db);
        db.Named<Property>("since")[db.Named<Verb>("knows").Add(vertex, vertex)] = 2099;
        db.Sequence("timed").Add("for a minute", expiry: wrong.In(TimeSpan.FromMinutes(1)));
        db.Sequence("timed").Add("in a minute", delayUntil: wrong.In(TimeSpan.FromMinutes(1)));
        wrong.Now = Clock.Now;
        db.Transact("after the clock was put right", () => list.RemoveAt(7));
        Value[] written = [.. list];

        Assert.Contains(Line.Sync(db, server).Problems, problem => problem.Kind == SyncProblemKind.FromTheFuture && problem.Message.Contains("repair", StringComparison.Ordinal));
        Assert.Equal((2, true), (server.Sequence("list").Count, server.Snapshot().Time < Clock.In(TimeSpan.FromSeconds(1))));

        Assert.Equal(9, (await db.RepairAsync(cancellation: Cancellation)).Commits);
        db.Root["later"] = 1;
        Assert.Empty(Line.Sync(db, server).Problems);

        Assert.Equal(written, server.Sequence("list").ToArray());
        Edge edge = server.Named<Verb>("knows").Single();
        Assert.Equal((true, 2099), (server.Get<Vertex>(edge.Source).IsAlive, (int)server.Named<Property>("since")[edge]));
        Assert.Contains(server.Log(), commit => commit.Comment == "after the clock was put right");
        Assert.InRange(db.Snapshot().Time.Microseconds, 0, Clock.In(TimeSpan.FromSeconds(1)).Microseconds);
        Assert.Equal<Value>(["for a minute"], server.Sequence("timed"));
        Assert.Equal<Value>(["in a minute"], server.Sequence("timed").At(Clock.In(TimeSpan.FromSeconds(61))));
        AssertSound(db);
    }

    private static void WriteSide(Database db, string name, decimal amount)
    {
        db.Transact(() => db.Root[name] = Sequence.Create(db, [$"{name} 1", $"{name} 2"]));
        ((Sequence)db.Root[name]).Move(0, 1);
        db.Named<Accumulator>("sum").Add(amount);
    }

    // Restores a machine, signing key and all, after the server has heard more from it.
    private (Database Restored, Database Server) Fork(DatabaseOptions options, bool sameTimestamps)
    {
        Database server = Open(options: options);
        options = options with { Identity = "machine" };
        using (Database db = Open("machine.varve", options))
            db.Root["shared"] = 1;
        (string Path, byte[] Bytes)[] image = [.. Directory.GetFiles(PathOf("home"), "*", SearchOption.AllDirectories).Append(PathOf("machine.varve")).Select(path => (path, File.ReadAllBytes(path)))];
        using (Database db = Open("machine.varve", options))
        {
            WriteSide(db, "theirs", 1);
            Line.Sync(db, server);
        }

        Array.ForEach(image, file => File.WriteAllBytes(file.Path, file.Bytes));
        Clock.Advance(TimeSpan.FromSeconds(sameTimestamps ? 0 : 1));
        Database restored = Open("machine.varve", options);
        WriteSide(restored, "ours", 10);
        return (restored, server);
    }
}
