using Microsoft.AspNetCore.Http;
using Varve.GraphQL;

namespace Varve.Server;

/// <summary>Checks a GraphQL request's origin and token, and hands it to a transport.</summary>
/// <param name="gatekeeper">Knows which pages may call.</param>
/// <param name="playground">Whether a browser gets a page.</param>
/// <param name="admit">Lets callers in.</param>
/// <param name="stopping">Ends the sockets.</param>
internal sealed class GraphQLEndpoint(Gatekeeper gatekeeper, bool playground, Admit admit, CancellationToken stopping)
{
    public async Task HandleAsync(HttpContext context)
    {
        gatekeeper.RequireOrigin(context);
        if (context.Request.Headers.Origin is [{ } origin])
            Allow(context, origin);

        if (HttpMethods.IsOptions(context.Request.Method))
            context.Response.StatusCode = StatusCodes.Status204NoContent;
        else if (playground && PageFiles.Asked(context.Request, "playground.html") is { } file)
            await PageFiles.SendAsync(context.Response, file).ConfigureAwait(false);
        else if (context.WebSockets.IsWebSocketRequest)
            await SocketTransport.HandleAsync(context, token => TryAdmitAsync(context, token), stopping).ConfigureAwait(false);
        else
            await AnswerAsync(context).ConfigureAwait(false);
    }

    private static void Allow(HttpContext context, string origin)
    {
        IHeaderDictionary headers = context.Response.Headers;
        (headers.AccessControlAllowOrigin, headers.Vary) = (origin, "Origin");
        if (HttpMethods.IsOptions(context.Request.Method))
            (headers.AccessControlAllowMethods, headers.AccessControlAllowHeaders, headers.AccessControlMaxAge) = ("GET, POST", context.Request.Headers.AccessControlRequestHeaders, "600");
    }

    private async Task AnswerAsync(HttpContext context)
    {
        using Admission admission = await admit(context, Gatekeeper.TokenOf(context)).ConfigureAwait(false);
        await HttpTransport.HandleAsync(context, admission).ConfigureAwait(false);
    }

    private async Task<(Admission?, int)> TryAdmitAsync(HttpContext context, string? token)
    {
        try
        {
            return (await admit(context, token ?? Gatekeeper.TokenOf(context)).ConfigureAwait(false), StatusCodes.Status200OK);
        }
        catch (HttpRefusal refusal)
        {
            return (null, refusal.Status);
        }
    }
}
