using System.Linq.Expressions;
using System.Text.Json.Serialization;
using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class ObjectTests : Sandbox
{
    [Fact]
    public void A_record_comes_back_whole_and_is_an_ordinary_entity()
    {
        Graph graph = Open().Graph;
        var amy = new Actor("Amy");
        var film = new Film("Arrival", 2016, [amy, new("Jeremy"), amy]) { Day = DayOfWeek.Friday, Price = 9.90m, Length = new Quantity(116, "min"), Tags = ["a", "b"], Awards = new() { ["Oscar"] = 1 }, Size = (16, 9) };
        Entity<Film> entity = graph.Add(film);

        Film read = entity.Read();
        Assert.Equal(film, read with { Cast = film.Cast, Tags = film.Tags, Awards = film.Awards });
        Assert.Equal((true, 1), (read.Tags.SetEquals(["a", "b"]), read.Awards!["Oscar"]));
        Assert.Equal(film.Cast, read.Cast);
        Assert.Same(read.Cast[0], read.Cast[2]);
        Assert.Equal<Value>(["Arrival", new EnumValue("DayOfWeek", "Friday"), 9.90m], [entity["title"], entity["day"], entity["cost"]]);
        Assert.Equal((ET["Movie"], 2), (entity.Type, graph.Count(ET["Actor"])));
    }

    [Fact]
    public void An_update_writes_only_what_differs_and_links_the_objects_that_the_graph_knows()
    {
        Graph graph = Open().Graph;
        Entity<Film> film = graph.Add(new Film("Her", 2012, [new("Joaquin")]) { Price = 1, Tags = ["a"] });
        film["extra"] = "kept";
        film.Update(old => old with { Year = 2013 });
        Assert.Equal(1, graph.Database.Log().First().ChangeCount);

        Actor amy = graph.Add(new Actor("Amy")).Read();
        film.Update(old => old with { Cast = [amy, .. old.Cast], Price = null, Sequel = film });
        Assert.Equal(["Amy", "Joaquin"], film.Read().Cast.Select(actor => actor.Name));
        Assert.Equal((2, null, "kept", film), (graph.Count(ET["Actor"]), film.Read().Price, (string)film["extra"], film.Read().Sequel));
        Assert.Equal(1, film.At(Moment.Back(1)).Read().Price);
    }

    [Fact]
    public void Classes_may_refer_to_each_other_to_any_depth()
    {
        var first = new Node();
        Node last = Enumerable.Range(1, 5000).Aggregate(first, (node, i) => node.Next = new Node { Number = i });
        last.Next = first;

        Node read = Open().Graph.Add(first).Read();
        Assert.Same(read, Enumerable.Range(0, 5001).Aggregate(read, (node, i) => node.Number == i ? node.Next! : first));
    }

    [Fact]
    public void What_cannot_be_mapped_names_the_member()
    {
        Graph graph = Open().Graph;
        Assert.Equal("Title", Assert.Throws<MappingException>(() => graph.Add(new Film(null!, 1, []))).Member);
        Assert.Throws<MappingException>(() => graph.Add("text"));
        Assert.Empty(graph.Database.Log());

        var film = new Entity<Film>(graph.Add(ET["Movie"], new() { ["title"] = "x" }));
        Assert.Equal("Year", Assert.Throws<MappingException>(film.Read).Member);
        film["year"] = "soon";
        Assert.Equal("Year", Assert.Throws<MappingException>(film.Read).Member);
        Assert.Throws<GraphException>(() => new Entity<Actor>(film));
    }

    [Fact]
    public void A_query_gives_what_plain_LINQ_does_and_reads_only_what_the_index_finds()
    {
        Graph graph = Open().Graph;
        graph.Database.Transact(() => Assert.All(Enumerable.Range(1, 400), i => graph.Add(new Node { Number = i, Name = i % 2 == 0 ? $"n{i}" : null, Price = i % 3 == 0 ? i / 4m : null })));
        graph.Add(ET["Node"]);
        (List<Node> all, int limit, Node? nothing) = ([.. graph.Objects<Node>()], 398, null);
        (Expression<Func<Node, bool>> Condition, bool Indexed)[] cases =
        [
            (node => node.Number == 7, true), (node => limit < node.Number, true), (node => node.Number >= 5 && node.Name != null && node.Number < 9, true), (node => node.Name == "n8", true),
            (node => node.Price == 1.500m, true), (node => node.Price <= 2, true), (node => node.Number < 3, false), (node => node.Number == 0, false), (node => node.Name == null, false),
            (node => node.Number == 1 || node.Number == 2, false), (node => nothing != null && node.Number == nothing.Number, false),
        ];
        foreach ((Expression<Func<Node, bool>> condition, bool indexed) in cases)
        {
            long rows = RowsVisited(() => Assert.Equal(all.Where(condition.Compile()).Select(node => node.Number).Order(), graph.Objects<Node>().Where(condition).Select(node => node.Number).Order()));
            Assert.True(indexed == rows < 400, $"{condition} read {rows} rows.");
        }

        graph.Objects<Node>().Where(node => node.Number == 7).Entities.Single().Terminate();
        Assert.Equal((400, 401), (graph.Objects<Node>().Count(), graph.At(Moment.Back(1)).Objects<Node>().Count()));
    }

    [Fact]
    public void A_query_finds_what_was_stored_as_text_and_of_two_references_the_later_is_read()
    {
        Graph graph = Open().Graph;
        (Guid id, DateOnly day) = (Guid.Parse("00112233-4455-6677-8899-aabbccddeeff"), new DateOnly(2020, 1, 5));
        Atom showing = graph.Add(ET["Showing"], new() { ["day"] = "2020-01-05", ["id"] = id.ToString() });
        Array.ForEach(["early", "late"], name => showing.Link("host", graph.Add(new Actor(name))));
        Assert.Equal(new Showing(day, id, new("late")), graph.Objects<Showing>().Where(each => each.Day >= day).Single());
        Assert.Single(graph.Objects<Showing>().Where(each => each.Id == id));
    }

    [Fact]
    public void The_films_sample_runs() => Assert.Equal(
        """
        Arrival is from 2016, and was said to be from 2015.
        Her has Joaquin Phoenix.
        Co-stars: Jeremy Renner, Joaquin Phoenix.
        Renner is 4 links from Phoenix.
        2015 became 2016.
        null became Louise Banks.
        Refused: 'year' breaks the type rule.
        """,
        Start("Films").Succeed().TrimEnd());

    private sealed record Actor(string Name);

    private sealed record Showing(DateOnly Day, Guid Id, Actor Host);

    [EntityName("Movie")]
    private sealed record Film(string Title, int Year, IReadOnlyList<Actor> Cast)
    {
        public DayOfWeek? Day { get; init; }

        [JsonPropertyName("cost")]
        public decimal? Price { get; init; } = 5;

        public Quantity? Length { get; init; }

        public HashSet<string> Tags { get; init; } = [];

        public Dictionary<string, int>? Awards { get; init; }

        public (int, int) Size { get; init; }

        public Entity<Film>? Sequel { get; init; }
    }

    private sealed class Node
    {
        public int Number { get; set; }

        public string? Name { get; set; }

        public decimal? Price { get; set; }

        public Node? Next { get; set; }
    }
}
