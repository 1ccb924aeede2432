using System.Buffers;
using System.Net.WebSockets;
using System.Text;

namespace Varve.Sync;

/// <summary>Whole binary messages over a WebSocket. Memory is taken only for bytes that have arrived.</summary>
internal sealed class MessageSocket(WebSocket socket, bool takesBundles)
{
    public const string Subprotocol = "gink";

    /// <summary>
    /// How often a pong is sent unasked. That keeps proxies from closing an idle link, and Varve 0.1 from pinging, which
    /// on a slow link ends in its giving up.
    /// </summary>
    public static readonly TimeSpan KeepAliveInterval = TimeSpan.FromSeconds(15);

    // Large messages go in frames, so that pongs get through between them.
    private const int Frame = 1 << 16, LongestCloseReason = 120;

    // A read returns only once it has filled its buffer, so a small one notices even a trickle.
    private const int Sip = 2048;

    private readonly byte[] _first = new byte[Sip];

    /// <summary>Called as a long message comes in.</summary>
    public Action? PartArrived { get; init; }

    /// <summary>Called as a long message goes out.</summary>
    public Action? PartLeft { get; init; }

    /// <summary>How a token travels: as a second subprotocol, which is all that a browser can set.</summary>
    public static string TokenProtocol(string token) => "0x" + Convert.ToHexStringLower(Encoding.UTF8.GetBytes("token " + token));

    /// <summary>The token in an offered subprotocol, if it holds one.</summary>
    public static string? TokenIn(string protocol) =>
        protocol is ['0', 'x' or 'X', .. string hex] && hex.Length % 2 == 0 && hex.All(char.IsAsciiHexDigit)
        && Encoding.UTF8.GetString(Convert.FromHexString(hex)) is var text && text.StartsWith("token ", StringComparison.OrdinalIgnoreCase)
            ? text[6..].Trim()
            : null;

    /// <summary>The next message, or null once the peer has closed.</summary>
    public async ValueTask<byte[]?> ReceiveAsync(CancellationToken cancellation)
    {
        ValueWebSocketReceiveResult part = await socket.ReceiveAsync(_first.AsMemory(), cancellation).ConfigureAwait(false);
        if (part.MessageType != WebSocketMessageType.Binary)
            return part.MessageType == WebSocketMessageType.Close ? null : throw new SyncException(SyncProblemKind.Malformed, "A message is text, and all must be binary.");
        if (part.EndOfMessage)
            return _first[..part.Count];

        var message = new ArrayBufferWriter<byte>(4 * Sip);
        for (message.Write(_first.AsSpan(0, part.Count)); !part.EndOfMessage; message.Advance(part.Count))
        {
            CheckSize(message.WrittenSpan);
            PartArrived?.Invoke();
            part = await socket.ReceiveAsync(message.GetMemory(Sip)[..Sip], cancellation).ConfigureAwait(false);
            if (part.MessageType == WebSocketMessageType.Close)
                return null;
        }

        CheckSize(message.WrittenSpan);
        return message.WrittenSpan.ToArray();
    }

    public async ValueTask SendAsync(IEnumerable<byte[]> messages, CancellationToken cancellation)
    {
        foreach (byte[] message in messages)
        {
            for (int sent = 0, size; sent < message.Length; sent += size)
            {
                if (sent > 0)
                    PartLeft?.Invoke();
                size = Math.Min(Frame, message.Length - sent);
                await socket.SendAsync(message.AsMemory(sent, size), WebSocketMessageType.Binary, sent + size == message.Length, cancellation).ConfigureAwait(false);
            }
        }
    }

    /// <summary>Says goodbye, with the problem's name where a peer that is not Varve will log it.</summary>
    public Task CloseAsync(SyncProblem? problem, CancellationToken cancellation) => socket.CloseOutputAsync(
        problem?.Kind switch
        {
            null => WebSocketCloseStatus.NormalClosure,
            SyncProblemKind.Unreachable => WebSocketCloseStatus.EndpointUnavailable,
            SyncProblemKind.TooLarge => WebSocketCloseStatus.MessageTooBig,
            SyncProblemKind.Storage => WebSocketCloseStatus.InternalServerError,
            _ => WebSocketCloseStatus.PolicyViolation,
        },
        problem is null ? null : string.Concat($"{problem.Kind}: {problem.Message}".Where(char.IsAscii).Take(LongestCloseReason)),
        cancellation);

    /// <summary>Reads on until the peer closes too. Dropping a socket with unread data would discard what was just sent.</summary>
    public async Task DrainAsync(CancellationToken cancellation)
    {
        while (socket.State == WebSocketState.CloseSent)
            await socket.ReceiveAsync(_first.AsMemory(), cancellation).ConfigureAwait(false);
    }

    // A bundle says its size in its first bytes, so one that is too large is refused before the rest is read.
    private void CheckSize(ReadOnlySpan<byte> start)
    {
        bool isBundle = start is [SyncCodec.BundleTag, ..];
        if (isBundle && !takesBundles)
            throw Conversation.WriteOnReadOnlyLink();
        ReadOnlySpan<byte> length = isBundle ? start[1..] : default;
        int most = isBundle ? SyncCodec.MostBytes : SyncCodec.MostOtherBytes;
        if (start.Length > most || (Bundles.Varints.TryRead(ref length, out ulong claimed) && claimed > Limits.CommitBytes))
            throw new SyncException(SyncProblemKind.TooLarge, FormattableString.Invariant($"A message is over the limit of {(isBundle ? Limits.CommitBytes : most):N0} bytes."));
    }
}
