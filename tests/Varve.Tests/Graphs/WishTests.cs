using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class WishTests : Sandbox
{
    [Fact]
    public void Wishes_are_granted_in_any_order_in_one_commit_and_the_receipt_names_them()
    {
        Graph graph = Open().Graph;
        Receipt receipt = graph.Transact(
            Wish.Link(Wish.Ref("film"), "cast", Wish.Set(Wish.Ref("amy"), ET["Actor"]), new() { ["paid"] = true }),
            Wish.New(ET["Film"], new() { ["title"] = "Arrival", ["by"] = Wish.New(ET["Director"], new() { ["made"] = Wish.Ref("film") }), ["notes"] = Wish.List(2, 1, 2) }).Named("film"),
            Wish.Tag(Wish.New(ET["Actor"]).Named("amy"), "star"));

        Atom film = receipt["film"];
        Assert.Single(graph.Database.Log());
        Assert.Equal((film, receipt["amy"], 2), (film.Out("by").Out("made"), graph.FindTagged("star"), graph.Count(ET["Actor"])));
        Assert.Equal<Value>([2, 1, 2, true, true], [.. film.Values("notes"), .. film.OutRelations("cast").Select(credit => credit["paid"])]);
        Assert.Equal(film.OutRelations("cast"), receipt.Atoms.Take(2));
    }

    [Fact]
    public void Contradictory_wishes_change_nothing_even_inside_a_transaction_that_goes_on()
    {
        Graph graph = Open().Graph;
        (Atom known, Atom cell) = (graph.Add(ET["A"], new() { ["f"] = 0 }), graph.Add(AET["Int"]));
        List<string> before = RandomGraph.Describe(graph);
        Wish[][] bad =
        [
            [Wish.Link(known, "r", Wish.Ref("nobody"))],
            [Wish.New(ET["B"]).Named("x"), Wish.New(ET["C"]).Named("x")],
            [Wish.Assign(cell, 1), Wish.Assign(cell, 2)],
            [Wish.Assign(known.Out("f"), 1), Wish.Update(known, new() { ["f"] = 2 })],
            [Wish.Terminate(known), Wish.Tag(known, "t")],
            [Wish.Link(Wish.Ref("loop"), "r", known).Named("loop")],
            [Wish.Update(known, new() { ["f"] = 1 }), Wish.Update(known, new() { ["f"] = 2 })],
        ];
        graph.Database.Transact(() =>
        {
            Assert.All(bad, wishes => Assert.Throws<GraphException>(() => graph.Transact([ET["New"], .. wishes])));
            Assert.Equal(before, RandomGraph.Describe(graph));
            graph.Add(ET["New"]);
        });
        Assert.Equal(["AET.Int", "ET.A", "ET.A RT.f AET.Int", "ET.New"], graph.Blueprint.Select(entry => entry.ToString()));
    }

    [Fact]
    public void An_update_keeps_what_matches_and_one_that_changes_nothing_makes_no_commit()
    {
        Graph graph = Open().Graph;
        (Atom a, Atom b) = (graph.Add(ET["Actor"]), graph.Add(ET["Actor"]));
        Fields fields = new() { ["title"] = "x", ["cast"] = Wish.List(a, b), ["tags"] = Wish.Set("p", "q") };
        Atom film = graph.Add(ET["Film"], fields);
        IReadOnlyList<Atom> credits = film.OutRelations("cast");
        Snapshot before = graph.Database.Snapshot();
        graph.Transact(Wish.Update(film, fields));
        Assert.Equal(before.Number, graph.Database.Snapshot().Number);

        graph.Transact(Wish.Update(film, new() { ["cast"] = Wish.List(b, a, b), ["tags"] = Wish.Set() }));
        Assert.Equal([b, a, b], film.Outs("cast"));
        Assert.Equal(credits.Reverse(), film.OutRelations("cast").Take(2));
        Assert.Equal(("x", 0), ((string)film["title"], film.Values("tags").Count));
    }

    [Fact]
    public void A_merged_atom_keeps_its_uid_so_merging_again_or_back_finds_it()
    {
        (Graph home, Graph away) = (Open().Graph, Open().Graph);
        Atom film = home.Add(ET["Film"], new() { ["title"] = "Her", ["cast"] = ET["Actor"] }), credit = film.OutRelation("cast");
        Assert.Contains("another database", Assert.Throws<GraphException>(() => away.Edit(editor => editor.Terminate(film))).Message);

        Atom copy = away.Transact(credit)[0];
        Assert.Equal((credit.Uid, film.Uid, Value.Null), (copy.Uid, copy.Source.Uid, copy.Source["title"]));
        Assert.Equal([copy, copy.Source], away.Transact(credit, film).Atoms);
        Assert.Single(away.Database.Log());
        Assert.Equal(credit, home.Transact(copy)[0]);
        away.Transact(film.Out("title"));
        Assert.Equal(RandomGraph.Describe(home), RandomGraph.Describe(away));
    }

    [Fact]
    public void A_flat_graph_is_immutable_keeps_its_names_and_merges_into_a_database()
    {
        FlatGraph one = FlatGraph.Empty.Insert(Wish.New(ET["Film"], new() { ["title"] = "Her", ["notes"] = Wish.List(2, 1) }).Named("her"));
        FlatGraph two = one.Insert(Wish.Link(Wish.Ref("her"), "cast", Wish.New(ET["Actor"]).Named("amy")));
        Assert.Equal((0, 1, 0), (one["her"].Outs("cast").Count, two["her"].Outs("cast").Count, two.Remove(two["amy"])["her"].Outs("cast").Count));
        Assert.Empty(FlatGraph.Empty.Graph.All());
        Assert.Throws<NotSupportedException>(() => two["her"]["title"] = "Him");
        Assert.Equal(RandomGraph.Describe(two.Graph), RandomGraph.Describe(FlatGraph.Parse(two.ToJson()).Graph));
        Assert.Equal(RandomGraph.Describe(two.Graph), RandomGraph.Describe(one.Merge(two).Graph));
        Assert.Equal(RandomGraph.Describe(two.Graph), RandomGraph.Describe(two.Remove(two["her"]).Merge(two).Graph));
        FlatGraph other = one.Insert(Wish.Update(Wish.Ref("her"), new() { ["notes"] = Wish.List(1, 2) }), Wish.Declare(ET["Ahead"]));
        Assert.Equal<Value>([1, 2], one.Merge(other)["her"].Values("notes"));
        Assert.Contains(ET["Ahead"], one.Merge(other).Graph.Blueprint);

        Graph graph = Open().Graph;
        graph.Transact(two);
        Atom her = graph.Transact(two)["her"];
        Assert.Single(graph.Database.Log());
        Assert.Equal<Value>(["Her", 2, 1], [her["title"], .. her.Values("notes")]);
        Assert.Equal(two["amy"].Uid, her.Out("cast").Uid);
    }
}
