using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class AtomTests : Sandbox
{
    [Theory, MemberData(nameof(Backings))]
    public void A_single_valued_field_is_one_change_and_still_a_relation_and_an_attribute(Backing backing)
    {
        Database db = Open(backing);
        Atom film = db.Graph.Add(ET["Film"], new() { ["year"] = 2015 });
        (Atom relation, Atom attribute) = (film.OutRelation("year"), film.Out("year"));
        relation["source"] = "poster";

        film["year"] = 2016;
        Assert.Equal(1, db.Log().First().ChangeCount);
        Assert.Equal((relation, attribute, film), (film.OutRelation("year"), relation.Target, attribute.In("year")));
        Assert.Equal<Value>([2016, 2015, "poster"], [attribute.Value, attribute.At(Moment.Back(1)).Value, relation["source"]]);
        Assert.Equal((AET["Int"], attribute), (attribute.Type, db.Graph.Find(Uid.Parse(attribute.Uid.ToString()))));
        Assert.Throws<GraphException>(() => attribute.Value = "text");
        AssertSound(db);
    }

    [Fact]
    public void Termination_cascades_through_relations_on_relations_and_a_reset_brings_back_the_same_atoms()
    {
        Graph graph = Open().Graph;
        (Atom a, Atom b, Atom c) = (graph.Add(ET["A"], new() { ["name"] = "a" }), graph.Add(ET["B"]), graph.Add(ET["C"]));
        Atom first = a.Link("r", b), second = first.Link("s", c), third = c.Link("t", second);
        third["note"] = "deep";
        (Snapshot before, List<string> whole) = (graph.Database.Snapshot(), RandomGraph.Describe(graph));

        for (int round = 0; round < 2; round++)
        {
            a.Terminate();
            Assert.Equal([b, c], graph.All());
            Assert.Equal(whole, RandomGraph.Describe(graph.At(before)));
            Assert.Null(graph.Find(third.Uid));
            Assert.Equal(RT["t"], graph.Find(third.Uid, allowTombstone: true)!.Type);
            Assert.Contains("has ended", Assert.Throws<GraphException>(() => b.Link("r", a)).Message);
            Assert.Contains("had ended", Assert.Throws<GraphException>(() => a.At(Moment.Now)).Message);

            graph.Database.Reset(before);
            Assert.Equal(whole, RandomGraph.Describe(graph));
        }

        Assert.Equal(["Instantiated", "Terminated", "Instantiated", "Terminated", "Instantiated"], third.History().Where(e => e.Target.Uid == third.Uid).Select(e => e.GetType().Name));
        Assert.Contains("had not begun", Assert.Throws<GraphException>(() => graph.Add(ET["Late"]).At(before, allowTombstone: true)).Message);
    }

    [Fact]
    public void Attributes_take_only_their_type_enums_and_quantities_included()
    {
        Graph graph = Open().Graph;
        (string Type, Value Fits, Value Misfit)[] cases =
        [
            ("Int", 3, 3.5), ("Float", 2.5, "x"), ("Bool", true, 1), ("String", "x", 1), ("Time", Clock.Now, 5), ("Decimal", 1.10m, 1.1), ("Bytes", new byte[] { 1 }, "x"),
            ("Enum.Colour", new EnumValue("Colour", "Red"), new EnumValue("Size", "Big")), ("QuantityFloat.kg", new Quantity(2.5, "kg"), new Quantity(2.5, "lb")),
            ("QuantityInt.s", new Quantity(2, "s"), new Quantity(2.5, "s")), ("Type", ET["Film"].ToValue(), "ET.Film"), ("Email | Int & Between(0, 9)", "a@b.example", 10),
        ];
        foreach ((string type, Value fits, Value misfit) in cases)
        {
            Atom attribute = graph.Add(AET[type]);
            Assert.Equal(Value.Null, attribute.Value);
            attribute.Value = fits;
            Assert.Throws<GraphException>(() => attribute.Value = misfit);
            Assert.Equal((fits, attribute), (attribute.Value, graph.All(AET[type]).Single()));
        }

        Assert.Equal((ValueKind.Float, ValueKind.Integer), (graph.Add(AET["Float"], 3).Value.Kind, graph.Add(AET["Int"], 3.0).Value.Kind));
    }

    [Fact]
    public void The_root_value_nodes_delegates_and_transactions_carry_relations_and_tags_move()
    {
        Graph graph = Open().Graph;
        Atom ahead = graph.Transact(Wish.Declare(new BlueprintEntry(ET["Film"], "cast", ET["Actor"])))[0];
        Assert.Equal(["ET.Actor", "ET.Film", "ET.Film RT.cast ET.Actor"], graph.Blueprint.Select(entry => entry.ToString()));
        Assert.Empty(graph.All());

        Atom[] odd = [graph.Root, ahead, graph.TransactionOf(graph.Database.Log().First())];
        Array.ForEach(odd, atom => atom.Link("mood", Wish.Val("calm")));
        Assert.Equal(odd, graph.FindValueNode("calm")!.Ins("mood"));
        Assert.All(odd, atom => Assert.Throws<GraphException>(atom.Terminate));

        odd[0].Tag("here");
        odd[1].Tag("here");
        Assert.Equal((odd[1].Uid, odd[0].Uid), (graph.FindTagged("here")!.Uid, graph.At(Moment.Back(1)).FindTagged("here")!.Uid));
        Assert.Equal((true, null), (graph.Untag("here"), graph.FindTagged("here")));
    }

    [Theory, MemberData(nameof(Backings))]
    public void Finding_by_value_uses_the_index_now_and_in_the_past(Backing backing)
    {
        Graph graph = Open(backing).Graph;
        IReadOnlyList<Atom> films = graph.Transact(Enumerable.Range(0, 1000).Select(i => Wish.New(ET["Film"], new() { ["year"] = i - 500, ["tags"] = Wish.Set($"t{i}", "all") }))).Atoms;
        graph.Add(ET["Other"], new() { ["year"] = 7 });
        Graph past = graph.At(graph.Database.Snapshot());
        films[507]["year"] = 7.5;
        films[508].Terminate();

        long rows = RowsVisited(() =>
        {
            Assert.Equal([506, 507, 509], Places(graph.WhereBetween(ET["Film"], "year", 6, 9)));
            Assert.Equal([0, 1], Places(graph.WhereBetween(ET["Film"], "year", null, -499)));
            Assert.Empty(graph.Where(ET["Film"], "year", 7));
            Assert.Equal([507], Places(past.Where(ET["Film"], "year", 7.0)));
            Assert.Equal([508], Places(past.Where(ET["Film"], "tags", "t508")));
            Assert.Empty(graph.Where(ET["Film"], "tags", "t508"));
        });
        Assert.InRange(rows, 1, 500);
        films[3].Link("shared", films[4].Out("year"));
        Assert.Equal([3], Places(graph.Where(ET["Film"], "shared", -496)));

        IEnumerable<int> Places(IEnumerable<Atom> found) => found.Select(atom => films.Index().Single(film => film.Item.Uid == atom.Uid).Index).Order();
    }

    [Fact]
    public void Shortest_paths_are_as_short_as_a_plain_search_finds() => Seeds.Run(30, (random, _) =>
    {
        Graph graph = Open().Graph;
        Atom[] nodes = [.. Enumerable.Range(0, 14).Select(_ => graph.Add(ET["N"]))];
        (int From, int To)[] edges = [.. Enumerable.Range(0, 22).Select(_ => (random.Next(14), random.Next(14)))];
        graph.Transact(edges.Select(edge => Wish.Link(nodes[edge.From], "to", nodes[edge.To])));
        var distances = new Dictionary<int, int> { [0] = 0 };
        for (int step = 0; step < nodes.Length; step++)
            edges.Where(edge => distances.GetValueOrDefault(edge.From, -1) == step).ToList().ForEach(edge => distances.TryAdd(edge.To, step + 1));

        foreach ((int i, Atom node) in nodes.Index())
        {
            IReadOnlyList<Atom>? path = graph.ShortestPath(nodes[0], node);
            Assert.Equal(distances.GetValueOrDefault(i, -1), path?.Count ?? -1);
            Assert.Equal(node, path?.Aggregate(nodes[0], (at, relation) => at.Equals(relation.Source) ? relation.Target : graph.Root) ?? node);
        }
    });

    [Fact]
    public void A_repeated_walk_reads_no_rows_and_is_never_stale()
    {
        (Graph graph, Graph peer) = (Open().Graph, Open().Graph);
        Atom hub = graph.Add(ET["Hub"], new() { ["to"] = ET["Spoke"] });
        Exchange(graph.Database, peer.Database);
        peer.Find(hub.Uid)!.Link("to", ET["Spoke"]);
        Clock.Advance(TimeSpan.FromSeconds(2));
        Atom[] views = [hub, hub.At(Clock.In(TimeSpan.FromSeconds(-1))), hub.At(graph.Database.Snapshot())];
        Assert.All(views, view => Assert.Equal((1, 0), (Walk(view), RowsVisited(() => Walk(view)))));

        Walk(views[1]);
        Exchange(graph.Database, peer.Database);
        Assert.Equal([2, 2, 1], views.Select(Walk));
        Assert.Throws<TimeoutException>(() => graph.Database.Transact(() =>
        {
            hub.Link("to", hub);
            Assert.Equal(3, Walk(hub));
            throw new TimeoutException();
        }));
        Assert.Equal(2, Walk(hub));

        static int Walk(Atom atom) => Enumerable.Range(0, 40).Select(_ => atom.Outs("to").Count).Distinct().Single();
    }

    // docs/format.md lists the same. The addresses were worked out from its recipe by a separate program.
    [Fact]
    public void The_stored_forms_never_change()
    {
        Assert.Equal(
            ["""{"@enum":["Colour","Red"]}""", """{"@quantity":[2.5,"kg"]}""", """{"@type":"ET.\"Film star\""}"""],
            new Value[] { new EnumValue("Colour", "Red"), new Quantity(2.5, "kg"), ET["Film star"].ToValue() }.Select(value => value.ToJson()));
        Assert.Equal(
            [
                "0B86DD18F11E4-235672B8DFB-78ABA7B4", "07291FE61BF90-B359836B76E-1FD69B56", "0747375EF5DB5-B4170E23E1A-61DD1DBB",
                "04B1A2F043826-A7AF40C5416-4C5DABBA", "01496FD79A06C-8ED63562B75-240858D7", "0667B9F0350EB-5FE993E713D-1A940727",
            ],
            new[] { Addresses.Graph, ET["Film"].Members.Address, RT["cast"].Members.Address, RT["cast"].Field.Address, Addresses.ValueNode("drama"), Uid.Root.FieldAttribute("a b").Address }.Select(address => address.ToString()));
    }

    [Fact]
    public void A_state_export_carries_the_graph_whole()
    {
        (Database source, Database copy) = (Open(), Open());
        Atom film = source.Graph.Add(ET["Film"], new() { ["title"] = "Her", ["cast"] = Wish.List(ET["Actor"], "extra", ET["Actor"]) });
        film.OutRelations("cast")[2]["role"] = "Amy";
        film.OutRelation("title").Link("by", film);
        film.Tag("her");

        using var state = new MemoryStream();
        source.ExportState(state);
        copy.ImportState(new MemoryStream(state.ToArray()));
        Assert.Equal(RandomGraph.Describe(source.Graph), RandomGraph.Describe(copy.Graph));
    }
}
