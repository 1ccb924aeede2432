using Varve.Graphs;

namespace Varve.Tests;

/// <summary>Runs the first release beside this one. Its processes use the real clock, so these databases do too.</summary>
public sealed class FirstReleaseTests : Sandbox
{
    private const string Upgraded = "Varve.ReleasePeer";

    private const string Merged = """
        01abcdez
        klmnop
        Leek soup: shop wash chop boil stir serve eat: leek=2 milk=1 salt=1: null
        Toast: : bread=2: none

        """;

    internal override DatabaseOptions Options => base.Options with { Clock = TimeProvider.System };

    [Fact]
    public async Task It_syncs_both_ways_relays_what_it_cannot_read_and_agrees_once_upgraded()
    {
        Database db = Open();
        await ThroughOldServerAsync(db, "start");
        EditEverything(db);
        Old("edit", $"{Own(new Hosted(db)).Url}");
        Assert.Equal(Merged, Printed(db));

        // It reads the same items, and where an integer can say their order, in that order. The model does not stop its
        // writes.
        string[] read = Old("print").Split('\n');
        Assert.Equal(
            Merged.Split('\n').Select(line => string.Concat(line.Order())),
            read.Select(line => string.Concat(line.Order())));
        Assert.Equal("klmnop", read[1]);
        Assert.NotEqual(Merged, string.Join('\n', read));

        Database third = Open();
        await ThroughOldServerAsync(third);
        Assert.Equal(State.Of(db), State.Of(third));

        byte[] stored = File.ReadAllBytes(PathOf("old.varve"));
        using (Database visitor = Open("old.varve", Options with { ReadOnly = true }))
            AssertAgrees(db, visitor);
        Assert.Equal(stored, File.ReadAllBytes(PathOf("old.varve")));

        Database reader = Open("old.varve", Options with { ReadOnly = true });
        Assert.Equal(Merged, Start(Upgraded, "old.varve", "print").Succeed());
        AssertAgrees(db, reader);
        AssertAgrees(db, Open("old.varve"));
    }

    [Fact]
    public void A_process_of_it_cannot_write_to_a_file_that_has_been_upgraded()
    {
        Old("start");
        Child holder = Start(FirstRelease.Peer, "old.varve", "wait", "edit");
        holder.ReadLine();
        Database db = Open("old.varve");
        List<string> before = State.Of(db);

        Assert.Equal(1, holder.Finish().Status);
        Assert.Contains("upgrade Varve", Start(FirstRelease.Peer, "old.varve", "edit").Finish().Errors);
        Assert.Equal(before, State.Of(db));
        AssertSound(db);
    }

    [Fact]
    public void The_check_of_intent_finds_every_kind_of_fault_in_it_and_none_here()
    {
        string[] faults = Old("intent").Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries);
        TestContext.Current.TestOutputHelper?.WriteLine(string.Join(", ", faults.CountBy(kind => kind)));
        Assert.Equal(["boards", "children", "items", "order", "run", "value"], faults.Distinct().Order());
        Assert.Equal(new string('\n', 40), Start(Upgraded, "new.varve", "intent").Succeed());
    }

    private static void EditEverything(Database db)
    {
        Array.ForEach([(3, "d"), (0, "1"), (0, "0")], edit => db.Sequence("tied").Insert(edit.Item1, edit.Item2));
        Array.ForEach(
            [(1, "n"), (2, "o"), (0, "l"), (0, "k")], edit => db.Sequence("spread").Insert(edit.Item1, edit.Item2));
        db.Graph.Model = DataModel.Parse("ET.Recipe { id: Int key }");
        db.Graph.Upsert(new Recipe(2, "Toast", [], [new("bread", 2)]));

        Entity<Recipe> soup = db.Graph.Find<Recipe>(1)!;
        soup.Update(r =>
            r with
            {
                Steps = ["wash", "chop", "boil", "stir", "serve"],
                Parts =
                [new("leek", 2), new("milk", 1), r.Parts[1]]
            });
        soup.Update(r => r with { Steps = ["shop", .. r.Steps] });
    }

    private static void AssertAgrees(Database expected, Database actual)
    {
        Assert.Equal(State.Of(expected), State.Of(actual));
        Assert.Equal(RandomGraph.Describe(expected.Graph), RandomGraph.Describe(actual.Graph));
        Assert.All(expected.Log(), commit =>
            Assert.Equal(State.Of(expected, commit.Timestamp), State.Of(actual, commit.Timestamp)));
        AssertSound(actual);
    }

    private string Printed(Database db)
    {
        using (Database copy = Open("copy.varve"))
            copy.ImportLog(LogOf(db));
        return Start(Upgraded, "copy.varve", "print").Succeed();
    }

    private string Old(params string[] steps) => Start(FirstRelease.Peer, ["old.varve", .. steps]).Succeed();

    private async Task ThroughOldServerAsync(Database db, params string[] steps)
    {
        Child server = Start(FirstRelease.Peer, ["old.varve", .. steps, "serve"]);
        await using (SyncLink link = db.Connect(new Uri(server.ReadLine())))
            await link.WaitUntilSyncedAsync(Cancellation).WaitAsync(Patience, Cancellation);
        server.Succeed();
    }

    private sealed record Part(string Name, int Amount);

    private sealed record Recipe(
        [EntityKey] int Id, string Title, List<string> Steps, [Owned] List<Part> Parts, string? Note = "none");
}
