using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace Varve.Tests;

public sealed class HistoryTests : Sandbox
{
    [Fact]
    public void A_keys_history_has_each_value_removal_and_clearing_newest_first()
    {
        Database db = Open();
        KeyMap map = db.Map("m");
        db.Transact("set", () => map["k"] = 1);
        db.Transact("twice", () => map["k"] = (int)(map["k"] = 2) + 1);
        db.Transact("remove", () => map.Remove("k"));
        db.Transact("again", () => map["k"] = 4);
        db.Transact("other", () => map["other"] = 0);
        db.Transact("clear", map.Clear);
        db.Transact("last", () => map["k"] = Value.Null);

        Assert.Equal(["last null", "clear gone", "again 4", "remove gone", "twice 3", "set 1"], map.History("k").Select(Describe));
        Assert.Equal(["twice 3", "set 1"], map.At(Moment.Back(5)).History("k").Select(Describe));

        static string Describe(Revision revision) => $"{revision.Commit.Comment} {(revision.Removed ? "gone" : revision.Value)}";
    }

    [Fact]
    public void Blame_names_who_wrote_each_entry_and_not_who_moved_it()
    {
        (Database a, Database b) = (Open(options: Options with { Identity = "a" }), Open(options: Options with { Identity = "b" }));
        a.Sequence("s").AddRange([1, 2]);
        Exchange(a, b);
        b.Sequence("s").Insert(1, 3);
        b.Sequence("s").Move(0, 2);

        Assert.Equal(["3 b", "2 a", "1 a"], b.Sequence("s").Blame().Select(entry => $"{entry.Value} {entry.Commit.Identity}"));
    }

    [Fact]
    public void The_log_of_a_path_has_the_commits_at_and_below_it_and_no_others()
    {
        Database db = Open();
        Set("a/b/c", 1);
        Set("a/x", 1);
        Set("doc", Value.ParseJson("""{"p": 1, "q": 1}"""));
        Set("doc/q", 2);
        Set("a/b/d", 1);
        db.Transact("delete a", () => db.Root.Remove("a"));
        Set("a/x", 2);

        Assert.Equal(["delete a", "a/b/d", "a/b/c"], Comments("a/b"));
        Assert.Equal(["a/x", "delete a", "a/b/d", "a/x", "a/b/c"], Comments("a"));
        Assert.Equal(["doc"], Comments("doc/p"));
        Assert.Equal(["a/x"], db.Map("a").Log().Select(commit => commit.Comment));
        Assert.Equal(["a/x", "a/b/c"], db.Log(db.Log().Single(commit => commit.Comment == "doc").Timestamp).Select(commit => commit.Comment));

        void Set(string path, Value value) => db.Transact(path, () => db.Root.Path(path).Value = value);

        IEnumerable<string?> Comments(string path) => db.Root.Path(path).Log().Select(commit => commit.Comment);
    }

    [Fact]
    public void A_diff_reports_real_moves_and_replacements_but_not_making_room_or_restoring()
    {
        Database db = Open();
        var list = Sequence.Create(db, ["a", "b", "c", "d"]);
        Snapshot start = db.Snapshot();

        list.Insert(2, "x");
        Assert.Equal(["Added >x"], Since(start));
        list.Move(0, 1);
        Assert.Equal(["Moved a>a"], Since(Moment.Back(1)));
        list[2] = "y";
        Assert.Equal(["Changed x>y"], Since(Moment.Back(1)));
        list.RemoveAt(3);
        list.Reset(start);
        Assert.Empty(Since(start));

        IEnumerable<string> Since(Moment moment) => db.Diff(moment).Select(difference => $"{difference.Kind} {difference.Before}>{difference.After}");
    }

    [Fact]
    public void A_diff_inside_a_transaction_takes_in_its_writes_and_so_does_a_reset()
    {
        Database db = Open();
        db.Root["k"] = 1;
        db.Transact(() =>
        {
            db.Root["k"] = 2;
            Assert.Equal(2, (int)Assert.Single(db.Diff(db.Snapshot())).After!.Value);
            db.Reset(db.Snapshot());
        });
        Assert.Equal(1, (int)db.Root["k"]);
    }

    [Fact]
    public void A_reset_reaches_a_key_a_container_or_all_it_points_to_and_no_further()
    {
        Database db = Open();
        (KeyMap top, KeyMap child, KeyMap apart) = (db.Map("top"), db.Map("top").Child<KeyMap>("child"), db.Map("apart"));
        SetAll(1);
        child["loop"] = top;
        Snapshot ones = db.Snapshot();
        SetAll(2);

        top.Reset("a", ones);
        Assert.Equal((1, 2, 2, 2), Values());
        top.Reset(ones);
        Assert.Equal((1, 1, 2, 2), Values());
        top.Reset(ones, recursive: true);
        Assert.Equal((1, 1, 1, 2), Values());
        db.Reset(Moment.Back(3));
        Assert.Equal((2, 2, 2, 2), Values());
        db.Root.Path("top/child").Reset(ones);
        Assert.Equal((1, 1, 1, 2), Values());

        void SetAll(int number) => db.Transact(() => top["a"] = top["b"] = child["a"] = apart["a"] = number);

        (int, int, int, int) Values() => ((int)top["a"], (int)top["b"], (int)child["a"], (int)apart["a"]);
    }

    [Theory]
    [InlineData("remove 1", 1, "abcd"), InlineData("remove 0", 0, "abcd"), InlineData("replace 1", 1, "abcd"), InlineData("replace 3", 3, "abcd"), InlineData("insert 0", 0, "xabcd")]
    [InlineData("remove 0,replace 1", 2, "bcd"), InlineData("remove 3,insert 3", 3, "abcdx"), InlineData("insert 4", 4, "abcd"), InlineData("insert 0", 4, null)]
    public void Resetting_an_index_restores_the_item_that_was_there_and_spares_its_neighbours(string edits, int index, string? expected)
    {
        Database db = Open();
        Sequence list = db.Sequence("list");
        list.AddRange(["a", "b", "c", "d"]);
        Snapshot before = db.Snapshot();
        foreach (string edit in edits.Split(','))
        {
            if (edit.StartsWith("insert", StringComparison.Ordinal))
                list.Insert(edit[^1] - '0', "x");
            else if (edit.StartsWith("remove", StringComparison.Ordinal))
                list.RemoveAt(edit[^1] - '0');
            else
                list[edit[^1] - '0'] = "x";
        }

        Exception? refusal = Record.Exception(() => db.Root.Path(["list", index]).Reset(before));
        Assert.Equal(expected, refusal is VarveException ? null : string.Concat(list));
    }

    [Fact]
    public void A_restored_edge_gets_its_properties_back()
    {
        Database db = Open();
        (Verb knows, Property since, Vertex person) = (Verb.Create(db), Property.Create(db), Vertex.Create(db));
        Edge edge = knows.Add(person, person, "self");
        since[edge] = 1999;
        knows.Remove(edge);
        knows.Reset(Moment.Back(1));

        Edge restored = Assert.Single(person.EdgesOut());
        Assert.Equal(("self", 1999), ((string)restored.Value!.Value, (int)since[restored]));
    }

    [Theory, MemberData(nameof(Backings))]
    public void A_subscriber_hears_each_commit_in_order_and_may_write_or_fail(Backing backing)
    {
        var logger = new Recorder();
        Database db = Open(backing, Options with { Logger = logger }), elsewhere = Open();
        db.Transact("too early", () => db.Root["k"] = 0);
        using var heard = new BlockingCollection<string?>();
        IDisposable subscription = db.Subscribe(commit =>
        {
            if (commit.Comment == "ask")
                db.Transact("answer", () => db.Root["k"] = 2);
            heard.Add(commit.Comment);
            throw new TimeoutException();
        });

        db.Transact("ask", () => db.Root["k"] = 1);
        Assert.Equal(("ask", "answer"), (Next(), Next()));
        elsewhere.Transact("received", () => elsewhere.Root["k"] = 3);
        Exchange(db, elsewhere);
        Assert.Equal("received", Next());

        subscription.Dispose();
        using IDisposable later = db.Subscribe(_ => heard.Add("only the later one"));
        db.Root["k"] = 4;
        Assert.Equal("only the later one", Next());
        Assert.IsType<TimeoutException>(logger.Errors.First());

        string? Next() => heard.TryTake(out string? comment, Patience) ? comment : throw new TimeoutException();
    }

    [Fact]
    public async Task Watching_resumes_from_a_snapshot_hears_other_processes_and_ends_at_disposal()
    {
        Database db = Open("watched.varve");
        Snapshot start = db.Snapshot();
        db.Root["count"] = 0;
        Start(Child.Helper, "count", db.Path!, "5");

        var counts = new List<int>();
        using var deadline = new CancellationTokenSource(Patience);
        await foreach (Commit commit in db.WatchAsync(start, deadline.Token))
        {
            counts.Add((int)db.Root.At(commit.After)["count"]);
            if (counts.Count == 6)
                db.Dispose();
        }

        Assert.Equal([0, 1, 2, 3, 4, 5], counts);
    }

    private sealed class Recorder : ILogger
    {
        public ConcurrentQueue<Exception?> Errors { get; } = [];

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) => Errors.Enqueue(exception);
    }
}
