using System.Net.WebSockets;

namespace Varve;

/// <summary>How to connect to a peer. Every setting has a default.</summary>
public sealed record SyncOptions
{
    internal static readonly TimeSpan DefaultStallTimeout = TimeSpan.FromSeconds(30);

    /// <summary>What the server knows this client by. Over <c>ws://</c> it travels in the clear.</summary>
    public string? Token { get; init; }

    /// <summary>Joins the server's database for good, even if this replica has data of another.</summary>
    public bool Merge { get; init; }

    /// <summary>The longest wait between attempts to connect. Waits double up to this, with jitter. The default is 30 seconds.</summary>
    public TimeSpan LongestRetryDelay { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>
    /// How long a connection may make no progress before it is reported and made again. A slow one that moves is never
    /// given up. The default is 30 seconds; it may be from a second to a day.
    /// </summary>
    public TimeSpan StallTimeout { get; init; } = DefaultStallTimeout;

    /// <summary>Adjusts each socket before it connects: its proxy, headers or trusted certificates.</summary>
    public Action<ClientWebSocketOptions>? ConfigureSocket { get; init; }

    /// <summary>Leaves the token out.</summary>
    public override string ToString() => nameof(SyncOptions);
}
