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
    [InlineData("filter: {title: null, year: {}}", "Arrival Her Untitled")]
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
    [InlineData("{title: {gt: ''}, year: {between: {min: 2016, max: 2016}}}")]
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
        Graph.Model = DataModel.Parse("ET.Studio closed { name: String  boss?: ET.Actor  tags: {String}  size: Enum.Size | Nil  founded?: Date  at?: Time  worth?: Decimal  big?: Int & Between(0, 9000000000)  area?: QuantityFloat.m2  extra?: Any }");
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

    [Theory]
    [InlineData("($id: [ID!])", "{id: $id}", "filter.id' is $id, which was not given")]
    [InlineData("($t: String)", "{title: {eq: $t, gt: ''}}", "filter.title.eq' is $t")]
    [InlineData("($t: String)", "{or: [{cast: {any: {name: {eq: $t}}}}]}", "filter.or.cast.any.name.eq' is $t")]
    [InlineData("($none: String)", "{title: {eq: $none}}", "filter.title.eq' is null")]
    [InlineData("($f: FilmFilter!)", "$f", "filter.not.year' is null")]
    [InlineData("", "{id: null}", "filter.id' is null")]
    [InlineData("", "{and: null}", "filter.and' is null")]
    [InlineData("", "{cast: {any: null}}", "filter.cast.any' is null")]
    [InlineData("", "{year: {}}", "filter.year' is empty")]
    [InlineData("", "{cast: {}}", "filter.cast' is empty")]
    [InlineData("", "{cast: {all: {}}}", "filter.cast.all' is empty")]
    [InlineData("", "{cast: {size: {}}}", "filter.cast.size' is empty")]
    [InlineData("", "{genres: {any: {}}}", "filter.genres.any' is empty")]
    [InlineData("", "{and: []}", "filter.and' is empty")]
    [InlineData("", "{or: [{}]}", "filter.or' is empty")]
    public void An_update_or_a_delete_refuses_a_filter_that_has_lost_a_condition(string variables, string filter, string expected) => Assert.All(
        [$"deleteFilm(filter: {filter})", $"updateFilm(input: {{filter: {filter}, set: {{year: 1}}}})"],
        write => Assert.Contains(expected, Error($"mutation{variables} {{ {write} {{ count }} }}", new { none = (string?)null, f = new { not = new { year = (int?)null } } })));

    [Fact]
    public void Whole_filters_mutate_and_a_query_drops_an_unset_variable_but_refuses_a_null_operand()
    {
        Assert.All(["year: {eq: null}", "id: null", "seen: null", "cast: {size: {gt: null}}"], filter => Assert.Contains("cannot compare with null", Error($"{{ queryFilm(filter: {{{filter}}}) {{ id }} }}")));
        Assert.Equal("{aggregateFilm:{count:3}}", Data("query($t: String) { aggregateFilm(filter: {title: {eq: $t}}) { count } }"));
        Assert.Equal(
            "{a:{count:0},b:{count:1},c:{count:1},d:{count:1}}",
            Data("mutation($f: FilmFilter!) { a: deleteFilm(filter: {or: []}) { count } b: deleteFilm(filter: $f) { count } c: deleteFilm(filter: {cast: {any: {}}}) { count } d: deleteFilm(filter: {}) { count } }", new { f = new { year = new { eq = 2013 } } }));
    }

    [Fact]
    public void Every_part_of_a_document_counts_before_it_is_validated()
    {
        Assert.Contains("limit of 2,000", Error($"{{ snapshot }} {Many(25_000, i => $"fragment f{i} on Query{{...g{i}}}")}"));
        Assert.Contains("2,000 fields", Error($"{{ snapshot }} fragment g on Query {{ {Many(900, i => $"a{i}: snapshot")} }} {Many(900, i => $"fragment f{i} on Query{{...g}}")}"));
        Assert.All(
            [$"query({Many(3000, i => $"$a{i}: Int")}) {{ snapshot }}", $"{{ snapshot }} {Many(3000, i => $"scalar S{i}")}", $"{{ {Many(1100, i => $"a{i}: snapshot @skip(if: false) @include(if: true)")} }}", $"{{ {Many(1100, _ => "... { ... { snapshot } }")} }}"],
            query => Assert.Contains("2,000 definitions", Error(query)));
        Assert.Contains("written out", Error($"{{ {Many(500, i => $"a{i}: queryFilm {{ ...F }}")} }} fragment F on Film {{ cast(filter: {{id: [{Many(3000, _ => "1")}]}}) {{ id }} }}"));
        Assert.Contains("64 arguments", Error($"{{ {Many(2, _ => $"snapshot({Many(45_000, i => $"a{i}: 1")})")} }}"));
        Assert.Contains("256 entries", Error($"{{ queryFilm(filter: {{not: {{{Many(257, i => $"a{i}: 1")}}}}}) {{ id }} }}"));
        Assert.Contains("128 characters", Error($"{{ {new string('a', 129)}: snapshot }}"));
    }

    [Fact]
    public void Keys_type_names_introspection_and_bytes_are_held_to_the_cost()
    {
        Graph.Add(ET["Actor"], new() { ["name"] = new string('\u0001', 20_000) });
        Api = new GraphQLApi(Db, new GraphQLOptions { MostCost = 4000 });

        Assert.Contains("limit on cost", Error($"{{ queryFilm {{ cast {{ {Many(1500, i => $"a{i}: __typename")} }} }} }}"));
        Assert.Contains("limit on cost", Error($"{{ queryFilm {{ {Many(100, i => $"{new string('a', 120)}{i}: year")} }} }}"));
        Assert.Contains("limit on cost", Error($"{{ __schema {{ types {{ {Many(300, i => $"a{i}: kind")} }} }} }}"));
        Assert.Contains("65,536 bytes", Error("{ queryActor { name } }"));
        Assert.Contains("65,536 bytes", Error("mutation { deleteActor(filter: {}) { actor { name } } }"));
        Assert.Contains("name:'Film'", Data("{ __schema { types { name } } }"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(300)]
    public void Each_type_has_its_own_cardinality_however_many_edges_others_have(int plain)
    {
        Db.Transact(() =>
        {
            Enumerable.Range(0, 300).ToList().ForEach(_ => Graph.Add(ET["A"], new() { ["kw"] = Wish.List("a", "b") }));
            Enumerable.Range(0, plain).ToList().ForEach(_ => Graph.Add(ET["B"]));
        });
        Atom last = Graph.Add(ET["B"], new() { ["kw"] = Wish.List("x", "y") });
        Graph.Add(ET["C"], new() { ["kw"] = "z" });

        Assert.Equal("{getB:{kw:['x','y']},queryC:[{kw:'z'}]}", Data($"{{ getB(id: '{last.Uid}') {{ kw }} queryC {{ kw }} }}"));
    }

    [Fact]
    public void A_modelled_list_takes_its_order_though_its_relations_were_made_without_one()
    {
        (Atom amy, Atom jeremy, Atom her) = (Arrival.Outs("cast")[0], Arrival.Outs("cast")[1], Graph.Where(ET["Film"], "title", "Her").Single());
        Arrival.OutRelations("cast")[0]["role"] = "Louise";
        Graph.Model = DataModel.Parse("ET.Film { cast: [ET.Actor] }");

        Assert.Equal("{updateFilm:{film:[{cast:[{name:'Jeremy'},{name:'Amy'}]}]}}", Data($"mutation {{ updateFilm(input: {{filter: {{year: {{eq: 2016}}}}, set: {{cast: [{{id: '{jeremy.Uid}'}}, {{id: '{amy.Uid}'}}]}}}}) {{ film {{ cast {{ name }} }} }} }}"));
        Assert.Equal("Louise", (string)Arrival.OutRelations("cast")[1]["role"]);
        Assert.Equal("{addActor:{actor:[{castOf:[{cast:[{name:'Amy'},{name:'Joaquin'}]}]}]}}", Data($"mutation {{ addActor(input: {{name: 'Joaquin', castOf: [{{id: '{her.Uid}'}}]}}) {{ actor {{ castOf {{ cast {{ name }} }} }} }} }}"));
    }

    [Fact]
    public void A_field_stays_Long_once_it_has_needed_to_be_and_an_Int_takes_only_32_bits()
    {
        Atom a = Graph.Add(ET["A"], new() { ["up"] = 1L << 40, ["down"] = -(1L << 40), ["many"] = Wish.List(1, 1L << 40), ["year"] = 1L << 40 });
        Db.Transact(() => a.Set("up", 1));
        a.Set("down", 2);
        a.Set("many", Wish.List(1, 2));

        Assert.Equal("{queryA:[{up:1099511627776,down:-1099511627776,many:[1,1099511627776]}]}", Data("{ queryA(asOf: '-3') { up down many } }"));
        Assert.Equal("Int", ApiSchema.Generate(Graph)["Film"]["year"].Type);
        Assert.Contains("Int", Error("mutation { addFilm(input: {year: 2147483648}) { count } }"));
        Assert.Contains("Int", Error("mutation($y: Int) { addFilm(input: {year: $y}) { count } }", new { y = -2147483649 }));
    }

    [Fact]
    public async Task Decimals_quantities_and_bytes_keep_their_values_and_a_number_out_of_range_is_the_callers_error()
    {
        Graph.Model = DataModel.Parse("ET.A { price?: Decimal  w?: QuantityInt.kg  b?: Bytes  r?: Float  any?: Any }");

        Assert.Equal("{addA:{a:[{price:12345678901234567.123456789,w:5,b:{$bytes:'AQID'}}]}}", Data("mutation { addA(input: {price: 12345678901234567.123456789, w: 5, b: 'AQID'}) { a { price w b } } }"));
        Assert.Equal("{aggregateA:{wMin:5,wSum:5}}", Data("{ aggregateA(filter: {b: {eq: 'AQID'}}) { wMin wSum } }"));
        Outcome[] outcomes = await Api.ExecuteAsync(
            """{"query":"mutation($p: Decimal, $b: JSON) { addA(input: {price: $p, b: $b}) { a { price b } } }","variables":{"p":12345678901234567.123456789,"b":{"$bytes":"AQID"}}}"""u8.ToArray(),
            HotChocolate.Execution.RequestFlags.AllowMutation, "", 1, comment => comment, null, Cancellation);
        Assert.Equal("""{"data":{"addA":{"a":[{"price":12345678901234567.123456789,"b":{"$bytes":"AQID"}}]}}}""", outcomes[0].Json());
        Assert.All(["r: 1e999", $"r: 1{new string('0', 400)}", "any: [-1e999]", "price: 1e40"], input => Assert.Contains("cannot hold", Error($"mutation {{ addA(input: {{{input}}}) {{ count }} }}")));
        Assert.Contains("base64", Error("mutation { addA(input: {b: '!'}) { count } }"));
        Assert.Empty(Logged);
    }

    [Theory]
    [InlineData("c: {contains: 'Colour'}", 0)]
    [InlineData("c: {contains: 'Re'}", 1)]
    [InlineData("c: {gt: 'A', le: 'Red'}", 1)]
    [InlineData("c: {between: {min: 'S', max: 'Z'}}", 0)]
    [InlineData("g: {ge: '0', lt: '1'}", 1)]
    [InlineData("likes: {size: {eq: 1}}", 1)]
    [InlineData("likes: {all: {eq: 'pizza'}}", 1)]
    [InlineData("likes: {any: {eq: 'pizza'}}", 1)]
    [InlineData("likes: {any: {contains: 'Film'}}", 0)]
    [InlineData("one: {eq: 'tea'}", 1)]
    public void A_filter_tests_what_the_field_shows(string filter, int count)
    {
        Graph.Add(ET["A"], new() { ["c"] = (Value)new EnumValue("Colour", "Red"), ["g"] = (Value)Guid.Empty, ["likes"] = Wish.Set("pizza", Arrival), ["one"] = "tea" }).Link("one", Arrival);

        Assert.Equal($"{{aggregateA:{{count:{count}}}}}", Data($"{{ aggregateA(filter: {{{filter}}}) {{ count }} }}"));
    }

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

    private static string Many(int count, Func<int, string> each) => string.Join(' ', Enumerable.Range(0, count).Select(each));
}
