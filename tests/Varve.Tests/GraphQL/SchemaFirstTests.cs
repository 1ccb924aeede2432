using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Varve.GraphQL;
using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class SchemaFirstTests : ApiSandbox
{
    private const string Rich = """
        schema @fallback(function: "same_name") { query: Root  mutation: Edits }
        "What has an id"
        interface Node { id: ID! }
        union Found @resolve(pipeline: "match[(ET.Film, 'Film'), (Any, 'Actor')]") = Film | Actor
        scalar Shout @resolve(pipeline: "to_upper_case") @parse(pipeline: "to_lower_case")
        enum Era { OLD @value(is: "2013")  NEW @value(is: "2016")  LOST @deprecated(reason: "Gone") }
        input Page { size: Int = 1  era: Era }
        type Root {
          nodes(page: Page = {}): [Node!]! @resolve(pipeline: "all[ET] | take[$page | F.size]")
          found: [Found!]! @resolve(pipeline: "all[ET] | slice[1, 3]")
          of(era: Era!): Film @resolve(pipeline: "all[ET.Film & (Z | F.year == $era)] | single_or[null]")
          echo(text: Shout!): String @resolve(pipeline: "$text")
          stats: Stats @resolve(pipeline: "{films: db | now | all[ET.Film] | length, inner: {}}")
        }
        type Edits { addActor(name: String!): Actor @resolve(pipeline: "$name | assert[Z | length > 0, 'Give a name.'] | ($n => ET.Actor(name=$n))") }
        type Stats @default { films: Int  inner: Inner }
        type Inner { films: Int @resolve(pipeline: "db | now | all[ET.Film] | length") }
        type Film implements Node { id: ID!  title: Shout  era: Era @relation(type: "year") }
        type Actor implements Node { id: ID!  name: String  films: [Film!]! @relation(type: "cast", incoming: true) }
        """;

    [Fact]
    public void A_schema_is_data_that_prints_as_it_was_read_and_can_be_changed()
    {
        var schema = ApiSchema.Parse(Rich);
        ApiSchema changed = schema.Change("Film.title", field => field with { Name = "name", Type = "String", Relation = "title" });

        Assert.Equal(schema.ToString(), ApiSchema.Parse(schema.ToString()).ToString());
        Assert.Equal(("[Node!]!", "Page", "What has an id", "Gone"), (schema["Root"]["nodes"].Type, schema["Root"]["nodes"].Arguments[0].Type, schema["Node"].Description, schema["Era"]["LOST"].Deprecation));
        Assert.Equal("Shout", schema["Film"]["title"].Type);
        Serve(changed);
        Assert.Equal("{of:{name:'Her'}}", Data("{ of(era: OLD) { name } }"));
    }

    [Fact]
    public void Interfaces_unions_enums_scalars_and_defaults_work_from_a_stored_schema()
    {
        Graph.GraphQLSchema = ApiSchema.Parse(Rich);

        Assert.Equal(
            "{nodes:[{__typename:'Actor',films:[{title:'ARRIVAL',era:'NEW'},{title:'HER',era:'OLD'}]}],found:[{name:'Jeremy'},{era:'NEW'}],echo:'hi'}",
            Data("query($t: Shout!) { nodes { __typename ... on Actor { films { title era } } } found { ... on Actor { name } ... on Film { era } } echo(text: $t) }", new { t = "Hi" }));
        Assert.Equal("{stats:{films:1,inner:{films:1}}}", Data("{ stats(asOf: '-3') { films inner { films } } }"));
        Assert.Equal("{addActor:{name:'Zoe'}}", Data("mutation { addActor(name: 'Zoe') { name } }"));
        Assert.Equal("Give a name.", Error("mutation { addActor(name: '') { name } }"));

        Assert.Null(Graph.At(Moment.Back(2)).GraphQLSchema);
        Graph.GraphQLSchema = null;
        Assert.Equal("{aggregateActor:{count:3}}", Data("{ aggregateActor { count } }"));
    }

    [Fact]
    public void The_four_kinds_of_resolver_apply_in_order()
    {
        Graph.GraphQLSchema = ApiSchema.Parse("""
            schema @fallback(pipeline: "[$type, $field] | join['.']") { query: Query }
            type Query { a: A @resolve(pipeline: "all[ET.Film] | first")  b: B @resolve(pipeline: "all[ET.Film] | first") }
            type A @default { title: String @relation(type: "year") @resolve(function: "f") }
            type B { title: String @relation(type: "year") @resolve(function: "f")  own: String @resolve(function: "f")  rest: String }
            """);
        Api = new GraphQLApi(Db, new GraphQLOptions { Functions = new Dictionary<string, Func<FieldCall, object?>> { ["f"] = _ => "function" } });

        Assert.Equal("{a:{title:'Arrival'},b:{title:'2016',own:'function',rest:'B.rest'}}", Data("{ a { title } b { title own rest } }"));
        Graph.GraphQLSchema = Graph.GraphQLSchema! with { Fallback = null };
        Assert.Equal("{b:{rest:null}}", Data("{ b { rest } }"));
    }

    [Fact]
    public void An_absent_argument_is_null_to_a_pipeline_and_a_mutation_cannot_read_the_past()
    {
        Serve(ApiSchema.Parse("""
            type Query { d(x: Int): String @resolve(pipeline: "[$x, $args | length] | to_json") }
            type Mutation { q: Query @resolve(pipeline: "{a: 1}") }
            """));

        Assert.Equal("{d:'[null,0]',e:'[1,1]'}", Data("{ d e: d(x: 1) }"));
        Assert.Equal("{q:{d:'[null,0]'}}", Data("mutation { q { d } }"));
        Assert.Contains("cannot take 'asOf'", Error("mutation { q { d(asOf: '-1') } }"));
    }

    [Fact]
    public void A_query_reads_one_snapshot_while_others_commit()
    {
        Serve(ApiSchema.Parse("type Query { n: Int @resolve(pipeline: \"db | now | all[ET.Film] | length\")  meanwhile: Int }").Resolve("Query.meanwhile", call =>
        {
            Graph.Add(ET["Film"]);
            return call.Graph.Count(ET["Film"]);
        }));

        Assert.Equal("{a:3,meanwhile:3,b:3}", Data("{ a: n meanwhile b: n }"));
        Assert.Equal("{n:4}", Data("{ n }"));
    }

    [Fact]
    public void Errors_show_no_internals_and_a_stored_schema_runs_nothing_but_pure_pipelines()
    {
        Graph.GraphQLSchema = ApiSchema.Parse("""
            type Query {
              wrong: Int @resolve(pipeline: "'secret' | add[1]")  writes: Int @resolve(pipeline: "ET.Film | db | run")
              unknown: Int @resolve(function: "secret")  thrown: Int @resolve(function: "throws")
              reach: Reach @resolve(pipeline: "db")  endless: [Int] @resolve(pipeline: "range")
            }
            type Reach @default { uid: String  options: String }
            """);
        Api = new GraphQLApi(Db, new GraphQLOptions { MostCost = 10_000, Functions = new Dictionary<string, Func<FieldCall, object?>> { ["throws"] = _ => throw new IOException("secret") } });

        Assert.All(["wrong", "writes", "unknown", "thrown"], field => Assert.Equal("The server could not resolve this.", Error($"{{ {field} }}")));
        Assert.Equal(3, Logged.Count(line => line.Contains("secret")));
        Assert.DoesNotContain("secret", Response("{ wrong unknown thrown }").ToJsonString());
        Assert.Equal("{reach:{uid:null,options:null}}", Data("{ reach { uid options } }"));
        Assert.Contains("limit", Error("{ endless }"));
    }

    [Fact]
    public void A_failure_to_choose_a_type_is_logged_and_not_shown()
    {
        Graph.GraphQLSchema = ApiSchema.Parse("""
            type Query { found: Found @resolve(pipeline: "all[ET.Film] | first") }
            union Found @resolve(function: "secret") = Film
            type Film @default { title: String }
            """);

        Assert.DoesNotContain("secret", Error("{ found { __typename } }"));
        Assert.Contains("Found.__typename failed. The schema names the function 'secret'", Assert.Single(Logged));
    }

    [Fact]
    public void Large_queries_are_not_all_kept()
    {
        var seen = new List<WeakReference>();
        Serve(ApiSchema.Parse("type Query { size(text: String): Int }").Resolve("Query.size", call =>
        {
            seen.Add(new WeakReference(call.Arguments["text"]));
            return ((string)call.Arguments["text"]!).Length;
        }));
        for (int size = 900_000; size < 900_030; size++)
            Assert.Equal($"{{size:{size}}}", Data($"{{ size(text: '{new string('x', size)}') }}"));

        GC.Collect();
        Assert.InRange(seen.Count(text => text.IsAlive), 0, 10);
        GC.KeepAlive(Api);
    }

    [Theory]
    [InlineData("type Query { a: Int", "Line 1")]
    [InlineData("", "empty")]
    [InlineData("type Query {\n a: Int @auth }", "Line 2: @auth cannot stand here")]
    [InlineData("type Query { a: Int @resolve(pipeline: \"lenght\") }", "Did you mean length?")]
    [InlineData("type Query { a: Int @relation(typ: \"x\") }", "no argument 'typ'")]
    [InlineData("type Query { a: Int } type Query { b: Int }", "defined twice")]
    [InlineData("type Query { a: Missing @relation }", "Missing")]
    [InlineData("type Other { a: Int @relation }", "no type 'Query'")]
    [InlineData("type Query { a: Int  b: Int @relation }", "Nothing resolves Query.a.")]
    public void A_wrong_schema_is_refused_before_anything_is_served(string sdl, string expected) => Assert.Contains(expected, Assert.ThrowsAny<VarveException>(() => Serve(ApiSchema.Parse(sdl))).Message);

    [Fact]
    public void Code_is_never_stored_and_a_broken_schema_from_elsewhere_serves_nothing()
    {
        var schema = ApiSchema.Parse("type Query { a: Int }");
        Assert.Contains("Query.a has C# code", Assert.ThrowsAny<VarveException>(() => Graph.GraphQLSchema = schema.Resolve("Query.a", _ => 1)).Message);
        Assert.Contains("Query.a has C# code", Assert.ThrowsAny<VarveException>(() => Graph.GraphQLSchema = schema.Resolve("Query.a", Ops.Function(x => 1))).Message);

        Graph.Root["graphql"] = "type Query { a: Secret }";
        Assert.Equal("The database's GraphQL schema is not valid. The server's log says why.", Error("{ queryFilm { id } }"));
    }

    [Fact]
    public async Task The_films_sample_finds_and_adds_actors_and_films()
    {
        Child sample = Start("FilmsApi", "0");
        string url = sample.ReadLine(), amy = (string)(await Post(url, "mutation { addActor(name: 'Amy') { id } }"))["data"]!["addActor"]!["id"]!;
        string her = (string)(await Post(url, $"mutation {{ addFilm(title: 'Her', actors: ['{amy}']) {{ id }} alone: addFilm(title: 'Empty') {{ id }} }}"))["data"]!["addFilm"]!["id"]!;
        Assert.Contains("no actor", Terse(await Post(url, "mutation { addFilm(title: 'Lost', actors: ['x']) { id } }")));

        Assert.Equal(
            "{data:{a:{films:[{title:'Her'}]},b:{name:'Amy'},c:{actors:[{name:'Amy'}]},d:{actors:[]},e:null}}",
            Terse(await Post(url, $"{{ a: actor(name: 'Amy') {{ films {{ title }} }} b: actor(id: '{amy}') {{ name }} c: film(id: '{her}') {{ actors {{ name }} }} d: film(title: 'Empty') {{ actors {{ name }} }} e: film(title: 'Lost') {{ id }} }}")));
        sample.Succeed();
    }

    [Fact]
    public async Task The_word_game_is_served_by_a_second_process_from_a_synced_copy()
    {
        string url = Start("WordGame", "serve", Start("WordGame", "host").ReadLine()).ReadLine(), game = (string)(await Post(url, "{ games { id } }"))["data"]!["games"]![0]!["id"]!;
        Task<JsonNode> Guess(string word) => Post(url, $"mutation {{ guess(game: '{game}', word: '{word}') {{ marks solved }} }}");

        Assert.Equal("{data:{guess:{marks:'rAve.',solved:false}}}", Terse(await Guess("raven")));
        Assert.Contains("has 5 letters", Terse(await Guess("mud")));
        Assert.Equal("{data:{guess:{marks:'VARVE',solved:true}}}", Terse(await Guess("varve")));
        Assert.Equal("{data:{games:[{hint:'A year of mud',letters:5,guesses:['raven','varve']}]}}", Terse(await Post(url, "{ games { hint letters guesses } }")));
    }

    private static async Task<JsonNode> Post(string url, string query)
    {
        using var client = new HttpClient();
        using HttpResponseMessage response = await client.PostAsJsonAsync(url, new { query = query.Replace('\'', '"') }, Cancellation);
        return JsonNode.Parse(await response.Content.ReadAsStringAsync(Cancellation))!;
    }

    private void Serve(ApiSchema schema) => Api = new GraphQLApi(Db, new GraphQLOptions { Schema = schema });
}
