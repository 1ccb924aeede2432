using Microsoft.AspNetCore.Http;
using Varve.GraphQL;
using Varve.Sync;

namespace Varve.Server;

/// <summary>A request is not to be served. Its message is for the caller.</summary>
internal sealed class HttpRefusal(int status, string reason) : Exception(reason)
{
    public int Status { get; } = status;

    public static HttpRefusal BadToken() => new(401, "The token is missing or wrong.");

    /// <summary>Runs a handler, and answers for it if it refuses.</summary>
    public static RequestDelegate Answering(RequestDelegate handle) => async context =>
    {
        try
        {
            await handle(context).ConfigureAwait(false);
        }
        catch (HttpRefusal refusal)
        {
            if (context.WebSockets.IsWebSocketRequest && context.Response.Headers.ContainsKey(Dialler.HubHeader))
                context.Response.Headers[Dialler.RefusalHeader] = refusal.Message;
            if (refusal.Status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
                context.Response.Headers.RetryAfter = "5";
            await HttpTransport.RefuseAsync(context, refusal.Status, refusal.Message).ConfigureAwait(false);
        }
    };
}
