using System.Text.Json;

namespace Varve.Tests;

public sealed class CommandTests : CommandSandbox
{
    [Fact]
    public void Set_get_and_delete_walk_paths_and_keep_values_exact()
    {
        Ok("set", "settings/ui/theme", "dark", "--text");
        Ok("set", "settings/size", "-1.0");
        Ok("set", "@at", """{"$bytes": "AP8="}""");
        Input = [0xEF, 0xBB, 0xBF, .. "[12345678901234567890123, null]"u8];
        Ok("set", "list", "-");

        Assert.Equal("""{"@at":{"$bytes":"AP8="},"list":[12345678901234567890123,null],"settings":{"size":-1.0,"ui":{"theme":"dark"}}}""", Ok("get"));
        Assert.Equal("null", Ok("get", "list/1"));
        Ok("delete", "settings/ui");
        Assert.Equal("""{"size":-1.0}""", Ok("get", "settings"));
        Assert.Contains("nothing at 'settings/ui'", Fails(1, "get", "settings/ui"));
        Assert.Contains("nothing at 'settings/ui'", Fails(1, "delete", "settings/ui"));
        Assert.Equal("OK: 5 commits in 1 chain; signatures, links and indexes are sound.", Ok("verify"));
    }

    [Theory]
    [InlineData("-1", "2"), InlineData("-2", "1"), InlineData("-0", "3"), InlineData("now", "3"), InlineData("90s ago", "2"), InlineData("2 minutes 1s ago", "1")]
    [InlineData("1800000060000000", "1"), InlineData("1800000060000001", "2"), InlineData("2027-01-15T08:01:30Z", "2"), InlineData("2027-01-15T10:00:30+02:00", "1")]
    public void A_moment_is_commits_back_microseconds_a_time_or_a_phrase(string moment, string expected)
    {
        Array.ForEach(["1", "2", "3"], number => Ok("set", "k", number));
        Assert.Equal(expected, Ok("get", "k", "--as-of", moment));
    }

    [Fact]
    public void Log_diff_blame_and_reset_tell_and_undo_the_story()
    {
        Ok("set", "a/x", "1", "-m", "one");
        Ok("set", "b", "true");
        Ok("set", "a/x", "2", "-m", "two\u001b[2J");

        Assert.Equal(
            [(TestClock.Start + 120_000_000, "tester", "two\u001b[2J"), (TestClock.Start + 60_000_000, "tester", null)],
            JsonElement.Parse(Ok("log", "--json", "--limit", "2")).EnumerateArray()
                .Select(commit => (commit.GetProperty("timestamp").GetInt64(), commit.GetProperty("identity").GetString(), commit.GetProperty("comment").GetString())));
        Assert.Equal(["-0 two\\u001b[2J", "-2 one"], Ok("log", "a").Split('\n').Select(line => line.Split('\t')).Select(cells => $"{cells[0]} {cells[4]}"));
        Assert.Equal("a/x\t1\t2027-01-15T08:00:00.000000Z\ttester\tone", Ok("blame", "a", "--as-of", "-1"));
        Assert.Equal(["+ b true", "~ a/x 1 -> 2"], Ok("diff", "-2").Split('\n').Order(StringComparer.Ordinal));
        Assert.Matches("""^\[\{"change":"removed","path":"b",.*"before":true\}\]$""", Ok("diff", "-1", "-2", "--json"));

        Ok("reset", "a", "--to", "-2");
        Assert.Equal("""{"a":{"x":1},"b":true}""", Ok("get"));
        Ok("reset", "--to", "-4");
        Assert.Equal("{}", Ok("get"));
        Ok("reset", "--to", "-1");
        Assert.Equal("""{"a":{"x":1},"b":true}""", Ok("get"));
    }

    [Fact]
    public void Get_shows_a_cycle_as_a_reference_and_any_container_when_asked_for_it()
    {
        using (Database db = Open("test.varve"))
        {
            db.Root["self"] = db.Root;
            db.Named<Accumulator>("sum").Add(2.5m);
            db.Named<KeySet>("tags").UnionWith(["b", 1]);
        }

        Assert.StartsWith("""{"self":{"$ref":"FFFFFFFFFFFFF-FFFFFFFFFFF-00000004"},"sum":{"$ref":""", Ok("get"));
        Assert.Equal(("2.5", """[1,"b"]"""), (Ok("get", "self/sum"), Ok("get", "tags")));
    }

    [Theory]
    [InlineData("get"), InlineData("log"), InlineData("blame"), InlineData("diff", "-0"), InlineData("export"), InlineData("verify")]
    public void A_command_that_only_reads_makes_and_changes_no_file(string command, params string[] arguments)
    {
        Assert.Contains("no database at", Fails(1, command, arguments));
        Assert.Empty(Directory.GetFileSystemEntries(Folder));

        using (Database db = Open())
        {
            db.Root["k"] = 1;
            db.Backup(Db);
        }

        byte[] before = File.ReadAllBytes(Db);
        Ok(command, arguments);
        Assert.Equal([Db], Directory.GetFileSystemEntries(Folder));
        Assert.Equal(before, File.ReadAllBytes(Db));
    }

    [Theory]
    [InlineData(2, "VALUE is missing", "set", "k"), InlineData(2, "no option '--jsno'", "log", "--jsno"), InlineData(2, "--to", "reset"), InlineData(2, "not a moment", "diff", "soon")]
    [InlineData(2, "write -3", "get", "--as-of", "3"), InlineData(2, "takes a count", "log", "--limit", "-1"), InlineData(2, "xml", "export", "--format", "xml")]
    [InlineData(1, "add --text", "set", "k", "dark"), InlineData(1, "path is empty", "set", "/", "1"), InlineData(1, "no database", "delete", "k"), InlineData(1, "no database", "reindex")]
    [InlineData(1, "no database", "reset", "--to", "-1"), InlineData(1, "no file", "import", "absent.csv")]
    public void A_failure_is_one_message_with_its_status_and_makes_no_file(int status, string cause, string command, params string[] arguments) =>
        Assert.Contains(cause, Fails(status, command, arguments));

    [Fact]
    public void A_file_that_is_no_database_is_left_alone_by_every_command()
    {
        File.WriteAllText(Db, "notes, not a database");
        Assert.All<string[]>(
            [["set", "k", "1"], ["get"], ["verify"], ["reindex"], ["backup", PathOf("copy")], ["import", Recording("tour.binlog")]],
            line => Assert.Contains("not a Varve database", Fails(1, line[0], line[1..])));
        Assert.Equal([Db], Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public void Both_exports_and_a_backup_carry_the_database_to_another_file()
    {
        Assert.Equal("Imported 52 new commits.", Ok("import", Recording("tour.binlog")));
        Assert.Equal("Imported 0 new commits.", Ok("import", Recording("tour.binlog")));
        Assert.Equal("Rebuilt the indexes of 52 commits.", Ok("reindex"));
        Ok("backup", PathOf("backup"));
        foreach (string format in new[] { "state", "binlog" })
        {
            Input = Run("export", Db, "--format", format).Output;
            Assert.Equal(0, Run("import", PathOf(format), "-").Status);
        }

        Assert.All(["backup", "state", "binlog"], copy => Assert.Equal(Run("get", Db).Output, Run("get", PathOf(copy)).Output));
        Assert.Equal(Run("export", Db, "--as-of", "-20").Output, Run("export", PathOf("binlog"), "--as-of", "-20").Output);
    }

    [Fact]
    public void A_truncated_or_tampered_log_is_refused_and_changes_nothing()
    {
        byte[] log = File.ReadAllBytes(Recording("tour.binlog"));
        byte[] tampered = [.. log];
        tampered[log.AsSpan().IndexOf("queue"u8)] = (byte)'Q';
        foreach (bool exists in new[] { false, true })
        {
            if (exists)
                Ok("set", "k", "1");
            Assert.Contains("truncated", Fails(1, "import", FileWith("cut.binlog", log[..^7])));
            Assert.Matches("bad.binlog: .* wrong signature", Fails(1, "import", Recording("move-and-remove.binlog"), FileWith("bad.binlog", tampered)));
        }
    }

    [Fact]
    public void The_demo_runs_as_a_real_process_and_a_pipe_gets_no_colour()
    {
        string output = Start(Child.Command, "demo").Succeed();
        Assert.Matches("year.* 2016\n.*At.before.* 2014\n", output);
        Assert.Matches("laptop +(5 films.*The Last Map.*)\n.*phone +\\1\n", output);
        Assert.Contains("""["A Year of Snow", "Low Water", "Night Ferry", "The Last Map"]""", output);
        Assert.Contains("sound: 6 commits in 2 chains", output);
        Assert.DoesNotContain('\u001b', output);
        Assert.Empty(Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public void The_films_import_change_and_come_back()
    {
        Assert.Equal("Imported 36,273 rows into 'films'.", Ok("import", PublicData("films.jsonl"), "--into", "films"));
        string original = Ok("get", "films");
        Assert.Equal(File.ReadLines(PublicData("films.jsonl")).Select(Value.ParseJson), Value.ParseJson(original).Items);

        Ok("set", "films/20000/year", "1999");
        Assert.Equal(("1999", "1953"), (Ok("get", "films/20000/year"), Ok("get", "films/20000/year", "--as-of", "-1")));
        Assert.Matches("""^~ films/20000 \{"title":"City That Never Sleeps","year":1953,.* -> .*"year":1999,.*\}$""", Ok("diff", "-1"));
        Ok("delete", "films/5");
        Ok("reset", "--to", "-2");

        Assert.Equal((original, ""), (Ok("get", "films"), Ok("diff", "-3")));
        Assert.StartsWith("OK", Ok("verify"));
    }
}
