using System.Net;
using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;
using Varve.GraphQL;
using Varve.Graphs;
using Varve.Server;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class TransportTests : ApiSandbox
{
    private const string Mutation = "mutation { addActor(input: {name: \"New\"}) { count } }";

    private readonly HttpClient _client;

    public TransportTests() => _client = Own(new HttpClient());

    [Theory]
    [InlineData("write", null, Mutation, 200, true)]
    [InlineData("write", "https://app.example", Mutation, 200, true)]
    [InlineData("write", "https://other.example", Mutation, 403, false)]
    [InlineData("write", "null", Mutation, 403, false)]
    [InlineData("read", null, Mutation, 403, false)]
    [InlineData("read", null, "{ snapshot }", 200, false)]
    [InlineData("wrong", null, "{ snapshot }", 401, false)]
    [InlineData(null, null, Mutation, 401, false)]
    public async Task The_token_and_the_origin_decide_who_may_read_and_write(string? token, string? origin, string query, int status, bool writes)
    {
        Uri url = Serve(new() { Token = "write", ReadOnlyToken = "read", AllowedOrigins = ["https://app.example"] });
        using HttpResponseMessage response = await Send(url, JsonContent.Create(new { query }), ("Authorization", token is null ? null : $"Bearer {token}"), ("Origin", origin));

        Assert.Equal((status, writes ? 3 : 2), ((int)response.StatusCode, Graph.Count(ET["Actor"])));
        Assert.Equal(status == 200 ? origin : null, response.Headers.TryGetValues("Access-Control-Allow-Origin", out IEnumerable<string>? allowed) ? allowed.Single() : null);
    }

    [Fact]
    public async Task Nothing_that_a_page_can_send_unasked_mutates_an_open_server()
    {
        Uri url = Own((GraphQLServer)new StartGraphQLEffect(Db) { Port = 0 }.Run()!).Url;
        string body = new JsonObject { ["query"] = Mutation }.ToJsonString();

        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await Send(new Uri($"{url}?query={Uri.EscapeDataString(Mutation)}"), null)).StatusCode);
        Assert.Equal(HttpStatusCode.UnsupportedMediaType, (await Send(url, new StringContent(body))).StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, (await Send(new Uri($"{url}?query={{snapshot}}"), null, ("Host", "rebound.example"))).StatusCode);
        Assert.Equal(2, Graph.Count(ET["Actor"]));
    }

    [Fact]
    public async Task Bodies_and_batches_have_limits_and_a_caller_cannot_choose_a_documents_id()
    {
        Uri url = Serve(new() { Api = new() { MostBodyBytes = 1000 } });
        var one = new { query = "{ aggregateActor { count } }" };

        Assert.Equal("""[{"data":{"aggregateActor":{"count":2}}},{"data":{"aggregateActor":{"count":2}}}]""", await (await Send(url, JsonContent.Create(new[] { one, one }))).Content.ReadAsStringAsync(Cancellation));
        Assert.Equal(HttpStatusCode.BadRequest, (await Send(url, JsonContent.Create(Enumerable.Repeat(one, 17)))).StatusCode);
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await Send(url, JsonContent.Create(new { query = new string(' ', 1000) }))).StatusCode);
        Assert.Equal(HttpStatusCode.BadRequest, (await Send(url, JsonContent.Create(new { query = Mutation, id = "abc" }))).StatusCode);
    }

    [Fact]
    public async Task Mutated_requests_are_answered_and_never_fail_the_server()
    {
        Uri url = Serve(new());
        byte[] sound = """{"query":"query Q($f: FilmFilter) { queryFilm(filter: $f, first: 2) { ...F } } fragment F on Film { title cast { name } }","operationName":"Q","variables":{"f":{"year":{"gt":2000},"title":{"in":["H\u00e9r"]}}},"extensions":{}}"""u8.ToArray();
        var random = new Random(1);
        for (int i = 0; i < 1500; i++)
        {
            byte[] body = random.Mutate(sound);
            using HttpResponseMessage response = await Send(url, new ByteArrayContent(body) { Headers = { { "Content-Type", "application/json" } } });
            string text = await response.Content.ReadAsStringAsync(Cancellation);
            Assert.True((int)response.StatusCode is 200 or 400 && JsonNode.Parse(text) is not null && !text.Contains("Exception"), $"{System.Text.Encoding.UTF8.GetString(body)} gave {response.StatusCode} {text}");
        }
    }

    [Fact]
    public async Task The_playground_is_off_unless_asked_for_and_may_reach_only_its_server()
    {
        Assert.Equal(HttpStatusCode.NotAcceptable, (await Send(Serve(new()), null, ("Accept", "text/html"))).StatusCode);
        using HttpResponseMessage page = await Send(Serve(new() { Playground = true }), null, ("Accept", "text/html"));

        Assert.Contains("GraphQL playground", await page.Content.ReadAsStringAsync(Cancellation));
        Assert.StartsWith("default-src 'none'", page.Headers.GetValues("Content-Security-Policy").Single());
        Assert.Empty(Directory.GetFiles(AppContext.BaseDirectory, "*Nitro*"));
    }

    [Fact]
    public async Task Subscriptions_deliver_events_over_a_WebSocket_until_completed()
    {
        using GraphQLSocket socket = await GraphQLSocket.ConnectAsync(Serve(new() { Token = "write" }));
        Assert.Equal("{type:'connection_ack'}", await socket.InitialiseAsync("write"));
        await socket.SubscribeAsync("u", "subscription { onUpdateFilm(filter: {year: {gt: 2015}}) { year cast { name } } }");
        await socket.SubscribeAsync("d", "subscription { onDeleteFilm { title } }");
        await socket.SettleAsync();

        Db.Transact(() => Graph.All(ET["Film"]).Take(2).ToList().ForEach(film => (film["year"], film["title"]) = ((long)film["year"] + 1, "Renamed")));
        Assert.Equal("{type:'next',id:'u',payload:{data:{onUpdateFilm:{year:2017,cast:[{name:'Amy'},{name:'Jeremy'}]}}}}", await socket.NextAsync());
        Arrival.Outs("cast")[1].Terminate();
        Assert.Equal("{type:'next',id:'u',payload:{data:{onUpdateFilm:{year:2017,cast:[{name:'Amy'}]}}}}", await socket.NextAsync());
        await socket.SendAsync(new { type = "complete", id = "u" });
        await socket.SettleAsync();
        Arrival["year"] = 2020;
        Arrival.Terminate();
        Assert.Equal("{type:'next',id:'d',payload:{data:{onDeleteFilm:{title:'Renamed'}}}}", await socket.NextAsync());

        await socket.SubscribeAsync("m", Mutation);
        Assert.Equal(("{type:'next',id:'m',payload:{data:{addActor:{count:1}}}}", "{type:'complete',id:'m'}"), (await socket.NextAsync(), await socket.NextAsync()));
        await socket.SubscribeAsync("e", "{ nothing }");
        Assert.StartsWith("{type:'error',id:'e',payload:[{message:", await socket.NextAsync());
        await socket.SubscribeAsync("d", "{ snapshot }");
        Assert.Equal("closed 4409", await socket.NextAsync());
    }

    [Theory]
    [InlineData("query")]
    [InlineData("mutation")]
    public async Task A_slow_operation_leaves_its_socket_free_and_ends_when_completed(string kind)
    {
        TaskCompletionSource started = new(TaskCreationOptions.RunContinuationsAsynchronously), stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
        ApiSchema schema = ApiSchema.Parse("type Query { slow: Int  n: Int } type Mutation { slow: Int }").Resolve("Query.n", _ => 1).Resolve("Query.slow", Slow).Resolve("Mutation.slow", Slow);
        using GraphQLSocket socket = await GraphQLSocket.ConnectAsync(Serve(new() { Api = new() { Schema = schema } }));
        await socket.InitialiseAsync();
        await socket.SubscribeAsync("s", $"{kind} {{ slow }}");
        await started.Task.WaitAsync(Patience, Cancellation);
        await socket.SettleAsync();
        await socket.SubscribeAsync("n", "{ n }");
        if (kind == "mutation")
            await socket.SendAsync(new { type = "complete", id = "s" });

        Assert.Equal(("{type:'next',id:'n',payload:{data:{n:1}}}", "{type:'complete',id:'n'}"), (await socket.NextAsync(), await socket.NextAsync()));
        await socket.SendAsync(new { type = "complete", id = "s" });
        await stopped.Task.WaitAsync(Patience, Cancellation);
        await socket.SettleAsync();

        object? Slow(FieldCall call)
        {
            started.SetResult();
            if (call.Cancellation.WaitHandle.WaitOne(2 * Patience))
                stopped.SetResult();
            return 0;
        }
    }

    [Fact]
    public async Task Each_operation_on_a_socket_sees_just_the_mutations_sent_before_it()
    {
        using GraphQLSocket socket = await GraphQLSocket.ConnectAsync(Serve(new()));
        await socket.InitialiseAsync();
        for (int i = 0; i < 20; i++)
        {
            await socket.SubscribeAsync($"m{i}", Mutation);
            await socket.SubscribeAsync($"q{i}", "{ aggregateActor { count } }");
        }

        List<string> heard = [];
        while (heard.Count < 80)
            heard.Add(await socket.NextAsync());
        Assert.All(Enumerable.Range(0, 20), i => Assert.Contains($"{{type:'next',id:'q{i}',payload:{{data:{{aggregateActor:{{count:{i + 3}}}}}}}}}", heard));
    }

    [Theory, InlineData("quick", "closed 1001"), InlineData("slow", "closed 4500")]
    public async Task A_server_that_stops_invites_a_retry_only_if_every_mutation_was_answered(string field, string expected)
    {
        TaskCompletionSource entered = new(TaskCreationOptions.RunContinuationsAsynchronously), stopping = new();
        ApiSchema schema = ApiSchema.Parse("type Query { a: Int } type Mutation { quick: Int  slow: Int }").Resolve("Query.a", _ => 1).Resolve("Mutation.quick", _ => 1)
            .Resolve("Mutation.slow", _ => entered.TrySetResult() && stopping.Task.Wait(Patience) ? 1 : 0);
        Hosted host = Own(new Hosted("http", "/api", app =>
        {
            app.Lifetime.ApplicationStopping.Register(stopping.SetResult);
            app.MapVarveGraphQL("/api", Db, new() { Api = new() { Schema = schema } });
        }));
        using GraphQLSocket socket = await GraphQLSocket.ConnectAsync(host.Url);
        await socket.InitialiseAsync();
        await socket.SubscribeAsync("1", $"mutation {{ {field} }}");
        if (field == "slow")
            await entered.Task.WaitAsync(Patience, Cancellation);
        else
            Assert.Equal("{type:'complete',id:'1'}", (await socket.NextAsync(), await socket.NextAsync()).Item2);

        Task stopped = Task.Run(host.Dispose, Cancellation);
        Assert.Equal(expected, await socket.NextAsync());
        await stopped;
    }

    [Fact]
    public async Task A_client_that_is_slow_to_read_its_answer_still_hears_why_the_server_closed()
    {
        var stopping = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        ApiSchema schema = ApiSchema.Parse("type Query { a: Int } type Mutation { large: String }").Resolve("Query.a", _ => 1).Resolve("Mutation.large", _ => new string('x', 12_000_000));
        Hosted host = Own(new Hosted("http", "/api", app =>
        {
            app.Lifetime.ApplicationStopping.Register(stopping.SetResult);
            app.MapVarveGraphQL("/api", Db, new() { Api = new() { Schema = schema } });
        }));
        using GraphQLSocket socket = await GraphQLSocket.ConnectAsync(host.Url);
        await socket.InitialiseAsync();
        await socket.SubscribeAsync("1", "mutation { large }");
        Assert.Null(await socket.SkipAsync());

        Task stopped = Task.Run(host.Dispose, Cancellation);
        await stopping.Task;
        int? closed = null;
        while (closed is null)
            closed = await socket.SkipAsync();
        Assert.Equal(4500, closed);
        await stopped;
    }

    [Fact]
    public async Task An_event_that_is_too_large_is_an_error_and_the_subscription_goes_on()
    {
        using GraphQLSocket socket = await GraphQLSocket.ConnectAsync(Serve(new() { Api = new() { MostCost = 4000 } }));
        await socket.InitialiseAsync();
        await socket.SubscribeAsync("a", "subscription { onAddActor { name } }");
        await socket.SettleAsync();
        Graph.Add(ET["Actor"], new() { ["name"] = new string('\u0001', 20_000) });
        Graph.Add(ET["Actor"], new() { ["name"] = "Zoe" });

        Assert.Contains("65,536 bytes", await socket.NextAsync());
        Assert.Contains("name:'Zoe'", await socket.NextAsync());
    }

    [Fact]
    public async Task A_stored_schema_that_is_not_valid_is_unavailable_as_SDL_too()
    {
        Graph.Root["graphql"] = "type Query { a: Secret }";
        using HttpResponseMessage response = await Send(new Uri($"{Serve(new())}?sdl"), null);

        Assert.Equal(HttpStatusCode.ServiceUnavailable, response.StatusCode);
        Assert.Contains("schema is not valid", await response.Content.ReadAsStringAsync(Cancellation));
    }

    [Fact]
    public async Task A_socket_needs_its_token_first_and_a_reader_cannot_mutate_over_it()
    {
        Uri url = Serve(new() { Token = "write", ReadOnlyToken = "read" });
        using GraphQLSocket early = await GraphQLSocket.ConnectAsync(url), wrong = await GraphQLSocket.ConnectAsync(url), reader = await GraphQLSocket.ConnectAsync(url);
        await early.SubscribeAsync("1", "{ snapshot }");
        Assert.Equal(("closed 4401", "closed 4403"), (await early.NextAsync(), await wrong.InitialiseAsync("wrong")));

        await reader.InitialiseAsync("read");
        await reader.SubscribeAsync("1", Mutation);
        Assert.Contains("may only read", await reader.NextAsync());
        await reader.SendAsync("[not json");
        Assert.Equal(("closed 4400", 2), (await reader.NextAsync(), Graph.Count(ET["Actor"])));
    }

    [Theory]
    [InlineData(null, "onAddFilm { title }", "{data:{onAddFilm:{title:'Dune'}}}")]
    [InlineData(null, "events(kind: ASSIGNED, type: \"AET.Int\") { field previous current }", "{data:{events:{field:'year',previous:null,current:2021}}}")]
    [InlineData("new(after: Int!): Film! @on(event: \"Instantiated[ET.Film & (Z | F.year > $after)]\")", "new(after: 2020) { title }", "{data:{new:{title:'Dune'}}}")]
    [InlineData("named: String! @on(event: \"Assigned[RT.title]\") @resolve(pipeline: \"F.current\")", "named", "{data:{named:'Dune'}}")]
    public async Task Subscriptions_deliver_events_as_server_sent_events(string? stored, string selection, string expected)
    {
        if (stored is not null)
            Graph.GraphQLSchema = ApiSchema.Parse($"type Query {{ a: Int }} type Film @default {{ title: String }} type Subscription {{ {stored} }}");
        using HttpResponseMessage response = await Send(Serve(new()), JsonContent.Create(new { query = $"subscription {{ {selection} }}" }), ("Accept", "text/event-stream"));
        Graph.Add(ET["Actor"], new() { ["name"] = "Zendaya" });
        Graph.Add(ET["Film"], new() { ["title"] = "Dune", ["year"] = 2021 });

        SseItem<string> first = await SseParser.Create(await response.Content.ReadAsStreamAsync(Cancellation)).EnumerateAsync(Cancellation).FirstAsync(Cancellation).AsTask().WaitAsync(Patience, Cancellation);
        Assert.Equal(("next", expected), (first.EventType, Terse(JsonNode.Parse(first.Data))));
    }

    private Uri Serve(GraphQLEndpointOptions options) => Own(new Hosted("http", "/api", app => app.MapVarveGraphQL("/api", Db, options))).Url;

    private Task<HttpResponseMessage> Send(Uri url, HttpContent? body, params (string Name, string? Value)[] headers)
    {
        var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, url) { Content = body };
        foreach ((string name, string? value) in headers.Where(header => header.Value is not null))
            request.Headers.TryAddWithoutValidation(name, value);
        return _client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, Cancellation);
    }
}
