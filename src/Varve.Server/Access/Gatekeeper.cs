using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Varve.GraphQL;
using Varve.Pipelines;
using Varve.Sync;

namespace Varve.Server;

/// <summary>Lets in the holder of a token, or throws <see cref="HttpRefusal"/>.</summary>
internal delegate Task<Admission> Admit(HttpContext context, string? token);

/// <summary>Decides what a request may do, by its token and the page it comes from.</summary>
internal sealed class Gatekeeper
{
    private readonly AccessOptions _options;
    private readonly Origins _origins;

    public Gatekeeper(AccessOptions options, bool hasUsers = false)
    {
        // A token that came out of configuration blank must not leave the door open.
        if (new[] { options.Token, options.ReadOnlyToken }.Any(token => token is not null && (token.Length == 0 || token != token.Trim())))
            throw new ArgumentException("A token is blank, or begins or ends with a space. Give a real one, or leave it out.");
        (_options, IsOpen) = (options, !hasUsers && options is { Token: null, ReadOnlyToken: null });
        _origins = new Origins(options.AllowedOrigins);
        Proxies = new Proxies(options.TrustedProxies);
    }

    public Proxies Proxies { get; }

    public bool IsOpen { get; }

    public static string? TokenOf(HttpContext context) => context.WebSockets.WebSocketRequestedProtocols.Select(MessageSocket.TokenIn).FirstOrDefault(offered => offered is not null)
        ?? (context.Request.Headers.Authorization is [{ } header] && header.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase) ? header[7..].Trim() : null);

    /// <summary>Whether a request names this machine by a name that no stranger can point at it.</summary>
    private static bool IsAddressedPlainly(HttpContext context) => NamesIn(context).All(IsPlain);

    private static bool IsPlain(string host) => host == "localhost" || IPAddress.TryParse(host, out _);

    // A page in a browser on the proxy's own machine can forward any host it likes, so the one that it asked counts too.
    private static string[] NamesIn(HttpContext context) => [context.Request.Host.Host, Proxies.DirectHost(context).Host];

    /// <summary>Lets callers in to one database, by the options' tokens.</summary>
    public Admit Admitting(Database database, Lazy<GraphQLApi> api, CancellationToken stopping) => (_, token) =>
        (IsOpen || Matches(token, _options.Token)) is var isWriter && !isWriter && !Matches(token, _options.ReadOnlyToken) ? throw HttpRefusal.BadToken()
        : database.Closing.IsCancellationRequested ? throw new HttpRefusal(StatusCodes.Status503ServiceUnavailable, "The database is closed.")
        : Task.FromResult(new Admission(database, api, isWriter && !_options.ReadOnly && !database.Options.ReadOnly, stopping));

    /// <summary>Whether listening at an address would let in anyone from another machine.</summary>
    public bool IsOpenToStrangersAt(IPAddress address) => IsOpen && !IPAddress.IsLoopback(address);

    public void RequireOrigin(HttpContext context)
    {
        if (AllowsOrigin(context))
            return;

        // The browser says that the page is this server's own, so something between has changed the scheme or host.
        bool seemsProxied = context.Request.Headers["Sec-Fetch-Site"] == "same-origin"
            || context.Request.Headers.ContainsKey("X-Forwarded-Proto");
        string remedy = seemsProxied && !Origins.IsOwn(context.Request)
            ? " A proxy in front must send X-Forwarded-Proto and X-Forwarded-Host, and be named in --trust-proxy or TrustedProxies."
            : "";
        throw new HttpRefusal(StatusCodes.Status403Forbidden, $"Pages from this origin are not allowed to connect.{remedy}");
    }

    /// <summary>
    /// For a server on loopback with no token. A page whose own name has been pointed at this machine sends no origin when it reads,
    /// so such a server answers only to the machine's plain names.
    /// </summary>
    public WebApplication GuardNames(WebApplication app)
    {
        app.Use((context, next) =>
        {
            Proxies.Apply(context);
            bool isGuarded = IsOpen && IPAddress.IsLoopback(context.Connection.LocalIpAddress ?? IPAddress.None);
            if (!isGuarded || IsAddressedSafely(context))
                return next(context);
            context.Response.StatusCode = StatusCodes.Status403Forbidden;
            return context.Response.WriteAsync("Without a token, this server answers only as localhost or by its address. Allow this origin, or give it a token.\n");
        });
        return app;
    }

    private bool IsAddressedSafely(HttpContext context)
    {
        // Whoever comes through a proxy can ask for "localhost" too, so only an allowed origin's name opens the door.
        bool isFromAfar = context.Connection.RemoteIpAddress is { } client && !IPAddress.IsLoopback(client);
        if (isFromAfar && !_origins.HaveHost(context.Request.Host.Host))
            return false;
        return NamesIn(context).All(host => IsPlain(host) || _origins.HaveHost(host));
    }

    // A stranger can point a name of their own at this machine. With no token to stop them, a name proves nothing.
    private bool AllowsOrigin(HttpContext context) => _origins.Allow(context.Request) || (Origins.IsOwn(context.Request) && (!IsOpen || IsAddressedPlainly(context)));

    // Hashing first keeps the time taken from telling the length.
    private static bool Matches(string? offered, string? known) => offered is not null && known is not null
        && CryptographicOperations.FixedTimeEquals(SHA256.HashData(Encoding.UTF8.GetBytes(offered)), SHA256.HashData(Encoding.UTF8.GetBytes(known)));
}
