using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;

namespace Varve.Server;

/// <summary>The pages, which the assembly carries. A page's parts are at its own address with <c>?file=</c>, so it works wherever it is mapped.</summary>
internal static class PageFiles
{
    // A page loads and calls nothing but its own server, and runs no script that is not one of these files.
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";

    private static readonly string[] Names = typeof(PageFiles).Assembly.GetManifestResourceNames();
    private static readonly ConcurrentDictionary<string, byte[]> Loaded = new();

    /// <summary>The name of the file that a browser is asking for, if it is: a part, or else the page.</summary>
    public static string? Asked(HttpRequest request, string page) => !HttpMethods.IsGet(request.Method) || request.HttpContext.WebSockets.IsWebSocketRequest ? null
        : request.Query["file"] is [{ } file] ? (Names.Contains($"Pages/{file}") ? file : null)
        : request.Headers.Accept.ToString().Contains("text/html") && !request.Query.Keys.Any(key => key is "query" or "sdl" or "api") ? page : null;

    public static Task SendAsync(HttpResponse response, string file)
    {
        response.ContentType = Path.GetExtension(file) switch { ".js" => "text/javascript", ".css" => "text/css", ".svg" => "image/svg+xml", _ => "text/html" } + "; charset=utf-8";
        (response.Headers.ContentSecurityPolicy, response.Headers.XContentTypeOptions, response.Headers.CacheControl, response.Headers["Referrer-Policy"]) = (Policy, "nosniff", "no-cache", "no-referrer");
        return response.Body.WriteAsync(Loaded.GetOrAdd(file, Load)).AsTask();
    }

    private static byte[] Load(string file)
    {
        using Stream stream = typeof(PageFiles).Assembly.GetManifestResourceStream($"Pages/{file}")!;
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
