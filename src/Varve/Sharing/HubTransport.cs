using System.Net;
using System.Net.Http.Headers;
using System.Net.WebSockets;
using Varve.Sync;

namespace Varve;

/// <summary>Sends a client's requests as its links connect: by the same proxy, with the same trust, certificates and headers.</summary>
internal sealed class HubTransport : IDisposable
{
    private const string Authorization = "Authorization";

    private readonly Uri _url;
    private readonly SyncOptions _options;
    private readonly HttpClient _http;

    public HubTransport(Uri url, SyncOptions options)
    {
        _url = url;
        _options = options;
        _http = new HttpClient(Handler())
        {
            Timeout = TimeSpan.FromSeconds(30),
            MaxResponseContentBufferSize = Limits.ValueBytes,
        };
    }

    public async Task<HttpResponseMessage> SendAsync(HttpMethod method, Uri url, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(method, url);
        bool answersChallenges = false;
        if (_options.ConfigureSocket is not null)
        {
            // Asked each time, as each link does, since a header may hold something that expires.
            using ClientWebSocket model = Model();
            answersChallenges = model.Options.Credentials is not null || model.Options.UseDefaultCredentials;
            await CopyHeadersAsync(model, request.Headers).ConfigureAwait(false);
        }

        if (_options.Token is { Length: > 0 } token && token.All(character => character is > ' ' and <= '~'))
        {
            // Where something in front of the hub wants that header for itself, the token goes as a link's does.
            if (answersChallenges || request.Headers.Contains(Authorization))
                request.Headers.Add("Sec-WebSocket-Protocol", MessageSocket.TokenProtocol(token));
            else
                request.Headers.Authorization = new AuthenticationHeaderValue("Bearer", token);
        }

        return await _http.SendAsync(request, cancellation).ConfigureAwait(false);
    }

    public void Dispose() => _http.Dispose();

    /// <summary>A socket's options do not show their headers, so it begins a handshake with a handler that only reads them.</summary>
    private static async Task CopyHeadersAsync(ClientWebSocket model, HttpRequestHeaders headers)
    {
        // A socket that is given a handler refuses the options that are a handler's business.
        ClientWebSocketOptions options = model.Options;
        options.UseDefaultCredentials = false;
        options.Credentials = null;
        options.Proxy = null;
        options.Cookies = null;
        options.ClientCertificates = [];
        options.RemoteCertificateValidationCallback = null;
        options.HttpVersion = HttpVersion.Version11;
        options.HttpVersionPolicy = HttpVersionPolicy.RequestVersionExact;

        using var reader = new HttpMessageInvoker(new HeaderReader(headers));
        Task handshake = model.ConnectAsync(new Uri("ws://localhost/"), reader, CancellationToken.None);
        await handshake.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private ClientWebSocket Model()
    {
        var model = new ClientWebSocket();
        if (_url.IsLoopback)
            model.Options.Proxy = null;
        _options.ConfigureSocket?.Invoke(model.Options);
        return model;
    }

    private SocketsHttpHandler Handler()
    {
        using var untouched = new ClientWebSocket();
        using ClientWebSocket model = Model();
        ClientWebSocketOptions link = model.Options;
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = link.Proxy is not null,

            // What a socket has at first only stands for the system's proxy, as null does here.
            Proxy = link.Proxy == untouched.Options.Proxy ? null : link.Proxy,
            Credentials = link.UseDefaultCredentials ? CredentialCache.DefaultCredentials : link.Credentials,
            SslOptions =
            {
                RemoteCertificateValidationCallback = link.RemoteCertificateValidationCallback,
                ClientCertificates = link.ClientCertificates.Count > 0 ? link.ClientCertificates : null,
            },
        };
        if (link.Cookies is not null)
            handler.CookieContainer = link.Cookies;
        return handler;
    }

    private sealed class HeaderReader(HttpRequestHeaders target) : HttpMessageHandler
    {
        protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            foreach ((string name, HeaderStringValues values) in request.Headers.NonValidated)
            {
                bool isHandshake = name is "Connection" or "Upgrade"
                    || name.StartsWith("Sec-WebSocket-", StringComparison.OrdinalIgnoreCase);
                if (!isHandshake)
                    target.TryAddWithoutValidation(name, values);
            }

            return Task.FromResult(new HttpResponseMessage(HttpStatusCode.NoContent));
        }
    }
}
