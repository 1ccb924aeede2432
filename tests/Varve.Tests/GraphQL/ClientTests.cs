using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Varve.GraphQL;
using Varve.Graphs;
using Varve.Server;
using static Varve.Graphs.Types;

namespace Varve.Tests;

/// <summary>What client libraries, Apollo's above all, rely on.</summary>
public sealed class ClientTests : ApiSandbox
{
    [Fact]
    public void An_object_read_with_asOf_names_its_moment_and_one_of_the_present_names_none()
    {
        string then = Db.Snapshot().ToString(), film = $"getFilm(id: '{Arrival.Uid}'";
        Arrival["year"] = 2017;

        Assert.Equal("{getFilm:{year:2017,_asOf:null}}", Data($"{{ {film}) {{ year _asOf }} }}"));
        Assert.Equal("{getFilm:{_asOf:null}}", Data($"{{ {film}, asOf: 'now') {{ _asOf }} }}"));
        JsonNode past = Response($"{{ {film}, asOf: '{then}') {{ year _asOf cast {{ _asOf }} }} }}")["data"]![0]!;
        string moment = (string)past["_asOf"]!;
        Assert.Equal((2016, moment), ((int)past["year"]!, (string?)past["cast"]![0]!["_asOf"]));
        Assert.Equal(
            $"{{getFilm:{{year:2016,_asOf:'{moment}'}}}}",
            Data($"{{ {film}, asOf: '{moment}') {{ year _asOf }} }}"));
        Assert.DoesNotContain(moment, Data($"{{ {film}, asOf: '-2') {{ _asOf }} }}"));
    }

    [Fact]
    public void A_users_field_keeps_its_name_beside_the_generated_ones()
    {
        Graph.Add(ET["Note"], new() { ["_asOf"] = "mine", ["id"] = 7 });

        Assert.Equal("{queryNote:[{_asOf:'mine',_asOf_:null,id_:7}]}", Data("{ queryNote { _asOf _asOf_ id_ } }"));
    }

    [Fact]
    public void A_written_schema_can_name_the_moment_too()
    {
        Graph.GraphQLSchema = ApiSchema.Parse("""type Query { at: String @resolve(function: "as_of") }""");

        Assert.Matches(@"^\{now:null,then:'s\d.+'\}$", Data("{ now: at  then: at(asOf: '-1') }"));
    }

    [Fact]
    public void A_filter_on_a_single_field_finds_an_object_that_once_had_several_values_in_it()
    {
        Arrival.Set("year", Wish.Set(2016, 2017));
        Snapshot then = Db.Snapshot();
        Arrival.Set("year", 2016);
        Graph.Model = DataModel.Parse("ET.Film { year?: Int }");

        Assert.Equal(
            "{queryFilm:[{title:'Arrival'}]}",
            Data($"{{ queryFilm(asOf: '{then}', filter: {{year: {{gt: 2016}}}}) {{ title }} }}"));
    }

    [Theory]
    [InlineData("{ queryFilm {", "GRAPHQL_PARSE_FAILED")]
    [InlineData("{ nothing }", "GRAPHQL_VALIDATION_FAILED")]
    [InlineData("{ queryFilm(first: 'x') { id } }", "GRAPHQL_VALIDATION_FAILED")]
    [InlineData("query A { snapshot } query B { snapshot }", "BAD_REQUEST")]
    [InlineData("{ queryFilm(asOf: 'whenever') { id } }", "BAD_USER_INPUT")]
    [InlineData("mutation { addFilm(input: {id: 'x'}) { count } }", "BAD_USER_INPUT")]
    [InlineData("mutation { addActor(input: {}) { count } }", "MODEL_VIOLATED")]
    [InlineData("{ queryFilm { id } }", "LIMIT_EXCEEDED")]
    [InlineData("{ queryFilm { cast { castOf { id } } } }", "LIMIT_EXCEEDED")]
    public void An_error_has_a_code(string query, string code)
    {
        Graph.Model = DataModel.Parse("ET.Actor { name: String }");
        Api = new GraphQLApi(Db, new GraphQLOptions { MostPageSize = 2, MostDepth = 3 });

        Assert.Equal(code, CodeIn(Response(query)));
    }

    [Theory]
    [InlineData("query($a: Int) { queryFilm(first: $a) { id } }", "{'a': 'x'}")]
    [InlineData("query($a: Int) { queryFilm(first: $a) { id } }", "{'a': [1]}")]
    [InlineData("query($a: Int!) { queryFilm(first: $a) { id } }", "{}")]
    [InlineData("query($a: Int!) { queryFilm(first: $a) { id } }", "{'a': null}")]
    [InlineData("query($a: FilmFilter) { queryFilm(filter: $a) { id } }", "{'a': 1}")]
    [InlineData("query($a: FilmFilter) { queryFilm(filter: $a) { id } }", "{'a': {'nothing': 1}}")]
    [InlineData("query($a: FilmFilter) { queryFilm(filter: $a) { id } }", "{'a': {'year': {'gt': 'x'}}}")]
    [InlineData("mutation($a: Int) { addFilm(input: {year: $a}) { count } }", "{'a': 'x'}")]
    public void A_variable_that_is_missing_or_of_the_wrong_type_is_bad_user_input(string query, string variables)
    {
        JsonNode response = Response(query, Value.ParseJson(variables.Replace('\'', '"')));

        Assert.True(CodeIn(response) == "BAD_USER_INPUT", response.ToJsonString());
    }

    [Theory]
    [InlineData("{ broken }")]
    [InlineData("{ absent }")]
    public void A_failure_in_a_resolver_has_a_code(string query)
    {
        ApiSchema schema = ApiSchema.Parse("type Query { broken: Int  absent: Int! }")
            .Resolve("Query.broken", _ => throw new IOException())
            .Resolve("Query.absent", _ => null);
        Api = new GraphQLApi(Db, new GraphQLOptions { Schema = schema });

        Assert.Matches(@"^(INTERNAL_SERVER_ERROR|HC\d+)$", CodeIn(Response(query)));
    }

    [Fact]
    public async Task A_refusal_over_HTTP_has_a_code()
    {
        Uri url = Serve(new() { Token = "write", ReadOnlyToken = "read" });
        var mutation = new { query = "mutation { deleteFilm(filter: {}) { count } }" };

        Assert.Equal("UNAUTHENTICATED", CodeIn((await PostAsync(url, mutation, "wrong")).Body));
        Assert.Equal("FORBIDDEN", CodeIn((await PostAsync(url, mutation, "read")).Body));
        Assert.Equal("BAD_REQUEST", CodeIn((await PostAsync(url, new { }, "read")).Body));
    }

    [Fact]
    public async Task A_persisted_query_is_told_to_fall_back_and_its_hash_never_stands_for_a_query()
    {
        Uri url = Serve(new());
        var extensions = new { persistedQuery = new { version = 1, sha256Hash = new string('a', 64) } };

        JsonNode sent = (await PostAsync(url, new { extensions, query = "{ aggregateActor { count } }" })).Body;
        (HttpStatusCode status, JsonNode hashed) = await PostAsync(url, new { extensions });

        Assert.Equal("{data:{aggregateActor:{count:2}}}", Terse(sent));
        Assert.Equal(HttpStatusCode.OK, status);
        Assert.Equal(
            "{errors:[{message:'PersistedQueryNotSupported',extensions:{code:'PERSISTED_QUERY_NOT_SUPPORTED'}}]}",
            Terse(hashed));
    }

    [Fact]
    public async Task One_subscription_too_many_gets_an_error_and_the_others_go_on()
    {
        using GraphQLSocket socket = await GraphQLSocket.ConnectAsync(Serve(new()));
        await socket.InitialiseAsync();
        for (int i = 1; i <= 101; i++)
            await socket.SubscribeAsync($"{i}", "subscription { onAddActor { name } }");

        Assert.Matches("^{type:'error',id:'101',.*limit of 100.*LIMIT_EXCEEDED", await socket.NextAsync());
        Graph.Add(ET["Actor"], new() { ["name"] = "Zoe" });
        HashSet<string> heard = [];
        while (heard.Count < 100)
            Assert.True(heard.Add(await socket.NextAsync()));
        Assert.All(heard, message => Assert.Contains("name:'Zoe'", message));
    }

    [Theory]
    [InlineData(429, "closed 1013")]
    [InlineData(503, "closed 1013")]
    [InlineData(403, "closed 4403")]
    public async Task A_socket_that_is_refused_for_now_is_told_to_try_again(int status, string expected)
    {
        var endpoint = new GraphQLEndpoint(
            new Gatekeeper(new GraphQLEndpointOptions()), false, (_, _) => throw new HttpRefusal(status, "No."), default);
        Hosted host = Own(new Hosted("http", "/api", app => app.UseWebSockets().Run(endpoint.HandleAsync)));
        using GraphQLSocket socket = await GraphQLSocket.ConnectAsync(host.Url);

        Assert.Equal(expected, await socket.InitialiseAsync());
    }

    [Fact]
    public async Task An_event_stream_asks_proxies_not_to_buffer_it()
    {
        using var client = new HttpClient { DefaultRequestHeaders = { { "Accept", "text/event-stream" } } };
        var url = new Uri($"{Serve(new())}?query=subscription{{onAddActor{{name}}}}");
        using HttpResponseMessage response =
            await client.GetAsync(url, HttpCompletionOption.ResponseHeadersRead, Cancellation);

        Assert.Equal(["no"], response.Headers.GetValues("X-Accel-Buffering"));
    }

    private static string? CodeIn(JsonNode response) => (string?)response["errors"]![0]!["extensions"]?["code"];

    private static async Task<(HttpStatusCode Status, JsonNode Body)> PostAsync(Uri url, object body, string token = "-")
    {
        using var client = new HttpClient { DefaultRequestHeaders = { { "Authorization", $"Bearer {token}" } } };
        using HttpResponseMessage response = await client.PostAsJsonAsync(url, body, Cancellation);
        return (response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync(Cancellation))!);
    }

    private Uri Serve(GraphQLEndpointOptions options) =>
        Own(new Hosted("http", "/api", app => app.MapVarveGraphQL("/api", Db, options))).Url;
}
