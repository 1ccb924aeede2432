using Varve.GraphQL;
using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class GeneratedApiTests : ApiSandbox
{
    [Fact]
    public void An_entity_is_found_by_its_id_with_relations_both_ways()
    {
        Assert.Equal(
            "{getFilm:{title:'Arrival',genres:['Drama','Sci-fi'],seen:null,cast:[{name:'Amy',castOf:[{year:2013}]},{name:'Jeremy',castOf:[]}]},getActor:null,no:null}",
            Data($"{{ getFilm(id: '{Arrival.Uid}') {{ title genres seen cast {{ name castOf(filter: {{year: {{lt: 2016}}}}) {{ year }} }} }} getActor(id: '{Arrival.Uid}') {{ id }} no: getFilm(id: 'x') {{ id }} }}"));
    }

    [Theory]
    [InlineData("filter: {title: {eq: 'Her'}}", "Her")]
    [InlineData("filter: {title: {in: ['Her', 'Arrival'], contains: 'rr'}}", "Arrival")]
    [InlineData("filter: {year: {between: {min: 2013, max: 2015}}}", "Her")]
    [InlineData("filter: {not: {year: {ge: 2014}}}", "Her Untitled")]
    [InlineData("filter: {or: [{seen: true}, {and: [{year: {gt: 2013}}, {year: {le: 2016}}]}]}, order: {asc: title}", "Arrival Her")]
    [InlineData("filter: {or: []}", "")]
    [InlineData("filter: {id: ['nonsense']}", "")]
    [InlineData("filter: {title: null, year: {eq: null}}", "Arrival Her Untitled")]
    [InlineData("filter: {genres: {any: {eq: 'Sci-fi'}}}", "Arrival")]
    [InlineData("filter: {genres: {all: {eq: 'Drama'}}}", "Her Untitled")]
    [InlineData("filter: {cast: {size: {eq: 1}}}", "Her")]
    [InlineData("filter: {cast: {any: {castOf: {any: {seen: true}}}}}", "Arrival Her")]
    [InlineData("filter: {cast: {any: {not: {name: {eq: 'Amy'}}}}}", "Arrival")]
    [InlineData("order: {asc: year}", "Her Arrival Untitled")]
    [InlineData("order: {desc: year, then: {asc: title}}, offset: 1, first: 5", "Her Untitled")]
    public void Filters_orders_and_pages_choose_the_films(string arguments, string titles) =>
        Assert.Equal(titles, string.Join(' ', Response($"{{ queryFilm({arguments}) {{ title }} }}")["data"]!["queryFilm"]!.AsArray().Select(film => film!["title"])));

    [Theory]
    [InlineData("{title: {eq: 'Arrival'}}")]
    [InlineData("{year: {gt: 2015}, not: {seen: true}}")]
    [InlineData("{genres: {any: {eq: 'Sci-fi'}}}")]
    [InlineData("{cast: {any: {name: {eq: 'Jeremy'}}}}")]
    [InlineData("{or: [{id: ['ID']}, {title: {eq: 'None'}}]}")]
    public void A_filter_costs_what_it_finds(string filter)
    {
        Db.Transact(() => Enumerable.Range(0, 1000).ToList().ForEach(n => Graph.Add(ET["Film"], new() { ["title"] = $"{n}", ["year"] = n })));
        Api = new GraphQLApi(Db, new GraphQLOptions { MostCost = 200 });

        Assert.Equal("{queryFilm:[{title:'Arrival'}]}", Data($"{{ queryFilm(filter: {filter.Replace("ID", Arrival.Uid.ToString())}) {{ title }} }}"));
        Assert.Contains("limit on cost", Error("{ queryFilm(filter: {title: {contains: 'Arr'}}) { title } }"));
    }

    [Fact]
    public void Aggregates_are_null_where_there_are_no_values() => Assert.Equal(
        "{aggregateFilm:{count:3,yearMin:2013,yearMax:2016,yearSum:4029,yearAvg:2014.5},none:{count:0,yearMin:null,yearAvg:null}}",
        Data("{ aggregateFilm { count yearMin yearMax yearSum yearAvg } none: aggregateFilm(filter: {year: {eq: 1}}) { count yearMin yearAvg } }"));

    [Fact]
    public void A_query_can_read_the_past_and_all_below_it_stays_there()
    {
        string then = (string)Response("{ snapshot }")["data"]!["snapshot"]!, time = Clock.In(TimeSpan.FromSeconds(30)).ToString();
        Clock.Advance(TimeSpan.FromMinutes(1));
        Arrival.Outs("cast")[0]["name"] = "Amy Adams";

        Assert.All(new[] { then, "-1", time, "20s ago" }, moment => Assert.Equal(
            "{then:{cast:[{name:'Amy'}]},now:{cast:[{name:'Amy Adams'}]}}",
            Data($"query($id: ID!, $at: String) {{ then: getFilm(id: $id, asOf: $at) {{ ...F }} now: getFilm(id: $id) {{ ...F }} }} fragment F on Film {{ cast(first: 1) {{ name }} }}", new { id = Arrival.Uid.ToString(), at = moment })));
        Assert.Contains("not a moment", Error("{ snapshot(asOf: 'soon') }"));
        Assert.Contains("only 6 commits", Error("{ snapshot(asOf: '-7') }"));
    }

    [Fact]
    public void Mutations_add_link_update_and_delete_in_one_commit()
    {
        int commits = Db.Log().Count();
        string amy = Arrival.Outs("cast")[0].Uid.ToString();

        Assert.Equal(
            "{a:{count:1,film:[{title:'Dune',genres:['b','a'],cast:[{name:'Amy'},{name:'Zendaya'}]}]},u:{film:[{year:2017,genres:['Sci-fi'],seen:null,cast:[{name:'Jeremy'}]}]},d:{count:1,film:[{title:'Her'}]},r:{actor:[{castOf:[{title:'Arrival'}]}]}}",
            Data($$"""
                mutation($seen: Boolean, $title: String) {
                  a: addFilm(input: {title: 'Dune', genres: ['b', 'a'], cast: [{id: '{{amy}}'}, {name: 'Zendaya'}]}) { count film { title genres cast { name } } }
                  u: updateFilm(input: {filter: {year: {eq: 2016} }, set: {year: 2017, title: $title, seen: $seen}, remove: {genres: ['Drama'], cast: [{id: '{{amy}}'}]} }) { film { year genres seen cast { name } } }
                  d: deleteFilm(filter: {seen: true}) { count film { title } }
                  r: addActor(input: {id: '{{amy}}', castOf: [{id: '{{Arrival.Uid}}'}]}, upsert: true) { actor { castOf { title } } }
                }
                """, new { seen = (bool?)null }));
        Assert.Equal(("Arrival", commits + 1, 3), ((string)Arrival["title"], Db.Log().Count(), Graph.Count(ET["Actor"])));
    }

    [Fact]
    public void A_mutation_that_fails_anywhere_leaves_nothing()
    {
        Graph.Model = DataModel.Parse("ET.Film { title: String unique }");
        const string Add = "addActor(input: {name: 'New'}) { count }";

        Assert.Contains("no Actor with the id", Error($"mutation {{ {Add} addFilm(input: {{title: 'X', cast: [{{id: 'nobody'}}]}}) {{ count }} }}"));
        Assert.Contains("'title' is \"Her\"", Error($"mutation {{ {Add} addFilm(input: {{title: 'Her'}}) {{ count }} }}"));
        Assert.Contains("'title' is missing", Error("mutation { updateFilm(input: {filter: {}, remove: {title: null}}) { count } }"));
        Assert.Contains("'first' must", Error("mutation { addActor(input: {name: 'New'}) { actor(first: -1) { name } } }"));
        Assert.Contains("upsert", Error($"mutation {{ addFilm(input: {{id: '{Arrival.Uid}'}}) {{ count }} }}"));
        Assert.Null(Response($"mutation {{ {Add} addFilm(input: {{}}) {{ count }} }}")["data"]);
    }

    [Fact]
    public async Task Concurrent_mutations_never_mix()
    {
        string[] responses = await Task.WhenAll(Enumerable.Range(0, 40).Select(n => Task.Run(() =>
            Api.ExecuteAsync($$"""mutation { addActor(input: {name: "{{n}}"}) { actor { name } } addFilm(input: {cast: {id: "{{(n % 2 == 0 ? Arrival.Outs("cast")[0].Uid.ToString() : "x")}}"} }) { count } }"""))));

        Assert.All(responses.Index(), response => Assert.Contains(response.Index % 2 == 0 ? $"{{\"name\":\"{response.Index}\"}}" : "errors", response.Item));
        Assert.Equal(22, Graph.Count(ET["Actor"]));
    }

    [Fact]
    public async Task The_schema_follows_new_types_and_the_model_without_a_restart()
    {
        Assert.Contains("does not exist", Error("{ queryStudio { id } }"));
        Graph.Model = DataModel.Parse("ET.Studio closed { name: String  boss?: ET.Actor  tags: {String}  size: Enum.Size | Nil  founded?: Date  at?: Time  worth?: Decimal  big?: Int & Range(0, 9000000000)  area?: QuantityFloat.m2  extra?: Any }");
        const string Fields = "name boss { name bossOf { name } } tags size founded at worth big area extra";

        Assert.Equal(
            "{addStudio:{studio:[{name:'A24',boss:{name:'D',bossOf:[{name:'A24'}]},tags:['x'],size:'Small',founded:'2012-08-20',at:'2020-01-01T00:00:00.000000Z',worth:1.10,big:8000000000,area:2.5,extra:{a:[1,'b']}}]}}",
            Data($"mutation {{ addStudio(input: {{name: 'A24', boss: {{name: 'D'}}, tags: ['x', 'x'], size: 'Small', founded: '2012-08-20', at: '2020-01-01T00:00:00Z', worth: '1.10', big: 8000000000, area: 2.5, extra: {{a: [1, 'b']}}}}) {{ studio {{ {Fields} }} }} }}"));
        Assert.Equal((Value)new EnumValue("Size", "Small"), Graph.All(ET["Studio"]).Single()["size"]);
        Assert.Equal("{aggregateStudio:{count:1}}", Data("{ aggregateStudio(filter: {size: {eq: 'Small'}, at: {lt: '2021-01-01'}, boss: {name: {eq: 'D'}}, area: {gt: 2}}) { count } }"));
        Assert.Contains("DateTime cannot hold", Error("{ queryStudio(filter: {at: {eq: 'noon'}}) { id } }"));
        Assert.Contains("boss: Actor\n", await Api.GetSchemaAsync());
    }

    [Fact]
    public void Any_graph_gives_a_valid_schema_whatever_its_names() => Seeds.Run(12, (random, _) =>
    {
        Database db = Open();
        string[] names = ["id", "~id", "__x", "_", "9", "é", "a b", "a_b", "Query", "String", "count", "Count", "and", "true", "A", "a", "AFilter", "AInput", "JSON", "aOf", "IntFilter", "GraphEvent"];
        Value[] values = [1, 1L << 40, 2.5, "a", true, 1m, new Timestamp(0), Guid.Empty, new byte[] { 1 }, Value.List(1), new EnumValue("a b", "c"), new Quantity(1, "k g")];
        List<Atom> atoms = [.. Enumerable.Range(0, 8).Select(_ => db.Graph.Add(ET[random.Pick(names)]))];
        for (int i = 0; i < 30; i++)
            random.Pick(atoms).Set(random.Pick(names), random.OneIn(3) ? random.Pick(atoms) : random.OneIn(4) ? Wish.List(random.Pick(values), random.Pick(values)) : random.Pick(values));
        (Api, ApiSchema schema) = (new GraphQLApi(db), ApiSchema.Generate(db.Graph));

        string everything = string.Concat(schema["Query"].Fields.Where(field => field.Name.StartsWith("query", StringComparison.Ordinal)).Select(query =>
            $"{query.Name} {{ {string.Join(' ', schema[query.Type.Trim('[', ']', '!')].Fields.Select(field => field.Name + (field.Arguments.Count > 0 ? " { id }" : "")))} }} "));
        string answer = Data($"{{ {everything} }}");
        Assert.All(atoms, atom => Assert.Contains(atom.Uid.ToString(), answer));
    });

    [Fact]
    public void Depth_size_pages_and_time_have_limits()
    {
        Api = new GraphQLApi(Db, new GraphQLOptions { MostDepth = 3, MostPageSize = 2 });
        string bomb = string.Concat(Enumerable.Range(0, 40).Select(i => $"fragment f{i} on Query {{ ...f{i + 1} ...f{i + 1} }} "));

        Assert.Contains("deeper than", Error("{ queryActor { castOf { ...F } } } fragment F on Film { cast { name } }"));
        Assert.Contains("2,000 fields", Error($"{{ ...f0 }} {bomb} fragment f40 on Query {{ snapshot }}"));
        Assert.Contains("cycle", Error("{ ...f } fragment f on Query { ...f }"), StringComparison.OrdinalIgnoreCase);
        Assert.Contains("more than 2 results", Error("{ queryFilm { id } }"));
        Assert.Contains("'first' must be from 0 to 2", Error("{ queryFilm(first: 3) { id } }"));
        Assert.Contains("name:'Film'", Data("{ __schema { types { name fields { type { ofType { ofType { ofType { name } } } } } } } }"));

        Api = new GraphQLApi(Db, new GraphQLOptions { MostTime = TimeSpan.Zero });
        Assert.Contains("cost or time", Error("mutation { addActor(input: {name: 'New'}) { count } }"));
    }
}
