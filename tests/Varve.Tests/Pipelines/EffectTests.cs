using System.Net;
using System.Net.WebSockets;
using System.Reactive.Linq;
using System.Reactive.Threading.Tasks;
using System.Text;
using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class EffectTests : Kitchen
{
    private readonly HttpClient _client;

    public EffectTests() => _client = Own(new HttpClient());

    [Fact]
    public void An_effect_is_data_until_it_is_run_and_a_program_can_replace_it_or_add_its_own()
    {
        Snapshot before = Db.Snapshot();
        List<string?> copied = [];
        PipelineContext mocked = Context.Handle((ClipboardEffect effect) => { copied.Add(effect.Text); return "mocked"; }).Handle((Beep beep) => beep.Times * 2);

        Assert.IsType<TransactEffect>(Result("ET.Dish | db"));
        Assert.Equal(before, Db.Snapshot());
        Assert.Equal("mocked", Parse("'hi' | to_clipboard").Run(mocked));
        Assert.Equal("mocked", Parse("from_clipboard").Run(mocked));
        Assert.Equal(["hi", null], copied);
        Assert.Equal(6L, (new Beep(3) | Ops.Identity).Run(mocked));
        Assert.Contains("Nothing handles a Beep", Assert.Throws<PipelineException>(() => (new Beep(3) | Ops.Identity).Run(Context)).Message);
    }

    [Fact]
    public void A_stream_does_nothing_until_subscribed_and_nothing_after_and_each_subscriber_has_its_own_state()
    {
        var source = new Pushable();
        (List<string> first, List<string> second, int calls) = ([], [], 0);
        Op numbered = source | Ops.Map[(long n) => n + (0 * calls++)] | Ops.Distinct | Ops.Enumerate | Ops.Map[Ops.ToText];
        source.Push(0);
        IDisposable subscription = numbered.Subscribe<string>(first.Add);
        source.Push(1);
        using IDisposable later = numbered.Subscribe<string>(second.Add);
        source.Push(1);
        subscription.Dispose();
        source.Push(2);

        Assert.Equal(["[0, 1]"], first);
        Assert.Equal(["[0, 1]", "[1, 2]"], second);
        Assert.Equal(4, calls);
    }

    [Fact]
    public void An_item_that_fails_is_reported_and_the_stream_goes_on()
    {
        var source = new Pushable();
        using IDisposable subscription = (source | Parse("bypass[Error, reverse_args[divide, 1]] | filter[~Error] | map[assert[Z < 1]]")).Subscribe(Ops.Print, Context);
        Array.ForEach<object>([0, new InvalidOperationException("an item"), 1, 2], source.Push);

        Assert.Equal("0.5\n", Printed.ToString());
        Assert.Equal(["It cannot divide by zero.", "The assertion does not hold."], StreamErrors.Select(error => ((PipelineException)error).Problem));
        Assert.Contains("does not work on a stream", Assert.Throws<PipelineException>(() => (source | Ops.Sort).Collect()).Message);
    }

    [Fact]
    public void A_lazy_item_fails_alone_and_a_streams_groups_read_as_lists()
    {
        var source = new Pushable();
        using IDisposable subscription = (source | Parse("chunk[2] | map[map[reverse_args[divide, 1]]] | map[sum]")).Subscribe(Ops.Print, Context);
        Array.ForEach([1, 0, 2, 4], item => source.Push(item));

        Assert.Equal(("0.75\n", 1), (Printed.ToString(), StreamErrors.Count));
    }

    [Theory, InlineData("prepend[0]"), InlineData("insert_at[0, 0]"), InlineData("scan[add, 0]")]
    public async Task A_stream_is_listening_by_the_time_it_gives_an_item_put_in_front(string step)
    {
        (Database db, var heard) = (Open(), new TaskCompletionSource<long>());
        using IDisposable subscription = (db | Parse($"on_commit | map[always[7]] | {step}")).Subscribe<long>(item =>
        {
            if (item == 0)
                db.Root["in answer"] = true;
            else
                heard.SetResult(item);
        });

        Assert.Equal(7, await heard.Task.WaitAsync(Patience, Cancellation));
    }

    [Fact]
    public void Reading_a_result_twice_performs_its_effects_once() =>
        Assert.Equal("[2, 2, 2]", Shown("[1, 2] | map[$n => ET.B(n=$n) | db | run] | ($r => [$r | length, $r | length, db | now | all[ET.B] | length])"));

    [Fact]
    public void Live_streams_interleave_in_turn_whatever_order_their_items_come_in()
    {
        (Pushable left, Pushable right, List<long> longest, List<long> whole) = (new(), new(), [], []);
        using IDisposable one = (left | Ops.InterleaveLongest[right]).Subscribe<long>(longest.Add), other = (new[] { left, right } | Ops.Interleave).Subscribe<long>(whole.Add);
        right.Push(8);
        right.Complete();
        Array.ForEach([1, 2, 3], item => left.Push(item));

        Assert.Equal([1, 8, 2, 3], longest);
        Assert.Equal([1, 8], whole);
    }

    [Fact]
    public async Task Database_events_are_a_stream()
    {
        Task<IList<string>> heard = Parse("db | on[Instantiated[ET.Film] | Assigned[nm]] | map[F.event] | take[2]").AsObservable<string>(Context).ToList().ToTask(Cancellation);
        Task<string> comment = Parse("db | on_commit | map[F.comment] | first").AsObservable<string>(Context).ToTask(Cancellation);
        Result("ET.Actor | transact[db, 'Cast'] | run");
        Db.Graph.Add(ET["Film"], new() { ["title"] = "Her" });
        Result("nm | assign['Ann'] | db | run");

        Assert.Equal(["Instantiated", "Assigned"], await heard.WaitAsync(Patience, Cancellation));
        Assert.Equal("Cast", await comment.WaitAsync(Patience, Cancellation));
    }

    [Fact]
    public async Task A_server_answers_by_effects_and_closes_its_port_when_stopped()
    {
        StreamServer server = Serve("start_http_server[{port: 0, most_bytes: 100, pipe_into: map[respond[select_keys['method', 'segments', 'query', 'text'], 418, {'X-Tea': 1}] | allow_origin['*']]}]");
        Names["url"] = server.Url;

        Assert.Equal("""[418, "1", "*", "application/json", {method: "PUT", segments: ["a b"], query: {q: "é&"}, text: "k=1+2"}]""", Shown(
            "null | http_request[url | to_text | concat['a b'], {method: 'PUT', query: {q: 'é&'}, form: {k: '1 2'}}] | run"
            + " | project[[F.status, F.headers | get['x-tea'], F.headers | get['access-control-allow-origin'], F.headers | get['content-type'], F.text | from_json]]"));
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await _client.PostAsync(server.Url, new ByteArrayContent(new byte[101]), Cancellation)).StatusCode);
        Assert.Contains("in use", Failure($"start_http_server[{{port: {server.Url.Port}}}] | run").Message);

        Task<int> ended = server.Stream.Count().ToTask(Cancellation);
        new StopEffect(server).Run();
        Assert.Equal(0, await ended.WaitAsync(Patience, Cancellation));
        Own(new StartServerEffect { Port = server.Url.Port }.Run() as StreamServer ?? throw new InvalidOperationException());
    }

    [Fact]
    public async Task A_request_left_unanswered_gets_500_in_time_and_503_at_a_stop()
    {
        StreamServer server = Own(Parse("start_http_server[{port: 0, timeout: 0.2}]").Run<StreamServer>()), patient = Serve("start_http_server[{port: 0}]");
        Task<object> arrived = server.Stream.FirstAsync().ToTask(Cancellation), waiting = patient.Stream.FirstAsync().ToTask(Cancellation);

        Assert.Equal(HttpStatusCode.InternalServerError, (await _client.GetAsync(server.Url, Cancellation)).StatusCode);
        Assert.Equal(false, new RespondEffect((IncomingRequest)await arrived, "late").Run());
        Assert.Contains("did not answer within", Assert.Throws<PipelineException>(() => Parse($"null | http_request['{patient.Url}', {{timeout: 0.1}}]").Run()).Message);

        await waiting.WaitAsync(Patience, Cancellation);
        waiting = patient.Stream.FirstAsync().ToTask(Cancellation);
        Task<HttpResponseMessage> cut = _client.GetAsync(patient.Url, Cancellation);
        await waiting.WaitAsync(Patience, Cancellation);
        patient.Dispose();
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await cut).StatusCode);
    }

    [Fact]
    public async Task Many_requests_at_once_each_get_their_own_answer()
    {
        StreamServer server = Serve("start_http_server[{port: 0, pipe_into: map[respond[F.path]] | subscribe[run]}]");

        Assert.Equal(Enumerable.Range(0, 200).Select(n => $"/{n}"), await Task.WhenAll(Enumerable.Range(0, 200).Select(n => _client.GetStringAsync(new Uri(server.Url, $"{n}"), Cancellation))));
    }

    [Fact]
    public async Task WebSocket_messages_are_a_stream_on_both_ends()
    {
        StreamServer server = Serve("start_websocket_server[{port: 0, most_bytes: 20000, origins: ['https://app.example'], pipe_into: map[send[F.content | bypass[Bytes, reverse]]]}]");
        SocketConnection socket = Own(Parse($"connect['{server.Url}']").Run<SocketConnection>(Context));
        Task<IList<object>> echoes = (socket.Stream | Ops.Map[Ops.F["content"]]).AsObservable<object>().ToList().ToTask(Cancellation);
        Task<object> third = socket.Stream.Skip(2).FirstAsync().ToTask(Cancellation);
        Array.ForEach<object>(["drum", new byte[] { 1 }, new string('a', 19_999) + "b"], message => new SendEffect(socket, message).Run());
        await third.WaitAsync(Patience, Cancellation);
        Assert.Single(server.Sockets);
        new SendEffect(socket, new byte[20_001]).Run();

        Assert.Equal(["murd", new byte[] { 1 }, "b" + new string('a', 19_999)], await echoes.WaitAsync(Patience, Cancellation));
        Assert.Equal(false, new SendEffect(socket, "closed").Run());
        await ConnectFrom("https://app.example");
        await Assert.ThrowsAsync<WebSocketException>(() => ConnectFrom("https://other.example"));

        async Task ConnectFrom(string origin)
        {
            using var page = new ClientWebSocket();
            page.Options.SetRequestHeader("Origin", origin);
            await page.ConnectAsync(server.Url, Cancellation);
        }
    }

    [Theory]
    [InlineData("a.json", "{n: 1, x: 0.1, t: 'é\\n', l: [true, null], d: {k: '007'}}")]
    [InlineData("a.yaml", "{n: 1, x: 0.1, big: 5000000000, t: 'é\\n', l: [true, null], d: {k: '007', yes: 'true', f: '1.5'}}")]
    [InlineData("a.toml", "{n: 1, x: 0.1, t: 'é\\n', l: [true, false], d: {k: '007'}, rows: [{a: 1}, {a: 2}]}")]
    [InlineData("a.jsonl", "[{n: 1}, [2]]")]
    [InlineData("a.csv", "[{a: '1', 'b;c': 'x, \"y\"\\nz'}, {a: '', 'b;c': '007'}]")]
    [InlineData("a.csv", "[{'a;b;c': 'x'}, {'a;b;c': ''}, {'a;b;c': 'y'}]")]
    [InlineData("a.yaml", "[2.0, 100000000000000000000, {'$float': 'inf'}]")]
    [InlineData("a.tsv", "[{a: '1, 2', b: 'x'}]")]
    [InlineData("a.png", "{'$bytes': 'AAE='}")]
    public void A_saved_file_loads_as_the_same_value(string name, string value)
    {
        Names["path"] = PathOf(name);
        Result($"{value} | save_file[path] | run");

        Assert.Equal(Shown($"{value} | if_then_else_apply[Dict, items | sort[first], identity]"), Shown("path | load_file | run | if_then_else_apply[Dict, items | sort[first], identity]"));
        Assert.Equal([name], Directory.GetFiles(Folder).Select(Path.GetFileName));
    }

    [Theory]
    [InlineData("a.json", "{\n\"a\": }", "Line 2")]
    [InlineData("a.jsonl", "1\n\n{", "Line 3")]
    [InlineData("a.yaml", "a: 1\na: 2", "duplicate key a")]
    [InlineData("a.yaml", "a: 1\nb: [", "Line ")]
    [InlineData("a.toml", "a = ", "(1,")]
    [InlineData("a.csv", "a,b\n1,2\n3", "Line 3")]
    [InlineData("a.csv", "a,a\n1,2", "Line 1")]
    [InlineData("a.doc", "", "none of them")]
    public void A_bad_file_is_refused_with_its_line(string name, string text, string expected)
    {
        File.WriteAllText((string)(Names["path"] = PathOf(name)), text);

        Assert.Contains(expected, Failure("path | load_file | run").Problem);
    }

    [Fact]
    public async Task A_failed_write_leaves_the_file_and_a_good_one_is_seen_by_a_watcher()
    {
        File.WriteAllText(PathOf("data.json"), "[1]", Encoding.Unicode);
        Assert.Contains("stream", Failure("[db | on] | save_file[file] | run").Problem);
        Assert.Equal("[1]", Shown("file | load_file | run"));

        Task<string> changed = Parse("file | watch_path | run | map[F.path] | first").AsObservable<string>(Context).ToTask(Cancellation);
        Result("[2] | save_file[file] | run");
        Assert.Equal(PathOf("data.json"), await changed.WaitAsync(Patience, Cancellation));
    }

    [Fact]
    public void The_notifier_sample_tells_a_server_of_each_new_film() => Assert.Equal(
        """
        POST /new-film {"title":"Arrival","year":2016}
        POST /new-film {"title":"Her","year":2013}
        """,
        Start("Notifier").Succeed().TrimEnd());

    [Fact]
    public async Task The_web_server_sample_serves_its_films()
    {
        Child sample = Start("WebServer", "0");
        var films = new Uri(new Uri(sample.ReadLine()), "films");

        Assert.Equal("[]", await _client.GetStringAsync(films, Cancellation));
        using HttpResponseMessage added = await _client.PostAsync(films, new StringContent("Her"), Cancellation);
        Assert.Equal(HttpStatusCode.Created, added.StatusCode);
        Assert.StartsWith("{\"id\":\"", await added.Content.ReadAsStringAsync(Cancellation));
        Assert.Equal("[\"Her\"]", await _client.GetStringAsync(films, Cancellation));
        Assert.Equal(HttpStatusCode.NotFound, (await _client.GetAsync(new Uri(films, "other"), Cancellation)).StatusCode);
        sample.Succeed();
    }

    private StreamServer Serve(string text) => Own(Parse(text).Run<StreamServer>(Context));

    private sealed record Beep(int Times) : Effect;
}
