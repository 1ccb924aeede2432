using System.Collections.Concurrent;
using System.Net.WebSockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Varve.Pipelines;

/// <summary>Starts a server on Kestrel, and gives the <see cref="StreamServer"/>.</summary>
public sealed record StartServerEffect : Effect
{
    /// <summary>Whether it takes WebSocket messages, and not HTTP requests.</summary>
    public bool WebSockets { get; init; }

    /// <summary>The default is 5000, and 0 takes any that is free.</summary>
    public int Port { get; init; } = 5000;

    /// <summary>The address to listen on. The default is loopback.</summary>
    public string Host { get; init; } = "localhost";

    /// <summary>A pipeline for its stream, attached before anything can arrive. Unless it subscribes by itself, the effects that it gives are run.</summary>
    public Op? PipeInto { get; init; }

    /// <summary>How long a request may go unanswered before it gets status 500. The default is 15 seconds.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>The largest request or message, in bytes. The default is 4 MiB.</summary>
    public int MostBytes { get; init; } = 4 << 20;

    /// <summary>The origins of the web pages that may open a WebSocket; <c>*</c> allows all. The default is none.</summary>
    public IReadOnlyList<string> AllowedOrigins { get; init; } = [];

    /// <summary>Its name and values.</summary>
    public override string ToString() => EffectText.Of(this);

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context) => Timeout <= TimeSpan.Zero || Timeout.TotalDays > 1 || MostBytes <= 0
        ? throw new Misuse("A server's time-out must be above zero and at most a day, and its largest size above zero.")
        : new StreamServer(this, context);
}

/// <summary>A running server, whose requests or messages are a stream. Disposing it closes its port.</summary>
public sealed class StreamServer : IDisposable, IRecord
{
    private readonly StartServerEffect _settings;
    private readonly PipelineContext _context;
    private readonly Origins _origins;
    private readonly Delivery _arrivals;
    private readonly ConcurrentDictionary<SocketConnection, bool> _sockets = new();
    private WebApplication? _app;

    internal StreamServer(StartServerEffect settings, PipelineContext context)
    {
        (_settings, _context, _origins, _arrivals) = (settings, context, new Origins(settings.AllowedOrigins), new Delivery(context));
        _app = WebHosts.Start(settings.Host, settings.Port, app => app.UseWebSockets().Run(http => settings.WebSockets ? TalkAsync(http, app.Lifetime.ApplicationStopping) : AnswerAsync(http, app.Lifetime.ApplicationStopping)));
        Url = new UriBuilder(_app.Urls.First()) { Scheme = settings.WebSockets ? "ws" : "http" }.Uri;
        try
        {
            _arrivals.Start(settings.PipeInto);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Where it listens.</summary>
    public Uri Url { get; }

    /// <summary>Each <see cref="IncomingRequest"/>, or each <see cref="SocketMessage"/>, one at a time. It ends when the server stops.</summary>
    public IObservable<object> Stream => _arrivals.Items;

    /// <summary>The WebSockets that are open.</summary>
    public IReadOnlyList<SocketConnection> Sockets => [.. _sockets.Keys];

    /// <summary>Stops it. Requests that are still unanswered get status 503.</summary>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref _app, null) is { } app)
            WebHosts.Stop(app);
        _arrivals.Complete();
    }

    /// <summary>Its address.</summary>
    public override string ToString() => $"a server at {Url}";

    ItemMap IRecord.Parts() => ItemMap.Of(("url", Url.ToString()), ("port", Url.Port), ("stream", Stream), ("sockets", Sockets));

    private async Task AnswerAsync(HttpContext http, CancellationToken stopping)
    {
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = _settings.MostBytes;
        using var body = new MemoryStream();
        await http.Request.Body.CopyToAsync(body, http.RequestAborted).ConfigureAwait(false);
        var request = new IncomingRequest(http.Request.Method, http.Request.Path.Value ?? "/")
        {
            Query = http.Request.Query.ToDictionary(parameter => parameter.Key, parameter => parameter.Value.ToString()),
            Headers = http.Request.Headers.ToDictionary(header => header.Key.ToLowerInvariant(), header => header.Value.ToString()),
            Body = body.ToArray(),
        };

        using var late = new CancellationTokenSource(_settings.Timeout, _context.Clock);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(late.Token, stopping, http.RequestAborted);
        using (over.Token.Register(() => new RespondEffect(request, late.IsCancellationRequested ? "The request was not answered in time.\n" : "The server is stopping.\n", late.IsCancellationRequested ? 500 : 503).Run()))
        {
            await _arrivals.AddAsync(request, over.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await (await request.Answer.Task.ConfigureAwait(false)).WriteAsync(http.Response).ConfigureAwait(false);
        }
    }

    private async Task TalkAsync(HttpContext http, CancellationToken stopping)
    {
        bool isAllowed = _origins.Allow(http.Request);
        if (!http.WebSockets.IsWebSocketRequest || !isAllowed)
        {
            http.Response.StatusCode = isAllowed ? StatusCodes.Status426UpgradeRequired : StatusCodes.Status403Forbidden;
            return;
        }

        using WebSocket socket = await http.WebSockets.AcceptWebSocketAsync().ConfigureAwait(false);
        var connection = new SocketConnection(socket, null, _settings.Timeout);
        _sockets[connection] = true;
        using (stopping.Register(connection.Dispose))
            await connection.ReceiveAsync(_arrivals, _settings.MostBytes).ConfigureAwait(false);
        _sockets.TryRemove(connection, out _);
    }
}
