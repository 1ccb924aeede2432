using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class KeyTests : TwoReplicas
{
    private static readonly Guid Id = Guid.Parse("00112233-4455-6677-8899-aabbccddeeff");

    [Fact]
    public void Two_replicas_that_make_one_key_have_made_one_entity_and_its_fields_merge()
    {
        Apart(
            db => db.Graph.Add(new Ticket(Id, "early", ["both", "ours"]) { Note = "only ours" }),
            db => db.Graph.Upsert(new Ticket(Id, "late", ["both", "theirs"])));
        Assert.Equal("late, only ours, both ours theirs", Agreed(db => db.Graph.Objects<Ticket>().Single().Describe()));
        Assert.Equal((1, 3), (A.Graph.Count(ET["Ticket"]), A.Graph.Count(RT["tags"])));
    }

    [Fact]
    public void An_upsert_adds_or_writes_what_differs_and_a_key_finds_and_removes()
    {
        Entity<Ticket> made = A.Graph.Upsert(new Ticket(Id, "first", []));
        Assert.Equal(1, ChangesBy(A, () => Assert.Equal(made, A.Graph.Upsert(new Ticket(Id, "second", [])))));
        Assert.Equal(0, ChangesBy(A, () => A.Graph.Upsert(new Ticket(Id, "second", []))));
        Assert.Equal(
            (made, made, null), (A.Graph.Find<Ticket>(
                Id), A.Graph.Find<Ticket>(Id.ToString().ToUpperInvariant()), A.Graph.Find<Ticket>(
                Guid.Empty)));
        Assert.Contains("Upsert", Assert.Throws<GraphException>(() => A.Graph.Add(new Ticket(Id, "third", []))).Message);

        Assert.Equal(
            (true, false, null), (A.Graph.Remove<Ticket>(Id), A.Graph.Remove<Ticket>(Id), A.Graph.Find<Ticket>(Id)));
        Assert.Equal("second", A.Graph.At(Moment.Back(1)).Find<Ticket>(Id)!.Read().Title);
    }

    [Fact]
    public void A_key_cannot_change_by_any_writer()
    {
        Entity<Person> ana = A.Graph.Add(new Person("ana", "ana"));
        Assert.All<Action>(
            [
                () => ana.Update(person => person with { Login = "bo" }), () => ana.Replace(new Person("bo", "ana")),
                () => ana["login"] = "bo", () => ana["login"] = Value.Null, () => ana.Out("login").Terminate(),
            ],
            change => Assert.Contains("cannot change", Assert.Throws<GraphException>(change).Message));
        ana["name"] = "Ana";
        Assert.Equal(new Person("ana", "Ana"), ana.Read());
    }

    [Fact]
    public void A_key_that_is_used_again_starts_empty_whatever_others_did_to_the_last()
    {
        Entity<Ticket> first = A.Graph.Add(new Ticket(Id, "old", ["old"]));
        first["extra"] = 1;
        Apart(db => Remake(db, "new"), db =>
            db.Graph.Find<Ticket>(Id)!.Update(old => old with { Note = "stale", Tags = [.. old.Tags, "stale"] }));
        Assert.Equal("new, , ", Agreed(db => db.Graph.Objects<Ticket>().Single().Describe()));
        Assert.Equal((false, Value.Null), (first.IsAlive, A.Graph.Find<Ticket>(Id)!["extra"]));

        Apart(db => Remake(db, "ours"), db => Remake(db, "theirs"));
        Assert.Equal("theirs, , ", Agreed(db => db.Graph.Objects<Ticket>().Single().Describe()));

        static void Remake(Database db, string title)
        {
            db.Graph.Remove<Ticket>(Id);
            db.Graph.Upsert(new Ticket(Id, title, []));
        }
    }

    [Fact]
    public void A_key_costs_little_more_for_having_been_used_often()
    {
        A.Transact(() => Assert.All(Enumerable.Range(0, 500), _ => A.Graph.Add(new Counter(7)).Terminate()));
        Assert.InRange(RowsVisited(() => A.Graph.Upsert(new Counter(7))), 1, 150);
    }

    [Fact]
    public void Entities_from_before_their_type_had_a_key_are_found_by_it()
    {
        Atom old = A.Graph.Add(ET["Ticket"], new() { ["id"] = Id.ToString(), ["title"] = "imported" });
        Assert.Equal(old.Uid, A.Graph.Upsert(new Ticket(Id, "edited", [])).Uid);
        Assert.Throws<GraphException>(() => A.Graph.Find<Ticket>(Id)!.Update(ticket => ticket with { Id = Guid.Empty }));

        Client keyless = new Entity<Client>(A.Graph.Add(ET["Client"], new() { ["name"] = "Ana" })).Read();
        keyless.Id = 4;
        Assert.Equal(A.Graph.EntityOf(keyless), A.Graph.Upsert(keyless));
        Assert.Equal("Ana", A.Graph.Find<Client>(4)!.Read().Name);

        Array.ForEach([1, 2], _ => A.Graph.Add(ET["Counter"], new() { ["number"] = 5 }));
        Assert.True(A.Graph.Remove<Counter>(5));
        Assert.Equal((1, 0), (A.Graph.Count(ET["Ticket"]), A.Graph.Count(ET["Counter"])));
    }

    [Fact]
    public void A_keyed_object_in_a_member_is_the_entity_with_its_key()
    {
        Entity<Team> team = A.Graph.Add(new Team([new("ana", "Ana"), new("bo", "Bo")], new("ana", "Ana")));
        team.Update(t => t with { Lead = t.Lead with { Name = "Ana Li" } });
        Assert.Equal(("Ana Li", 2), (team.Read().Members[0].Name, A.Graph.Count(ET["Person"])));
        Assert.Contains(
            "differ",
            Assert.Throws<MappingException>(() => A.Graph.Add(new Team([new("cy", "Cy")], new("cy", "Other")))).Message);
        Assert.Null(A.Graph.Find<Person>("cy"));
    }

    [Fact]
    public void A_stub_links_its_entity_and_blanks_nothing()
    {
        A.Graph.Add(new Client { Id = 1, Name = "Ana", Level = 3, Tags = ["old"] });
        Entity<Sale> sale = A.Graph.Add(new Sale(new Client { Id = 1 }));
        A.Graph.Add(new Sale(new Client { Id = 1, Name = "Ana Li" }));
        Client read = sale.Read().Client;
        Assert.Equal(("Ana Li", 3, "old"), (read.Name, read.Level, read.Tags.Single()));

        A.Graph.Remove<Client>(1);
        Assert.Contains("was removed", Assert.Throws<MappingException>(sale.Read).Message);
    }

    [Fact]
    public void What_can_be_no_key_is_refused_by_name()
    {
        Assert.Equal("Login", Assert.Throws<MappingException>(() => A.Graph.Add(new Person(null!, "x"))).Member);
        Assert.Equal("At", Assert.Throws<MappingException>(() => A.Graph.Add(new Timed(default))).Member);
        Assert.Equal("Second", Assert.Throws<MappingException>(() => A.Graph.Add(new Twice(1, 2))).Member);
        Assert.Equal("Id", Assert.Throws<MappingException>(() => A.Graph.Add(new Computed("x"))).Member);
        Assert.Equal("Number", Assert.Throws<MappingException>(() => A.Graph.Find<Counter>("seven")).Member);
        Assert.Contains(
            "[EntityKey]", Assert.Throws<MappingException>(() => A.Graph.Upsert(new Team([], new("a", "b")))).Message);
        Assert.Empty(A.Log());
    }

    [Fact]
    public void A_models_key_serves_fields_wishes_and_classes_alike()
    {
        A.Graph.Model = DataModel.Parse("ET.Person { login: String key  key?: Int  name: String }");
        Assert.Equal("ET.Person {\n  login: String key\n  key?: Int\n  name: String\n}\n", A.Graph.Model!.ToString());
        Apart(
            db => db.Graph.Transact(
                Wish.New(ET["Person"], new() { ["login"] = "ana", ["name"] = "Ana", ["friends"] = Wish.Set() })),
            db => db.Graph.Upsert(new Unmarked("ana", "Ana Li")));
        Atom ana = A.Graph.Upsert(ET["Person"], new() { ["login"] = "ana", ["key"] = 1 });
        Assert.Equal(
            (1, ana, "Ana Li"), (A.Graph.Count(ET["Person"]), A.Graph.Find(ET["Person"], "ana"), (string)ana["name"]));
        Assert.Equal(Open().Graph.Add(new Person("ana", "")).Uid, ana.Uid);

        Assert.Throws<GraphException>(() => A.Graph.Add(ET["Person"], new() { ["login"] = "ana", ["name"] = "Other" }));
        Assert.Equal("key", Assert.Throws<DataModelException>(() => A.Transact(() =>
        {
            Atom other = A.Graph.Add(ET["Person"]);
            (other["login"], other["name"]) = ("ana", "Other");
        })).Violations[0].Rule);
    }

    [Theory]
    [InlineData("ET.A { x: Int key  y: Int key }", "two keys"), InlineData("ET.A { x?: Int key }", "exactly one")]
    [InlineData("ET.A { x: Float key }", "Guid, String"), InlineData("RT.a { x: Int key }", "only an entity")]
    public void A_model_with_a_key_that_cannot_be_one_is_refused(string model, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidInputException>(() => DataModel.Parse(model)).Message);

    [Fact]
    public void Addresses_are_those_that_the_format_gives()
    {
        Entity<Order> order = A.Graph.Add(new Order(7, [new("pen")], new("Leeds"), ["gift"], [new("hi")]));
        Atom[] atoms =
            [order, order.Out("lines"), order.OutRelation("lines"), order.Out("address"), order.Out("tags"), order.Out(
                "notes")];
        order.Terminate();
        Assert.Equal(
            [
                "0B44BF94ED4A5-4B92B589EA5-0D3A98E7", "0D7A46709BA3A-A9275A731FC-3A28D5B7", "07860575C5B7E-4C17874A95D-5E71BD6B",
                "0CCBE2C07521B-00BAB35EFC2-4221B837", "06D0553A3FB56-500FB34D910-066828B7", "0406ADB9170E9-1559D56C771-6580FF27",
                "09DD51F9E7D0C-E13F811366E-007333B7",
            ],
            atoms.Append(A.Graph.Add(new Order(7, [], new("York"), [], []))).Select(atom => atom.Uid.ToString()));
    }

    private sealed record Ticket([EntityKey] Guid Id, string Title, string[] Tags)
    {
        public string? Note { get; init; }

        public string Describe() => $"{Title}, {Note}, {string.Join(' ', Tags)}";
    }

    private sealed record Person([property: EntityKey] string Login, string Name);

    [EntityName("Person")]
    private sealed record Unmarked(string Login, string Name);

    private sealed record Team(Person[] Members, Person Lead);

    private sealed record Sale(Client Client);

    private sealed record Client
    {
        [EntityKey]
        public int Id { get; set; }

        public string Name { get; set; } = "";

        public int Level { get; set; }

        public List<string> Tags { get; set; } = [];
    }

    private sealed record Counter([EntityKey] long Number);

    private sealed record Timed([EntityKey] DateTime At);

    private sealed record Twice([EntityKey] int First, [EntityKey] int Second);

    private sealed record Computed(string Name)
    {
        [EntityKey]
        public string Id => Name.ToUpperInvariant();
    }

    private sealed record Line([EntityKey] string Sku);

    private sealed record Address(string Town);

    private sealed record Note(string Text);

    private sealed record Order(
        [EntityKey] int Id, [Owned] Line[] Lines, [Owned] Address Address, string[] Tags, [Owned] Note[] Notes);
}
