using System.Text;
using System.Text.RegularExpressions;

namespace Varve.Tests;

public sealed partial class StateTests : Sandbox
{
    [Fact]
    public void An_export_of_Ginks_tour_loads_back_with_references_to_edges_kept()
    {
        Database source = Open(), copy = Open();
        source.ImportLog(new MemoryStream(File.ReadAllBytes(Recording("tour.binlog"))));
        source.Named<Braid>("braid")[new ChainId(5, new Timestamp(6))] = Timestamp.Never;
        Verb verb = source.Containers().OfType<Verb>().Single();
        verb.Add(verb.First(), verb.Last());

        copy.ImportState(Export(source));

        Dictionary<string, string> renamed = verb.Zip(copy.Get<Verb>(verb)).ToDictionary(pair => $"{pair.First.Id}", pair => $"{pair.Second.Id}");
        State.AssertEqual(State.Of(source).Select(line => Address().Replace(line, found => renamed.GetValueOrDefault(found.Value, found.Value))).Order(), State.Of(copy).Order());
        Assert.Equal(source.Containers().Select(container => container.Kind), copy.Containers().Select(container => container.Kind));
        Assert.Single(copy.Log());
        AssertSound(copy);
    }

    [Fact]
    public void Loading_an_empty_set_writes_no_value_which_Gink_would_refuse()
    {
        Database source = Open(), copy = Open();
        Container[] sets = [KeySet.Create(source), Group.Create(source), PairSet.Create(source)];
        Array.ForEach(sets, set => copy.ImportState(new MemoryStream(Encoding.UTF8.GetBytes(set.Dump()))));

        var entries = BundlesOf(copy).SelectMany(bundle => PlainModel.Parse(bundle).Changes).Where(change => change.Entry is not null).ToList();
        Assert.Equal([null, null, null], entries.Select(change => change.Entry.Value));
    }

    [Fact]
    public void Every_kind_dumps_and_loads_back_with_its_name_even_when_empty()
    {
        Database source = Open();
        Vertex end = Vertex.Create(source);
        Container[] containers =
        [
            Box.Create(source), Box.Create(source, Value.Null), Sequence.Create(source), Sequence.Create(source, [1, KeyMap.Create(source, [new(1, 2)])]),
            KeyMap.Create(source), KeySet.Create(source, [1, "1"]), PairSet.Create(source, [new Pair(end, end)]), PairMap.Create(source, [new(new Pair(end, end), end)]),
            Group.Create(source, [end]), Property.Create(source), end, Verb.Create(source), Accumulator.Create(source, 1.5m), Accumulator.Create(source), Braid.Create(source),
        ];
        foreach (Container container in containers)
        {
            container.Name = "mine";
            Container loaded = Open().ImportState(new MemoryStream(Encoding.UTF8.GetBytes(container.Dump())))[0];
            Assert.Equal((container.Dump(), "mine", container.Count, container.Kind), (loaded.Dump(), loaded.Name, loaded.Count, loaded.Database.Find(container)?.Kind));
        }
    }

    [Fact]
    public void Delays_and_expiries_survive_a_dump()
    {
        Database source = Open(), copy = Open();
        source.Sequence("s").Add("later", delayUntil: Clock.In(TimeSpan.FromSeconds(5)));
        source.Sequence("s").Add("brief", expiry: Clock.In(TimeSpan.FromSeconds(5)));
        copy.ImportState(Export(source));

        Assert.Equal<Value>(["brief"], copy.Sequence("s"));
        Clock.Advance(TimeSpan.FromSeconds(6));
        Assert.Equal<Value>(["later"], copy.Sequence("s"));
    }

    [Fact]
    public void Loading_keeps_other_keys_and_loading_twice_changes_nothing()
    {
        Database source = Open(), target = Open();
        source.Sequence("list").AddRange([1, 2]);
        source.Named<Accumulator>("sum").Add(3);
        target.Root["own"] = true;
        target.Sequence("list").Add("replaced");

        target.ImportState(Export(source));
        Snapshot once = target.Snapshot();
        target.ImportState(Export(source));

        Assert.Equal(["list", "own", "sum"], target.Root.Keys);
        Assert.Equal<Value>([1, 2], target.Sequence("list"));
        Assert.Equal(once, target.Snapshot());
    }

    [Fact]
    public void A_name_that_was_removed_before_an_export_starts_empty_after_the_import()
    {
        Database source = Open(), copy = Open();
        source.Map("users")["ana"] = 1;
        source.Root.Remove("users");
        copy.ImportState(Export(source));
        Assert.Empty(copy.Map("users"));
    }

    [Fact]
    public void A_mutated_export_loads_or_is_refused_leaving_nothing()
    {
        Database source = Open();
        source.ImportLog(new MemoryStream(File.ReadAllBytes(Recording("tour.binlog"))));
        source.Sequence("timed").Add(1, Clock.In(TimeSpan.FromSeconds(1)), Clock.In(TimeSpan.FromSeconds(2)));
        byte[] export = Export(source).ToArray();
        Seeds.Run(1500, (random, _) =>
        {
            using Database db = Database.InMemory(Options);
            Exception? error = Record.Exception(() => db.ImportState(new MemoryStream(random.Mutate(export))));
            Assert.True(error is null or InvalidInputException { Line: > 0 }, error?.ToString());
            Assert.Equal(error is null ? 1 : 0, db.Log().Count());
        });
    }

    private static MemoryStream Export(Database db)
    {
        var export = new MemoryStream();
        db.ExportState(export);
        export.Position = 0;
        return export;
    }

    [GeneratedRegex("[0-9A-F]{13}-[0-9A-F]{11}-[0-9A-F]{8}")]
    private static partial Regex Address();
}
