using Microsoft.AspNetCore.Http;

namespace Varve.Pipelines;

/// <summary>The web pages that may use a server. A browser lets any page open a WebSocket to any server, and only says which page it was.</summary>
internal sealed class Origins(IEnumerable<string> allowed)
{
    private const string Any = "*";

    private readonly string[] _allowed = [.. allowed.Select(origin => origin == Any ? origin : Normal(origin) ?? throw new ArgumentException($"'{origin}' is not an origin, such as https://app.example."))];

    /// <summary>Whether a request comes from a page of the very address that it asks.</summary>
    public static bool IsOwn(HttpRequest request) => Normal(request.Headers.Origin.ToString()) is { } origin && origin == Normal($"{request.Scheme}://{request.Host}");

    /// <summary>A program other than a browser names no origin, and is allowed.</summary>
    public bool Allow(HttpRequest request) => request.Headers.Origin.Count == 0 || _allowed.Contains(Any) || _allowed.Contains(Normal(request.Headers.Origin.ToString()));

    public bool HaveHost(string host) => _allowed.Any(origin => origin == Any || new Uri(origin).Host == host);

    private static string? Normal(string origin) =>
        Uri.TryCreate(origin, UriKind.Absolute, out Uri? uri) && uri.Host.Length > 0 && uri.AbsolutePath == "/" ? uri.GetComponents(UriComponents.SchemeAndServer, UriFormat.UriEscaped) : null;
}
