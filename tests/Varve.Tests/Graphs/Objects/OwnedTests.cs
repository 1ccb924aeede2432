using System.Text.Json;
using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class OwnedTests : TwoReplicas
{
    private static Order Sample => new(1, [new("pen", 1, 10), new("ink", 2, 20)]);

    [Fact]
    public void Edits_to_different_members_of_one_child_both_survive()
    {
        A.Graph.Add(Sample);
        Apart(
            db => Edit(db, order => order with { Lines = [order.Lines[0] with { Qty = 5 }, order.Lines[1]] }),
            db => Edit(db, order =>
                order with { Lines = [new("new", 9, 9), order.Lines[0] with { Price = 11 }, order.Lines[1]] }));
        Assert.Equal("new 9 9, pen 5 11, ink 2 20", Agreed(Lines));
        Assert.Equal(3, A.Graph.Count(ET["Line"]));
    }

    [Fact]
    public void Children_from_elsewhere_are_matched_by_content_before_position()
    {
        Entity<Order> order = A.Graph.Add(Sample);
        Uid ink = order.Outs("lines")[1].Uid;
        order.Replace(new Order(1, [new("ink", 3, 20)]));
        Assert.Equal([ink], A.Graph.All(ET["Line"]).Select(line => line.Uid));
        Assert.Equal(
            0, ChangesBy(A, () => A.Graph.Upsert(JsonSerializer.Deserialize<Order>(JsonSerializer.Serialize(order))!)));
    }

    [Fact]
    public void Keyed_children_are_matched_by_key_within_their_owner_and_can_move_between_its_members()
    {
        Entity<Board> board = A.Graph.Add(new Board("work", [new(1, "one"), new(2, "two")], []));
        A.Graph.Add(new Board("home", [new(1, "other")], []));
        Apart(
            db => db.Graph.Find<Board>("work")!.Update(b =>
                b with { Open = [new(2, "two"), new(3, "ours")], Done = [new(1, "one")] }),
            db => db.Graph.Find<Board>("work")!.Update(b =>
                b with { Open = [new(1, "renamed"), new(2, "two"), new(3, "theirs")] }));

        Assert.Equal([new(2, "two"), new(3, "theirs")], board.Read().Open);
        Assert.Equal([new(1, "renamed")], board.Read().Done);
        Assert.Equal((4, null), (A.Graph.Count(ET["Card"]), A.Graph.Find<Card>(1)));
        Assert.Contains(
            "key 2",
            Assert.Throws<MappingException>(() => board.Update(b => b with { Done = [new(2, "again")] })).Message);
        board.Terminate();
        Assert.Equal("other", A.Graph.Objects<Card>().Single().Title);
    }

    [Fact]
    public void Children_end_with_their_owner_even_those_added_offline_and_return_with_it()
    {
        Entity<Order> order = A.Graph.Add(Sample);
        Atom? late = null;
        Snapshot whole = A.Snapshot();
        Apart(db => db.Graph.Remove<Order>(1), db =>
        {
            Edit(db, o => o with { Lines = [.. o.Lines, new("late", 1, 1) { Part = new("cap") }] });
            late = db.Graph.Where(ET["Line"], "sku", "late").Single();
            db.Graph.Root.Link("likes", late);
        });

        Assert.All([A.Graph, B.Graph], graph =>
        {
            Assert.Equal((0, 0, null), (graph.Count(ET["Line"]), graph.Count(ET["Part"]), graph.Find(late!.Uid)));
            Assert.Empty(graph.All().Concat(graph.Where(ET["Line"], "sku", "late")).Concat(graph.Root.Outs()));
        });
        Assert.Contains(
            B.Graph.EventsOf(B.Log().First()), happened => happened is Terminated && happened.Target.Type == ET["Part"]);
        Assert.IsType<Terminated>(late!.History().Last(happened => happened.Target.Uid == late.Uid));

        A.Reset(whole);
        Assert.Equal("pen 1 10, ink 2 20", Lines(A));
        Assert.Equal(2, A.Graph.Count(ET["Line"]));
        Assert.True(order.IsAlive);
    }

    [Fact]
    public void A_child_that_is_taken_out_ends_with_what_it_owns()
    {
        Entity<Order> order =
            A.Graph.Add(new Order(1, [new("pen", 1, 1) { Part = new("cap") }, new("ink", 2, 2) { Part = new("lid") }]));
        order.Update(o => o with { Lines = [o.Lines[1] with { Part = null }] });
        Assert.Equal((1, 0), (A.Graph.Count(ET["Line"]), A.Graph.Count(ET["Part"])));
    }

    [Fact]
    public void One_child_that_both_set_is_one_child()
    {
        A.Graph.Add(Sample);
        Apart(db => SetPart(db, new("cap") { Colour = "red" }), db => SetPart(db, new("lid")));
        Assert.Equal(new Part("lid") { Colour = "red" }, A.Graph.Objects<Part>().Single());

        static void SetPart(Database db, Part part) =>
            Edit(db, o => o with { Lines = [o.Lines[0] with { Part = part }, o.Lines[1]] });
    }

    [Fact]
    public void Replicas_that_make_one_owner_share_its_equal_children_and_keep_all_that_differ()
    {
        Apart(
            db => db.Graph.Add(new Order(1, [new("pen", 1, 1), new("pen", 1, 1), new("ink", 1, 1) { Part = new("cap") }])),
            db =>
                db.Graph.Add(new Order(1, [new("pen", 1, 1), new("pen", 1, 1), new("ink", 1, 1) { Part = new("lid") }])));
        Assert.Equal(
            ["pen", "pen", "inkcap", "inklid"],
            A.Graph.Find<Order>(1)!.Read().Lines.Select(line => line.Sku + line.Part?.Name));
    }

    [Fact]
    public void A_child_that_goes_to_another_owner_takes_along_what_its_class_cannot_see()
    {
        (Entity<Order> first, Entity<Order> second) = (A.Graph.Add(Sample), A.Graph.Add(new Order(2, [])));
        first.Outs("lines")[0]["gift"] = true;
        Line pen = first.Read().Lines[0];
        first.Update(o => o with { Lines = [o.Lines[1]] });
        second.Update(o => o with { Lines = [pen] });
        first.Terminate();
        Assert.Equal((pen, true), (A.Graph.Objects<Line>().Single(), (bool)second.Out("lines")["gift"]));
    }

    [Fact]
    public void Children_from_before_the_mark_become_owned_unless_they_are_shared()
    {
        var shared = new Line("shared", 1, 1);
        var first = new Entity<Order>(A.Graph.Add(new Loose(1, [new("own", 1, 1), shared])));
        var second = new Entity<Order>(A.Graph.Add(new Loose(2, [shared, new("other", 1, 1)])));
        Assert.Equal(0, ChangesBy(A, () => first.Update(o => o)));

        first.Update(o => o with { Lines = [.. o.Lines.Select(line => line with { Qty = 2 })] });
        Assert.Equal([1, 1], second.Read().Lines.Select(line => line.Qty));
        A.Graph.Find(first.Uid)!.Terminate();
        Assert.Equal(["other", "shared"], A.Graph.Objects<Line>().Select(line => line.Sku).Order());
        second.Terminate();
        Assert.Empty(A.Graph.Objects<Line>());
    }

    [Fact]
    public void A_child_that_a_program_without_the_mark_gives_away_does_not_end_with_its_old_owner()
    {
        var first = new Entity<Loose>(A.Graph.Add(Sample));
        Entity<Loose> second = A.Graph.Add(new Loose(2, [first.Read().Lines[0]]));
        first.Update(o => o with { Lines = [o.Lines[1]] });
        first.Terminate();
        Assert.Equal("pen", second.Read().Lines.Single().Sku);
    }

    [Fact]
    public void A_reference_to_an_owned_child_leads_to_that_child()
    {
        var pen = new Line("pen", 1, 1);
        Entity<Basket> basket = A.Graph.Add(new Basket(pen, [pen]));
        basket.Update(b => b with { Lines = [b.Lines[0] with { Qty = 2 }] });
        Assert.Equal((2, 1), (basket.Read().Favourite.Qty, A.Graph.Count(ET["Line"])));
        Assert.Equal("Words", Assert.Throws<MappingException>(() => A.Graph.Add(new Mistaken([]))).Member);
    }

    [Fact]
    public void A_program_without_the_mark_updates_owned_children_in_place()
    {
        Array.ForEach(["work", "home"], name => A.Graph.Add(new Board(name, [new(1, name)], [])));
        foreach (Entity<LooseBoard> board in A.Graph.Objects<LooseBoard>().Entities)
            board.Update(b => b with { Open = [b.Open[0] with { Title = b.Open[0].Title + "!" }] });
        Assert.Equal(["home!", "work!"], A.Graph.Objects<Card>().Select(card => card.Title).Order());

        var order = new Entity<Loose>(A.Graph.Add(Sample));
        Assert.Equal(
            1, ChangesBy(A, () => order.Update(o => o with { Lines = [o.Lines[0] with { Qty = 3 }, o.Lines[1]] })));
    }

    [Fact]
    public void Upserting_an_owned_child_updates_it_or_is_refused_and_never_doubles_it()
    {
        Card card = A.Graph.Add(new Board("work", [new(1, "one")], [])).Read().Open[0];
        Assert.Equal(A.Graph.EntityOf(card), A.Graph.Upsert(card));
        Assert.Contains(
            "belongs to ET.Board",
            Assert.Throws<GraphException>(() => A.Graph.Upsert(card with { Title = "copy" })).Message);
        Assert.Equal(1, A.Graph.Count(ET["Card"]));
        Assert.Equal("Lines", Assert.Throws<MappingException>(() => A.Graph.Add(new Hidden("x"))).Member);
    }

    [Theory, InlineData(3, false), InlineData(3, true), InlineData(400, false)]
    public void Children_that_are_renumbered_keep_their_identity(int count, bool reversed)
    {
        A.Graph.Add(new Order(1, [.. Enumerable.Range(0, count).Select(i => new Line($"item {i}", 1, i))]));
        Apart(
            db => Edit(db, o =>
                o with
                {
                    Lines =
                    [.. (reversed ? o.Lines.Reverse() : o.Lines.Skip(1)).Select((line, i) => line with { Price = i })]
                }),
            db => Edit(db, o =>
                o with { Lines = [.. o.Lines.Select(line => line.Sku == "item 2" ? line with { Qty = 99 } : line)] }));
        Assert.Equal("item 2", A.Graph.Find<Order>(1)!.Read().Lines.Single(line => line.Qty == 99).Sku);
    }

    [Fact]
    public void A_child_that_both_move_to_one_member_is_there_once()
    {
        A.Graph.Add(new Tray([], [])).Update(tray => tray with { In = [new("cap")] });
        Apart(Finish, Finish);
        Assert.Equal((0, 1), (A.Graph.Objects<Tray>().Single().In.Length, A.Graph.Objects<Tray>().Single().Out.Length));

        static void Finish(Database db) =>
            db.Graph.Objects<Tray>().Entities.Single().Update(tray => new Tray([], tray.In));
    }

    [Fact]
    public void A_child_that_a_merge_left_in_two_members_can_still_be_edited()
    {
        Entity<Board> board = A.Graph.Add(new Board("work", [], []));
        Apart(db => db.Graph.Upsert(new Board("work", [new(1, "one")], [])), db =>
            db.Graph.Upsert(new Board("work", [], [new(1, "one")])));
        Assert.Equal(0, ChangesBy(A, () => A.Graph.Upsert(new Board("work", [new(1, "one")], [new(1, "one")]))));
        board.Update(b => b with { Done = [b.Done[0] with { Title = "edited" }] });
        Assert.Equal("edited", board.Read().Open.Single().Title);
    }

    [Fact]
    public void A_copy_of_a_reference_to_a_keyed_child_is_that_child()
    {
        Entity<Deck> deck = A.Graph.Add(new Deck([new(1, "one")], new(1, "one")));
        Assert.Equal(0, ChangesBy(A, () => deck.Replace(new Deck([new(1, "one")], new(1, "one")))));
        deck.Replace(new Deck([new(1, "edited")], new(1, "one")));
        Assert.Equal("edited", A.Graph.Objects<Card>().Single().Title);
    }

    [Fact]
    public void Children_from_before_their_key_member_are_matched_as_if_they_had_none()
    {
        Atom board = A.Graph.Add(ET["Stack"], new() { ["sheets"] = Wish.List(Sheet("a"), Sheet("b")) });
        var stack = new Entity<Stack>(board);
        Assert.Equal(
            1 + 3, ChangesBy(A, () => stack.Update(s => new Stack([s.Sheets[0] with { Text = "A" }, s.Sheets[1]]))));
        stack.Update(s => new Stack([.. s.Sheets.Select((sheet, i) => sheet with { Id = i + 1 })]));
        Assert.Equal([new("A", 1), new("b", 2)], A.Graph.Objects<Sheet>());

        static Wish Sheet(string text) => Wish.New(ET["Sheet"], new() { ["text"] = text });
    }

    private static void Edit(Database db, Func<Order, Order> change) => db.Graph.Find<Order>(1)!.Update(change);

    private static string Lines(Database db) =>
        string.Join(", ", db.Graph.Find<Order>(1)!.Read().Lines.Select(line => $"{line.Sku} {line.Qty} {line.Price}"));

    private sealed record Part(string Name)
    {
        public string? Colour { get; init; }
    }

    private sealed record Line(string Sku, int Qty, int Price)
    {
        [Owned]
        public Part? Part { get; init; }
    }

    private sealed record Order([EntityKey] int Id, [Owned] Line[] Lines);

    [EntityName("Order")]
    private sealed record Loose(int Id, Line[] Lines);

    private sealed record Card([EntityKey] int Number, string Title);

    private sealed record Board([EntityKey] string Name, [Owned] Card[] Open, [Owned] Card[] Done);

    [EntityName("Board")]
    private sealed record LooseBoard([EntityKey] string Name, Card[] Open);

    private sealed record Hidden(string Name)
    {
        private readonly List<Line> _items = [];

        [Owned]
        public IReadOnlyList<Line> Lines => _items;
    }

    private sealed record Tray([Owned] Part[] In, [Owned] Part[] Out);

    private sealed record Deck([Owned] Card[] Cards, Card Top);

    private sealed record Sheet(string Text, [EntityKey] int Id = 0);

    private sealed record Stack([Owned] Sheet[] Sheets);

    private sealed record Basket(Line Favourite, [Owned] Line[] Lines);

    private sealed record Mistaken([Owned] string[] Words);
}
