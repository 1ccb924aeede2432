using System.Net.WebSockets;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Varve.GraphQL;
using Varve.Sync;

namespace Varve.Server;

/// <summary>Admits a WebSocket request, and syncs over it until it ends.</summary>
internal sealed partial class SyncEndpoint(Gatekeeper gatekeeper, Admit admit, SyncRole role, ILogger logger)
{
    public async Task HandleAsync(HttpContext context)
    {
        string peer = Proxies.ClientOf(context);
        using Admission admission = await AdmitAsync(context, peer).ConfigureAwait(false);
        (Database database, peer) = (admission.Database, admission.User is null ? peer : $"{admission.User} at {peer}");
        var conversation = new Conversation(database, role with { ReadOnly = !admission.MayWrite });
        using WebSocket socket = await context.WebSockets.AcceptWebSocketAsync(new WebSocketAcceptContext
        {
            SubProtocol = MessageSocket.Subprotocol,
            KeepAliveInterval = MessageSocket.KeepAliveInterval,
            KeepAliveTimeout = Timeout.InfiniteTimeSpan,
        }).ConfigureAwait(false);

        Connected(logger, peer);
        conversation.ChainHeld += problem => HeldUp(logger, peer, problem);
        SyncProblem? ending = await new Connection(database, conversation, socket, () => { }).RunAsync(admission.Until).ConfigureAwait(false);
        if (ending is { Kind: not SyncProblemKind.Unreachable })
            HeldUp(logger, peer, ending);
        Standing standing = conversation.Standing;
        Left(logger, peer, standing.Sent.Bundles, standing.Received.Bundles);
    }

    [LoggerMessage(LogLevel.Warning, "{Peer} was refused. {Reason}")]
    private static partial void Refused(ILogger logger, string peer, string reason);

    [LoggerMessage(LogLevel.Information, "{Peer} connected.")]
    private static partial void Connected(ILogger logger, string peer);

    [LoggerMessage(LogLevel.Warning, "{Peer}: {Problem}")]
    private static partial void HeldUp(ILogger logger, string peer, SyncProblem problem);

    [LoggerMessage(LogLevel.Information, "{Peer} left, with {Sent} bundles sent to it and {Received} received.")]
    private static partial void Left(ILogger logger, string peer, long sent, long received);

    private async Task<Admission> AdmitAsync(HttpContext context, string peer)
    {
        try
        {
            if (!context.WebSockets.IsWebSocketRequest)
                throw new HttpRefusal(StatusCodes.Status426UpgradeRequired, "This is a Varve sync endpoint. Connect with 'varve sync', or a WebSocket.");
            gatekeeper.RequireOrigin(context);
            Admission admission = await admit(context, Gatekeeper.TokenOf(context)).ConfigureAwait(false);
            if (context.WebSockets.WebSocketRequestedProtocols.Contains(MessageSocket.Subprotocol))
                return admission;
            admission.Dispose();
            throw new HttpRefusal(StatusCodes.Status400BadRequest, "The subprotocol 'gink' must be offered.");
        }
        catch (HttpRefusal refusal) when (refusal.Status != StatusCodes.Status429TooManyRequests)
        {
            Refused(logger, peer, refusal.Message);
            throw;
        }
    }
}
