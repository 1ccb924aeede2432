using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// HTTP and WebSockets.
public static partial class Ops
{
    /// <summary>
    /// The effect of sending the input, or nothing if that is nil or a database, to an address. Its options are <c>method</c>, <c>query</c>,
    /// <c>headers</c>, <c>form</c> and <c>timeout</c>. Running it gives a dictionary of <c>status</c>, <c>headers</c>, <c>text</c> and <c>body</c>.
    /// </summary>
    /// <example>{title: "Her"} | http_request["http://localhost:9/films"] | to_json | contains["POST"] → true</example>
    /// <example>null | http_request["ftp://localhost"] → error</example>
    public static Op HttpRequest { get; } = Define("http_request[url, options?]", Traits.Impure, c =>
    {
        var options = new Settings(c, 1, "method", "query", "headers", "form", "timeout");
        (object? body, ItemMap? form) = (c.Input is Database ? null : Data.Collected(c.Input), options.Get<ItemMap?>("form", null));
        var request = new HttpRequestEffect(Address(c, "http"), options.Get("method", body is null && form is null ? "GET" : "POST")) { Body = body, Form = form is null ? null : Texts(form) };
        return request with { Query = Texts(options.Get("query", ItemMap.None)), Headers = Texts(options.Get("headers", ItemMap.None)), Timeout = options.Duration("timeout", request.Timeout) };
    });

    /// <summary>
    /// The effect of starting an HTTP server. Its options are <c>port</c>, <c>host</c>, <c>pipe_into</c>, <c>timeout</c> and <c>most_bytes</c>.
    /// Running it gives the server, which has a <c>url</c> and a <c>stream</c> of requests.
    /// </summary>
    /// <example>start_http_server[{port: 0, pipe_into: map[respond[F.path]]}] | run | ($s => null | http_request[$s | F.url | concat["hi"]] | run | F.text | tap[$t => $s | stop | run]) → "/hi"</example>
    /// <example>start_http_server[{prot: 0}] → error</example>
    public static Op StartHttpServer { get; } = Define("start_http_server[options?]", Traits.Impure | Traits.Source, c => Server(c, webSockets: false));

    /// <summary>The effect of answering a request, with a value or a function of the request. Text is sent as HTML, and other values as JSON.</summary>
    /// <example>request | respond["Gone", 410, {"Cache-Control": "no-store"}] | run → true</example>
    /// <example>request | respond["", 42] | run → error</example>
    public static Op Respond { get; } = Define("respond[body, status?, headers?]", Traits.Impure, c => new RespondEffect(c.In<IncomingRequest>("a request"), Data.Collected(c.Computed(c[0])), c.Has(1) ? c.Whole(1) : 200)
    {
        Headers = Texts(c.Has(2) ? c.MapOf(c[2]) : ItemMap.None),
    });

    /// <summary>Whether a request has a method, if one is given, and a path. In the path, <c>*</c> is any one part, and a last <c>**</c> any number.</summary>
    /// <example>request | route["GET /films/*"] → true</example>
    /// <example>request | match[(route["POST /**"], "write"), (route["/films"], "list"), (Any, "other")] → "other"</example>
    public static Op Route { get; } = Define("route[pattern]", Traits.Test, c => c.In<IncomingRequest>("a request").Fits(c.Text(0)));

    /// <summary>A response that pages from an origin, or with <c>"*"</c> from any, may read.</summary>
    /// <example>request | respond["ok"] | allow_origin["*"] | get_field["Headers"] | get["Access-Control-Allow-Origin"] → "*"</example>
    public static Op AllowOrigin { get; } = Define("allow_origin[origin]", Traits.Impure, c => c.In<RespondEffect>("a response") is var response ? response with
    {
        Headers = new Dictionary<string, string>(response.Headers) { ["Access-Control-Allow-Origin"] = c.Text(0), ["Access-Control-Allow-Methods"] = "*", ["Access-Control-Allow-Headers"] = "*" },
    } : null);

    /// <summary>
    /// The effect of starting a WebSocket server. Its options are an HTTP server's, and the <c>origins</c> of the pages that may connect. The
    /// server also has its open <c>sockets</c>.
    /// </summary>
    /// <example>start_websocket_server[{port: 0}] | run | tap[stop | run] | F.url | starts_with["ws://127.0.0.1:"] → true</example>
    public static Op StartWebSocketServer { get; } = Define("start_websocket_server[options?]", Traits.Impure | Traits.Source, c => Server(c, webSockets: true));

    /// <summary>The effect of opening a WebSocket, with a pipeline for its messages or none. Running it gives the socket, which has a <c>stream</c>.</summary>
    /// <example>connect["ws://localhost:9"] | is_a[Effect] → true</example>
    /// <example>connect["localhost"] → error</example>
    public static Op Connect { get; } = Define("connect[url, pipe_into?]", Traits.Impure | Traits.Source, c => new ConnectEffect(Address(c, "ws"), c.Has(1) ? c.Argument<Op>(1, "a pipeline") : null));

    /// <summary>The effect of sending a value, or a function of the input, over a WebSocket or back to where a message came from.</summary>
    /// <example>start_websocket_server[{port: 0}] | run | ($s => connect[$s | F.url] | run | send["hi"] | run | tap[$t => $s | stop | run]) → true</example>
    /// <example>5 | send["hi"] → error</example>
    public static Op Send { get; } = Define("send[content]", Traits.Impure, c => new SendEffect((c.Input as SocketMessage)?.Socket ?? c.In<SocketConnection>("a WebSocket or a message"), Data.Collected(c.Computed(c[0]))));

    private static Dictionary<string, string> Texts(ItemMap map) => map.Entries.ToDictionary(entry => Words.Of(entry.Key), entry => Words.Of(entry.Value));

    private static Uri Address(Call c, string scheme) => Uri.TryCreate(Words.Of(c[0]), UriKind.Absolute, out Uri? url) && (url.Scheme == scheme || url.Scheme == scheme + "s")
        ? url
        : throw Misuse.Needs($"an address that begins with {scheme}:// or {scheme}s://", c[0]);

    private static StartServerEffect Server(Call c, bool webSockets)
    {
        (var options, var usual) = (new Settings(c, 0, "port", "host", "pipe_into", "timeout", "most_bytes", "origins"), new StartServerEffect());
        return new StartServerEffect
        {
            WebSockets = webSockets,
            Port = options.Get("port", usual.Port),
            Host = options.Get("host", usual.Host),
            PipeInto = options.Get("pipe_into", usual.PipeInto),
            Timeout = options.Duration("timeout", usual.Timeout),
            MostBytes = options.Get("most_bytes", usual.MostBytes),
            AllowedOrigins = options.Get("origins", usual.AllowedOrigins),
        };
    }
}
