namespace Varve.Tests;

public sealed class ChainTests : Sandbox
{
    [Fact]
    public void Many_short_runs_share_one_chain_and_the_file_holds_no_secret()
    {
        for (int run = 0; run < 5; run++)
            Write("a.varve", run);

        Assert.Equal(1, Open("a.varve").Verify().Chains);
        string record = Assert.Single(Directory.GetFiles(PathOf("home"), "*", SearchOption.AllDirectories));
        Assert.Equal(-1, File.ReadAllBytes(PathOf("a.varve")).AsSpan().IndexOf(File.ReadAllBytes(record).AsSpan(^32..)));
        if (!OperatingSystem.IsWindows())
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(record));
    }

    [Fact]
    public void A_copy_of_a_file_and_its_original_both_keep_their_writes()
    {
        Write("a.varve", "before");
        File.Copy(PathOf("a.varve"), PathOf("b.varve"));
        Write("a.varve", "in the original");
        Write("b.varve", "in the copy");

        AssertMerge("a.varve", "b.varve", "before", "in the copy", "in the original");
    }

    [Fact]
    public void Restoring_a_backup_over_a_file_starts_a_new_chain()
    {
        Write("a.varve", "before");
        File.Copy(PathOf("a.varve"), PathOf("backup.varve"));
        Write("a.varve", "lost here");
        File.Copy(PathOf("a.varve"), PathOf("peer.varve"));
        File.Copy(PathOf("backup.varve"), PathOf("a.varve"), overwrite: true);
        Write("a.varve", "restored");

        AssertMerge("a.varve", "peer.varve", "before", "lost here", "restored");
    }

    [Fact]
    public void Each_author_and_each_open_handle_has_a_chain_of_its_own()
    {
        Write("a.varve", "first");
        Database[] handles = [Open("a.varve"), Open("a.varve"), Open("a.varve", Options with { Identity = "other" })];
        Array.ForEach(handles, db => db.Root["k"] = 1);

        Assert.Equal(["other", "tester", "tester", "tester"], handles[0].Log().Select(commit => commit.Identity));
        Assert.Equal(3, handles[0].Verify().Chains);
    }

    [Fact]
    public void A_home_that_cannot_be_written_costs_a_chain_and_nothing_else()
    {
        File.WriteAllText(PathOf("home"), "a file is in the way");
        Write("a.varve", 1);
        Write("a.varve", 2);
        Assert.Equal((2, 2), (Open("a.varve").Root.Count, Open("a.varve").Verify().Chains));
    }

    [Fact]
    public void A_clock_set_back_neither_stalls_nor_reorders_commits()
    {
        Database db = Open();
        db.Root["k"] = "first";
        Clock.Advance(TimeSpan.FromHours(-1));
        db.Root["k"] = "second";

        Assert.Equal("second", (string)db.Root["k"]);
        Assert.Equal([TestClock.Start + 1, TestClock.Start], db.Log().Select(commit => commit.Timestamp.Microseconds));
    }

    [Fact]
    public void An_edit_beats_what_its_writer_had_seen_from_a_faster_clock()
    {
        (Database fast, Database slow) = (Open(options: Options with { Clock = new TestClock(Clock.In(TimeSpan.FromMinutes(5)).Microseconds) }), Open());
        fast.Root["k"] = "fast";
        Exchange(fast, slow);
        Assert.Equal("fast", (string)slow.Root["k"]);

        slow.Root["k"] = "slow";
        Exchange(fast, slow);
        Assert.Equal(("slow", "slow"), ((string)fast.Root["k"], (string)slow.Root["k"]));
    }

    private void Write(string name, Key key)
    {
        using Database db = Open(name);
        db.Root[key] = true;
    }

    private void AssertMerge(string first, string second, params Key[] keys)
    {
        Database[] both = [Open(first), Open(second)];
        Exchange(both);
        Assert.All(both, db => Assert.Equal(keys, db.Root.Keys));
        Assert.All(both, AssertSound);
    }
}
