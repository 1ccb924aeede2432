using System.Text.Json;
using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class UpdateTests : TwoReplicas
{
    private static Order Sample =>
        new("first", new Customer("Ana", "Leeds"), [new Item { Sku = "pen", Qty = 1 }, new Item { Sku = "ink", Qty = 2 }]);

    [Fact]
    public void An_edit_to_a_child_is_saved_in_place_and_nothing_else_is_written()
    {
        Entity<Order> order = A.Graph.Add(Sample);
        Assert.Equal(1, ChangesBy(A, () => order.Update(o =>
        {
            o.Lines[0].Qty = 5;
            return o;
        })));
        Assert.Equal((5, 2), (order.Read().Lines[0].Qty, A.Graph.Count(ET["Item"])));
    }

    [Fact]
    public void An_equal_object_from_elsewhere_makes_no_commit()
    {
        Entity<Order> order = A.Graph.Add(Sample);
        string json = JsonSerializer.Serialize(order.Read());
        Assert.Equal(
            0, ChangesBy(A, () => Assert.All([1, 2, 3], _ => order.Replace(JsonSerializer.Deserialize<Order>(json)!))));
        Assert.Equal((2, 1), (A.Graph.Count(ET["Item"]), A.Graph.Count(ET["Customer"])));

        order.Replace(Sample with { Lines = [new Item { Sku = "new" }, .. Sample.Lines] });
        Assert.Equal((3, 1), (A.Graph.Count(ET["Item"]), A.Graph.Count(ET["Customer"])));
    }

    [Fact]
    public void A_child_read_earlier_writes_only_what_was_done_to_it()
    {
        Entity<Order> order = A.Graph.Add(Sample);
        Order read = order.Read();
        Entity<Item> pen = A.Graph.EntityOf(read.Lines[0])!;
        (pen["sku"], order.Out("customer")["town"]) = ("quill", "York");
        read.Lines[0].Qty = 7;
        order.Replace(read);
        Assert.Equal(("quill", 7, "York"), (pen.Read().Sku, pen.Read().Qty, order.Read().Customer.Town));

        // What was saved is not saved again over a later edit, and can be changed back.
        pen["qty"] = 8;
        order.Replace(read);
        Assert.Equal(8, pen.Read().Qty);
        read.Lines[0].Qty = 1;
        order.Replace(read);
        Assert.Equal(1, pen.Read().Qty);
    }

    [Fact]
    public void An_edit_to_a_list_that_was_read_earlier_keeps_what_has_been_added_and_removed_since()
    {
        Entity<Shelf> shelf = A.Graph.Add(new Shelf(["a", "b", "c"], [new() { Sku = "pen" }, new() { Sku = "ink" }]));
        Entity<Room> room = A.Graph.Add(new Room(shelf.Read(), 1));
        Room read = room.Read();
        shelf.Update(s => new Shelf(["a", "since", "c", "both"], [.. s.Items, new() { Sku = "pad" }]));

        read.Shelf.Words.AddRange("both", "mine");
        read.Shelf.Words.Remove("a");
        read.Shelf.Items.RemoveAt(0);
        read.Shelf.Items[0].Qty = 4;
        room.Replace(read);
        Assert.Equal(["since", "c", "both", "mine"], shelf.Read().Words);
        Assert.Equal(["ink4", "pad0"], shelf.Read().Items.Select(item => $"{item.Sku}{item.Qty}"));
    }

    [Fact]
    public void Replacing_an_object_reads_nothing_of_those_that_it_only_refers_to()
    {
        var shelf = new Shelf([], [.. Enumerable.Range(0, 300).Select(i => new Item { Qty = i })]);
        Entity<Room> room = A.Graph.Add(new Room(shelf, 1));
        Assert.InRange(RowsVisited(() => room.Replace(new Room(shelf, 2))), 1, 150);
        Assert.Equal(2, (int)room["floor"]);
    }

    [Fact]
    public void An_object_that_two_own_undoes_nothing_when_one_is_only_linked()
    {
        var common = new Item { Sku = "default" };
        var first = new Shelf([], [common]);
        Entity<Shelf> entity = A.Graph.Add(first);
        A.Graph.Add(new Shelf([], [common]));
        entity.Out("items")["qty"] = 7;
        A.Graph.Add(new Room(first, 1)).Replace(new Room(first, 2));
        Assert.Equal(7, entity.Read().Items.Single().Qty);
    }

    [Fact]
    public void Two_replacements_of_one_struct_both_stay_and_two_edits_leave_one()
    {
        A.Graph.Add(new Route([new("a", 1), new("b", 2)]));
        Apart(db => SetStops(db, new("a", 5), new("X", 8)), db => SetStops(db, new("a", 6), new("Y", 9)));

        // Neither author saw the other's stop, so those two may come in either order.
        string merged = Agreed(db => string.Concat(db.Graph.Objects<Route>().Single().Stops.Select(s => $"{s.Name}{s.Minutes}")));
        Assert.Matches("^a6(X8Y9|Y9X8)$", merged);

        static void SetStops(Database db, params Stop[] stops) =>
            db.Graph.Objects<Route>().Entities.Single().Update(_ => new Route(stops));
    }

    [Fact]
    public void Programs_that_differ_on_one_value_both_keep_their_edits()
    {
        A.Graph.Add(new Spread([1], new Customer("Ana", "Leeds"))).Out("author")["mail"] = "kept";
        Apart(
            db => db.Graph.Objects<Packed>().Entities.Single()
                .Update(p => new Packed([1, 2], p.Author with { Town = "York" })),
            db => db.Graph.Objects<Spread>().Entities.Single().Update(s => s with { Vector = [1, 3] }));
        Entity<Spread> spread = A.Graph.Objects<Spread>().Entities.Single();
        Assert.Equal([1, 2, 3], spread.Read().Vector);
        Assert.Equal([1, 2, 3], new Entity<Packed>(spread).Read().Vector);
        Assert.Equal<Value>(["York", "kept"], [spread.Out("author")["town"], spread.Out("author")["mail"]]);

        spread["author"] = Value.Document(("Name", "Bo"), ("Town", "Hull"), ("Mail", "kept"));
        spread.Update(s => new Spread([.. s.Vector, 4], s.Author with { Town = "Bath" }));
        Assert.Equal<Value>(
            ["Bath", "kept", Value.List(1.0, 2.0, 3.0, 4.0)],
            [spread["author"]["Town"], spread["author"]["Mail"], spread["vector"]]);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void An_edit_whose_write_was_undone_is_saved_by_the_next_try(bool inOneTransaction)
    {
        Entity<Order> order = A.Graph.Add(Sample);
        Order read = order.Read();
        read.Lines[1].Qty = 9;
        Action tries = () =>
        {
            Assert.Throws<TimeoutException>(() => A.Transact(() =>
            {
                order.Replace(read);
                throw new TimeoutException();
            }));
            A.Root["other"] = 1;
            order.Replace(read);
        };
        (inOneTransaction ? () => A.Transact(tries) : tries)();
        Assert.Equal(9, order.Read().Lines[1].Qty);
    }

    [Fact]
    public void A_copy_of_a_child_that_is_not_owned_is_another_entity_with_all_that_the_first_had()
    {
        Entity<Order> order = A.Graph.Add(Sample);
        Atom first = order.Out("customer");
        first["mail"] = "ana@example.org";
        order.Update(o => o with { Customer = o.Customer with { Town = "York" } });
        Assert.Equal<Value>(
            ["Leeds", "York", "ana@example.org"],
            [first["town"], order.Out("customer")["town"], order.Out("customer")["mail"]]);

        order.Update(o => o with { Customer = new Customer("Bo", "York") });
        Assert.Equal(Value.Null, order.Out("customer")["mail"]);
    }

    [Fact]
    public void A_change_that_Equals_would_miss_is_written()
    {
        var noon = new DateTimeOffset(2030, 1, 1, 12, 0, 0, TimeSpan.Zero);
        Entity<Exact> entity = A.Graph.Add(new Exact(1.0m, noon, [1], new() { ["a"] = 1 }, [null, "a"]));
        Assert.Equal(0, ChangesBy(A, () => entity.Update(e => e)));
        entity.Update(e =>
        {
            (e.Bytes[0], e.Counts["a"]) = (2, 2);
            return e with { Price = 1.00m, At = noon.ToOffset(TimeSpan.FromHours(2)) };
        });
        Exact read = entity.Read();
        Assert.Equal((2, 14, 2, 2), (read.Price.Scale, read.At.Hour, read.Bytes[0], read.Counts["a"]));
        Assert.Equal(5, ChangesBy(A, () => entity.Update(e => e with { Gaps = [null, "a", "b"] })));
    }

    [Fact]
    public void A_member_marked_as_one_value_is_one_change_and_reads_what_was_stored_before_the_mark()
    {
        float[] numbers = [.. Enumerable.Range(0, 1536).Select(i => i / 7f)];
        Entity<Packed> packed = A.Graph.Add(new Packed(numbers, new Customer("Ana", "Leeds")));
        Assert.Equal(numbers, packed.Read().Vector);
        Assert.InRange(LogOf(A).Length, 1, 20_000);
        Assert.Equal(numbers, new Entity<Spread>(packed).Read().Vector);
        Assert.Equal("Ana", new Entity<Spread>(packed).Read().Author.Name);

        var old = new Entity<Packed>(A.Graph.Add(new Spread([1, 2], new Customer("Bo", "York"))));
        Assert.Equal([1, 2], old.Read().Vector);
        old.Update(p => p with { Vector = [.. p.Vector, 3], Author = p.Author with { Town = "Bath" } });
        Assert.Equal((3, "Bath", 2), (old.Read().Vector.Length, old.Read().Author.Town, old.OutRelations().Count));
    }

    [Fact]
    public void A_query_takes_an_arrays_Contains()
    {
        A.Graph.Add(Sample);
        int[] wanted = [2, 3];
        Assert.Equal("ink", A.Graph.Objects<Item>().Where(item => wanted.Contains(item.Qty)).Single().Sku);
    }

    [Fact]
    public async Task A_watcher_of_a_type_hears_of_every_change_to_a_member()
    {
        Entity<Watched> entity = A.Graph.Add(new Watched("note", ["a", "b", "c"], [new Item { Sku = "pen" }]));
        Snapshot start = A.Snapshot();
        entity.Update(w => w with { Note = null });
        entity.Update(w => w with { Tags = ["b", "c"] });
        entity.Update(w => w with { Tags = ["c", "b"] });
        entity.Update(w => w with { Items = [new Item { Sku = "pen", Qty = 2 }] });
        entity.Update(w => w with { Note = "again" });
        entity.Terminate();

        List<GraphEvent> heard = await A.Graph.Events(ET["Watched"]).After(start).Take(6).ToListAsync(Cancellation);
        Assert.Equal(
            ["note", "tags", "tags", "items", "Assigned", "Terminated"],
            heard.Select(e => (e as FieldChanged)?.Field.Name ?? e.GetType().Name));
        Assert.Equal(entity.Uid, heard[0].Target.Uid);
    }

    [Fact]
    public void A_wish_for_an_entity_that_has_ended_is_refused_with_the_remedy()
    {
        Entity<Order> order = A.Graph.Add(Sample);
        Snapshot before = A.Snapshot();
        order.Terminate();
        Assert.Contains("Reset", Assert.Throws<GraphException>(() => A.Graph.Transact(order.At(before))).Message);
        A.Reset(before);
        Assert.Equal("first", order.Read().Note);
    }

    private record struct Stop(string Name, int Minutes);

    private sealed record Route(Stop[] Stops);

    private sealed record Shelf(List<string> Words, [Owned] List<Item> Items);

    private sealed record Room(Shelf Shelf, int Floor);

    private sealed record Customer(string Name, string Town);

    private sealed record Order(string Note, Customer Customer, List<Item> Lines);

    private sealed record Exact(
        decimal Price, DateTimeOffset At, byte[] Bytes, Dictionary<string, int> Counts, string?[] Gaps);

    private sealed record Watched(string? Note, string[] Tags, [Owned] Item[] Items);

    [EntityName("Embedding")]
    private sealed record Packed([OneValue] float[] Vector, [property: OneValue] Customer Author);

    [EntityName("Embedding")]
    private sealed record Spread(float[] Vector, Customer Author);

    private sealed class Item
    {
        public string Sku { get; set; } = "";

        public int Qty { get; set; }
    }
}
