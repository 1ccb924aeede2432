using Microsoft.AspNetCore.Http;
using Varve.Pipelines;

namespace Varve.Server;

/// <summary>Answers that hold a user's data, and so are never cached or taken for anything but JSON.</summary>
internal static class JsonResponses
{
    public static Task SendAsync(HttpResponse response, object? answer)
    {
        string json = Json.Write(answer);
        (response.ContentType, response.Headers.CacheControl, response.Headers.XContentTypeOptions) = ("application/json; charset=utf-8", "no-store", "nosniff");
        return response.WriteAsync(json);
    }
}
