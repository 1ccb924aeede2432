using System.Net.WebSockets;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Varve.Sync;

namespace Varve.Server;

/// <summary>Admits a WebSocket request, and syncs over it until it ends.</summary>
internal sealed partial class SyncEndpoint(Database database, SyncEndpointOptions options, ILogger logger, CancellationToken stopping)
{
    private readonly Gatekeeper _gatekeeper = new(options);

    public async Task HandleAsync(HttpContext context)
    {
        string peer = $"{context.Connection.RemoteIpAddress}:{context.Connection.RemotePort}";
        Access access = _gatekeeper.AccessOf(Gatekeeper.TokenOf(context));
        if (Refusal(context, access) is var (status, reason))
        {
            Refused(logger, peer, reason);
            context.Response.StatusCode = status;
            await context.Response.WriteAsync(reason + "\n", context.RequestAborted).ConfigureAwait(false);
            return;
        }

        var role = new SyncRole(IsServer: true) { ReadOnly = access == Access.Read || database.Options.ReadOnly, Braid = options.Braid };
        var conversation = new Conversation(database, role);
        using WebSocket socket = await context.WebSockets.AcceptWebSocketAsync(new WebSocketAcceptContext
        {
            SubProtocol = MessageSocket.Subprotocol,
            KeepAliveInterval = MessageSocket.PingInterval,
            KeepAliveTimeout = MessageSocket.PingTimeout,
        }).ConfigureAwait(false);

        Connected(logger, peer);
        conversation.ChainHeld += problem => HeldUp(logger, peer, problem);
        SyncProblem? ending = await new Connection(database, conversation, socket, () => { }).RunAsync(stopping).ConfigureAwait(false);
        if (ending is { Kind: not SyncProblemKind.Unreachable })
            HeldUp(logger, peer, ending);
        Standing standing = conversation.Standing;
        Left(logger, peer, standing.Sent, standing.Received);
    }

    [LoggerMessage(LogLevel.Warning, "{Peer} was refused. {Reason}")]
    private static partial void Refused(ILogger logger, string peer, string reason);

    [LoggerMessage(LogLevel.Information, "{Peer} connected.")]
    private static partial void Connected(ILogger logger, string peer);

    [LoggerMessage(LogLevel.Warning, "{Peer}: {Problem}")]
    private static partial void HeldUp(ILogger logger, string peer, SyncProblem problem);

    [LoggerMessage(LogLevel.Information, "{Peer} left, with {Sent} bundles sent to it and {Received} received.")]
    private static partial void Left(ILogger logger, string peer, long sent, long received);

    private (int Status, string Reason)? Refusal(HttpContext context, Access access) =>
        !context.WebSockets.IsWebSocketRequest ? (StatusCodes.Status426UpgradeRequired, "This is a Varve sync endpoint. Connect with 'varve sync', or a WebSocket.")
        : !_gatekeeper.AllowsOrigin(context) ? (StatusCodes.Status403Forbidden, "Pages from this origin are not allowed to connect.")
        : access == Access.None ? (StatusCodes.Status401Unauthorized, "The token is missing or wrong.")
        : !context.WebSockets.WebSocketRequestedProtocols.Contains(MessageSocket.Subprotocol) ? (StatusCodes.Status400BadRequest, "The subprotocol 'gink' must be offered.")
        : database.Closing.IsCancellationRequested ? (StatusCodes.Status503ServiceUnavailable, "The database is closed.")
        : null;
}
