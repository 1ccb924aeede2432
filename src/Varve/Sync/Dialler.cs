using System.Net;
using System.Net.WebSockets;
using System.Security.Authentication;

namespace Varve.Sync;

/// <summary>Opens WebSockets to one peer, and says why when it cannot.</summary>
internal sealed class Dialler
{
    /// <summary>A hub marks its answers with the first, and says with the second why it refuses, since a WebSocket client is not shown the body.</summary>
    public const string HubHeader = "Varve-Hub", RefusalHeader = "Varve-Refusal";

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(20);

    private readonly SyncOptions _options;
    private readonly Uri _address;

    public Dialler(Uri url, SyncOptions options)
    {
        ArgumentNullException.ThrowIfNull(url);
        if (!url.IsAbsoluteUri || url.Scheme is not ("ws" or "wss" or "http" or "https"))
            throw new ArgumentException($"'{url}' is not a peer's address. It must begin with ws://, wss://, http:// or https://.");
        ArgumentOutOfRangeException.ThrowIfLessThan(options.StallTimeout, TimeSpan.FromSeconds(1));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.StallTimeout, TimeSpan.FromDays(1));
        (_options, _address) = (options, new UriBuilder(url) { Scheme = url.Scheme.EndsWith("ss", StringComparison.Ordinal) || url.Scheme == "https" ? "wss" : "ws", Port = url.Port }.Uri);
        Name = url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);
    }

    /// <summary>The address without its query or password, fit for a message.</summary>
    public string Name { get; }

    public static string? Header(ClientWebSocket socket, string name) =>
        socket.HttpResponseHeaders?.FirstOrDefault(header => header.Key.Equals(name, StringComparison.OrdinalIgnoreCase)).Value?.FirstOrDefault();

    /// <exception cref="SyncException">The peer could not be reached, or refused.</exception>
    public async Task<ClientWebSocket> DialAsync(CancellationToken cancellation)
    {
        var socket = new ClientWebSocket();
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(ConnectTimeout);
        try
        {
            socket.Options.AddSubProtocol(MessageSocket.Subprotocol);
            if (!string.IsNullOrEmpty(_options.Token))
                socket.Options.AddSubProtocol(MessageSocket.TokenProtocol(_options.Token));
            socket.Options.KeepAliveInterval = MessageSocket.KeepAliveInterval;
            socket.Options.CollectHttpResponseDetails = true;
            if (_address.IsLoopback)
                socket.Options.Proxy = null;
            _options.ConfigureSocket?.Invoke(socket.Options);
            await socket.ConnectAsync(_address, patience.Token).ConfigureAwait(false);
            return socket;
        }
        catch (Exception error)
        {
            (HttpStatusCode status, string? reason) = (socket.HttpStatusCode, Header(socket, RefusalHeader));
            socket.Dispose();
            cancellation.ThrowIfCancellationRequested();
            throw reason is null ? Explain(error, status) : new SyncException((int)status is 401 or 403 or 404 ? SyncProblemKind.Unauthorized : SyncProblemKind.Unreachable, $"{Name} refused: {reason}", error);
        }
    }

    private SyncException Explain(Exception error, HttpStatusCode status) => (int)status switch
    {
        401 or 403 => new(SyncProblemKind.Unauthorized, $"{Name} refused {(string.IsNullOrEmpty(_options.Token) ? "a client without a token" : "the token")}. Give one that the server knows.", error),
        426 => new(
            SyncProblemKind.WrongEndpoint,
            $"{Name} answered HTTP 426, so the request reached it as plain HTTP. A proxy in front must pass WebSockets on.",
            error),
        >= 100 and < 500 and not (408 or 429) => new(SyncProblemKind.WrongEndpoint, $"{Name} answered HTTP {(int)status}, and did not open a sync connection. Check the address and the token.", error),
        0 when error.InnerException?.InnerException is AuthenticationException tls =>
            new(
                SyncProblemKind.WrongEndpoint,
                $"{Name} could not be trusted, or does not speak TLS: {tls.Message.TrimEnd('.')}. "
                + "To trust a private certificate, give it with --ca, or in SyncOptions.ConfigureSocket.",
                error),
        _ => new(SyncProblemKind.Unreachable, $"Cannot reach {Name}: {(error is OperationCanceledException ? "it did not answer" : error.GetBaseException().Message.TrimEnd('.'))}.", error),
    };
}
