namespace Varve.Sync;

/// <summary>What one side of a connection is, and allows.</summary>
/// <param name="IsServer">Whether it was connected to. That decides whose uid stands, and who must mind a stall.</param>
internal sealed record SyncRole(bool IsServer)
{
    /// <summary>Whether it refuses the peer's bundles.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>Whether a client joins the server's database even with data of its own.</summary>
    public bool WillMerge { get; init; }

    /// <summary>
    /// The uid of a client that was empty when it set out to connect. What it has written since belongs to the server's
    /// database, unless it has taken another uid meanwhile, and with it another database's data.
    /// </summary>
    public Guid? JoiningAs { get; init; }

    /// <summary>Whether a server keeps its uid even while it is empty, as a hub's database does.</summary>
    public bool KeepsUid { get; init; }

    /// <summary>For a hub's client, the hub's address, which it remembers for as long as it may only view.</summary>
    public string? Hub { get; init; }

    /// <summary>How long it goes without progress before it gives a connection up. A server leaves that to its clients first.</summary>
    public TimeSpan StallTimeout { get; init; } = IsServer ? TimeSpan.FromMinutes(2) : SyncOptions.DefaultStallTimeout;

    /// <summary>Whether it offers and uses packs. Without them it speaks as the first release does.</summary>
    public bool Packs { get; init; } = true;

    /// <summary>Names the only chains to send, if not all.</summary>
    public Braid? Braid { get; init; }
}
