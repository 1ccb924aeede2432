namespace Varve.Sync;

/// <summary>How far a replica has a chain.</summary>
/// <param name="Last">The last bundle it holds.</param>
/// <param name="Mark">The start of that bundle's signature, which tells two bundles at one place apart; 0 if not given.</param>
internal readonly record struct Held(Bundles.BundleId Last, ulong Mark = 0);

/// <summary>What one Varve tells another about its database, to settle whether they may sync.</summary>
/// <param name="Uid">The database's.</param>
/// <param name="IsEmpty">Whether it has no commit.</param>
/// <param name="WillMerge">Whether a client joins the server's database even with data of its own.</param>
internal readonly record struct Introduction(Guid Uid, bool IsEmpty, bool WillMerge);

/// <summary>How many of a bundle's first bytes a replica has kept from a transfer that was cut.</summary>
internal readonly record struct Begun(byte[] Hash, int Bytes);

/// <summary>One message of the protocol. docs/protocol.md says which are Gink's, and which Varve adds.</summary>
internal abstract record SyncMessage
{
    /// <summary>The first message of each side. A server that takes no writes says so in place of a greeting.</summary>
    public sealed record Hello(List<Held> Chains, bool ReadOnly, Introduction? Introduction) : SyncMessage
    {
        /// <summary>Whether the sender reads packs and pieces, and gives receipts.</summary>
        public bool TakesPacks { get; init; }

        public List<Begun> Unfinished { get; init; } = [];
    }

    public sealed record Data(Bundles.Bundle Bundle) : SyncMessage;

    /// <summary>Bundles or a piece, compressed.</summary>
    public sealed record Pack(byte[] Frame) : SyncMessage;

    /// <summary>The next bytes of a bundle of some length and hash.</summary>
    public sealed record Piece(Bundles.BundleId Bundle, byte[] Hash, int Length, int Offset, byte[] Bytes) : SyncMessage;

    /// <summary>How many bytes of bundles have arrived on this connection. Sent again unchanged, it says that more are coming in.</summary>
    public sealed record Receipt(long Bytes) : SyncMessage;

    /// <summary>A bundle is on the receiver's disk, and so is all of its chain before it.</summary>
    public sealed record Ack(Bundles.BundleId Bundle, long Previous) : SyncMessage;

    /// <summary>All that the sender had at the greeting has been sent.</summary>
    public sealed record InitialBundlesSent : SyncMessage;

    /// <summary>How many bundles that will be, and their size if the sender says.</summary>
    public sealed record Expect(long Bundles, long Bytes) : SyncMessage;

    /// <summary>Asks the other side to answer once it has sent all that it has now.</summary>
    public sealed record Flush(long Number) : SyncMessage;

    public sealed record Flushed(long Number) : SyncMessage;

    public sealed record Notice(SyncProblem Problem) : SyncMessage;

    /// <summary>Something that a later version may send.</summary>
    public sealed record Unknown : SyncMessage;
}
