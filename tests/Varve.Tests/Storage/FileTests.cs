using System.Globalization;
using Varve.Storage;

namespace Varve.Tests;

public sealed class FileTests : Sandbox
{
    [Fact]
    public void A_file_opened_again_by_a_relative_path_and_by_links_works_through_every_handle()
    {
        Directory.CreateDirectory(PathOf("real"));
        Database first = Open("real/one.varve");
        File.CreateSymbolicLink(PathOf("link.varve"), "real/one.varve");
        Directory.CreateSymbolicLink(PathOf("folder"), PathOf("real"));
        Database[] others = [Own(Database.Open(Path.GetRelativePath(".", first.Path!), Options)), Open("link.varve"), Open("folder/../folder/one.varve")];

        foreach ((int i, Database db) in others.Prepend(first).Index())
            db.Root[i] = i;
        first.Dispose();
        others[0].Dispose();
        Start(Child.Helper, "count", PathOf("link.varve"), "3").Succeed();
        others[1].Root["late"] = true;

        Assert.Equal(6, others[2].Root.Count);
        Assert.Single(Directory.GetFiles(Folder, "*-lock").Concat(Directory.GetFiles(PathOf("real"), "*-lock")));
        AssertSound(others[2]);
    }

    [Fact]
    public async Task Processes_that_share_a_new_file_take_turns_and_see_each_others_commits()
    {
        Child[] counters = [.. Enumerable.Range(0, 3).Select(_ => Start(Child.Helper, "count", PathOf("shared.varve"), "700"))];
        Database db = Open("shared.varve");
        Task counted = Task.Run(() => Array.ForEach(counters, counter => counter.Succeed()), Cancellation);
        for (; !counted.IsCompleted; Thread.Sleep(1))
        {
            Snapshot now = db.Snapshot();
            Assert.Equal(now.Number, db.Root.At(now).TryGetValue("count", out Value count) ? (int)count : 0);
        }

        await counted;
        Assert.Equal(2100, (int)db.Root["count"]);
        AssertSound(db);
    }

    [Fact]
    public void A_write_that_stores_nothing_does_not_hide_another_process_next_commit()
    {
        Database db = Open("shared.varve");
        db.Root["first"] = 1;
        db.Writes.SetMeta(_ => { });
        Start(Child.Helper, "count", PathOf("shared.varve"), "1").Succeed();
        Assert.Equal(2, db.Root.Count);
    }

    [Fact]
    public void Long_keys_with_shared_prefixes_and_zeros_stay_distinct_and_ordered()
    {
        int[] lengths = [0, 1, 199, 200, 201, 510, 511, 512, 2000, 10_000];
        string[] texts = [.. from length in lengths from filler in "k\0" from end in new[] { "", "\0", "a", "b", "\0a" } select new string(filler, length) + end];
        Key[] keys = [.. texts.Distinct().SelectMany(text => new Key[] { text, System.Text.Encoding.UTF8.GetBytes(text) }).Order()];
        Database db = Open(Backing.File);
        db.Root.SetAll(keys.Index().Reverse().Select(key => KeyValuePair.Create(key.Item, (Value)key.Index)));
        Snapshot full = db.Snapshot();
        db.Transact(() => Assert.All(keys.Where((_, i) => i % 2 == 0), key => Assert.True(db.Root.Remove(key))));
        db.Reindex();

        Assert.Equal(keys, db.Root.At(full).Keys.ToArray());
        Assert.Equal(keys.Where((_, i) => i % 2 == 1), db.Root.Keys.ToArray());
        Assert.All(keys.Index(), key => Assert.Equal(key.Index, (int)db.Root.At(full)[key.Item]));
    }

    [Fact]
    public void What_is_written_under_one_culture_reads_the_same_under_another()
    {
        string[] words = ["I", "a", "i", "v", "w", "z", "ä", "å", "İ", "ı"];
        List<string> written = Under("sv-SE", db =>
        {
            Assert.Equal("−1,5", (-1.5).ToString(CultureInfo.CurrentCulture));
            db.Map("TITLE").SetAll(words.Reverse().Select(word => KeyValuePair.Create((Key)word, (Value)word)));
            db.Root["numbers"] = Value.From((-1, -1.5, -1.50m, Int128.MinValue, DateTime.MaxValue, (DayOfWeek)(-3)));
            db.Root[-7] = "minus";
        });

        State.AssertEqual(written, Under("tr-TR", db =>
        {
            Assert.Equal(words, db.Map("TITLE").Keys.Select(key => (string)key));
            Assert.All(words, word => Assert.Equal(word, (string)db.Map("TITLE")[word]));
            Assert.Equal((-1, -1.5, -1.50m, Int128.MinValue, DateTime.MaxValue, (DayOfWeek)(-3)), db.Root["numbers"].As<(int, double, decimal, Int128, DateTime, DayOfWeek)>());
            Assert.Equal("minus", (string)db.Root.Path("-7").Value);
            Assert.Equal("x", Value.ParseJson("""{"ID": "x"}""").As<Identified>().Id);
        }));

        List<string> Under(string culture, Action<Database> use)
        {
            CultureInfo before = CultureInfo.CurrentCulture;
            CultureInfo.CurrentCulture = new CultureInfo(culture);
            try
            {
                using Database db = Open("culture.varve");
                use(db);
                return State.Of(db);
            }
            finally
            {
                CultureInfo.CurrentCulture = before;
            }
        }
    }

    [Theory, InlineData("a,b\n1,2\n"), InlineData("SQLite format 3\0 and then a good deal more than a page header")]
    public void A_file_that_is_no_database_is_refused_untouched(string content)
    {
        File.WriteAllText(PathOf("other"), content);
        AssertRefusedUntouched("other", FileProblem.NotADatabase);
        Assert.Equal([PathOf("other")], Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public void Another_programs_LMDB_file_is_refused_untouched()
    {
        using (var file = new LmdbFile(PathOf("foreign"), FileAccessMode.Create))
        {
            file.Write(write =>
            {
                write.OpenTable(Table.Sums, create: true);
                write.Commit();
            });
        }

        AssertRefusedUntouched("foreign", FileProblem.NotADatabase);
    }

    [Fact]
    public void A_newer_format_is_refused_untouched()
    {
        Open("newer.varve").Dispose();
        Tamper("newer.varve", Table.Meta, rows => rows.Put(Meta.FormatKey, new RowBuilder().Number(Meta.CurrentFormat + 1).Span));
        AssertRefusedUntouched("newer.varve", FileProblem.NewerFormat);
    }

    [Fact]
    public void A_missing_file_or_folder_is_named_and_not_made()
    {
        Assert.Equal(FileProblem.Missing, Assert.Throws<DatabaseFileException>(() => Open("none.varve", Options with { ReadOnly = true })).Problem);
        Assert.Equal(FileProblem.Missing, Assert.Throws<DatabaseFileException>(() => Open("none/a.varve")).Problem);
        Assert.Equal(FileProblem.NotADatabase, Assert.Throws<DatabaseFileException>(() => Open(".")).Problem);
        Assert.Empty(Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public void A_truncated_file_is_refused_rather_than_mapped()
    {
        byte[] whole = File.ReadAllBytes(Filled("whole.varve", compact: true));
        foreach (int length in new[] { 100, 4096, 8192, 20_000, whole.Length / 2, whole.Length - 1 })
        {
            File.WriteAllBytes(PathOf($"cut{length}"), whole[..length]);
            AssertRefusedUntouched($"cut{length}", FileProblem.Damaged);
        }
    }

    [Fact]
    public void Verify_survives_any_scrambling_and_passes_only_a_file_that_reads_the_same()
    {
        string original = Filled("whole.varve", compact: true);
        (byte[] whole, List<string> expected) = (File.ReadAllBytes(original), State.Of(Open("whole.varve")));
        int caught = 0;
        Seeds.Run(300, (random, seed) =>
        {
            byte[] scrambled = [.. whole];
            int at = (4096 * random.Next(whole.Length / 4096)) + random.Next(random.OneIn(2) ? 160 : 4088);
            random.NextBytes(scrambled.AsSpan(at, random.Next(1, 8)));
            File.WriteAllBytes(PathOf($"{seed}.varve"), scrambled);
            try
            {
                using var db = Database.Open(PathOf($"{seed}.varve"), Options with { ReadOnly = true, LeaveNoTrace = true, AuditOnOpen = true });
                if (db.Verify().IsSound)
                    State.AssertEqual(expected, State.Of(db));
                else
                    caught++;
            }
            catch (DatabaseFileException)
            {
                caught++;
            }

            File.Delete(PathOf($"{seed}.varve"));
        });
        Assert.InRange(caught, 100, int.MaxValue);
    }

    [Fact]
    public void Verify_finds_a_tampered_log()
    {
        Filled("tampered.varve");
        Tamper("tampered.varve", Table.Log, rows => rows.Put(rows.SeekBefore([]) ? rows.Key.ToArray() : [], [.. rows.Value[..^1], (byte)(rows.Value[^1] ^ 1)]));
        Verification found = Open("tampered.varve").Verify();
        Assert.Contains("wrong signature", Assert.Single(found.Problems));
        Assert.False(found.NeedsReindex);
    }

    [Fact]
    public void Verify_finds_a_wrong_index_and_reindexing_mends_it_keeping_snapshots()
    {
        Filled("indexed.varve");
        (Snapshot snapshot, List<string> expected) = (default, []);
        using (Database before = Open("indexed.varve"))
            (snapshot, expected) = (before.Log().ElementAt(9).After, State.Of(before, Moment.Back(9)));
        Tamper("indexed.varve", Table.Current, rows => rows.Delete(rows.Seek([]) ? rows.Key.ToArray() : []));

        Database db = Open("indexed.varve");
        Assert.Contains("reindex", Assert.Single(db.Verify().Problems));
        Assert.True(db.Verify().NeedsReindex);
        db.Reindex();

        AssertSound(db);
        State.AssertEqual(expected, State.Of(db, Snapshot.Parse(snapshot.ToString())));
    }

    [Theory, MemberData(nameof(Backings))]
    public async Task Verify_reindex_and_backup_run_while_others_write(Backing backing)
    {
        Database db = Open(backing);
        using var stop = new CancellationTokenSource();
        Task writing = Task.Run(() =>
        {
            for (int i = 0; !stop.IsCancellationRequested && i < 5000; i++)
                db.Transact(() => db.Root["a"] = db.Root["b"] = db.Sequence("s").Add(new byte[500]).ToString());
        }, Cancellation);
        Assert.True(SpinWait.SpinUntil(() => db.Root.Count > 0, Patience));

        for (int round = 0; round < 5; round++)
        {
            AssertSound(db);
            db.Reindex();
            Snapshot before = db.Snapshot();
            db.Backup(PathOf($"copy{round}.varve"));
            Database copy = Open($"copy{round}.varve");
            Assert.Equal(copy.Root["a"], copy.Root["b"]);
            Assert.Equal(db.Root.At(before)["a"], copy.Root.At(before)["a"]);
            AssertSound(copy);
        }

        await stop.CancelAsync();
        await writing;
        Assert.Contains("already exists", Assert.Throws<DatabaseFileException>(() => db.Backup(PathOf("copy0.varve"))).Message);
    }

    private string Filled(string name, bool compact = false)
    {
        using Database db = Open(compact ? "source.varve" : name);
        using FileStream tour = File.OpenRead(Recording("tour.binlog"));
        db.ImportLog(tour);
        db.Root["large"] = new byte[9000];
        db.Reindex();
        if (compact)
            db.Backup(PathOf(name));
        return PathOf(name);
    }

    private void AssertRefusedUntouched(string name, FileProblem problem)
    {
        byte[] before = File.ReadAllBytes(PathOf(name));
        Assert.Equal(problem, Assert.Throws<DatabaseFileException>(() => Open(name)).Problem);
        Assert.Equal(before, File.ReadAllBytes(PathOf(name)));
    }

    private sealed record Identified(string Id);
}
