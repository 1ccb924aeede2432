namespace Varve;

/// <summary>What stands in the way of a sync, or of an imported bundle. Later releases may add members. Peers send them by name.</summary>
public enum SyncProblemKind
{
    /// <summary>The peer could not be reached, or the connection was lost. This alone is expected to pass by itself.</summary>
    Unreachable,

    /// <summary>The server refused the token.</summary>
    Unauthorized,

    /// <summary>The address is not a sync endpoint, or its certificate is not trusted.</summary>
    WrongEndpoint,

    /// <summary>The two sides hold different databases, each with data of its own.</summary>
    DifferentDatabase,

    /// <summary>The server takes no writes on this link.</summary>
    ReadOnly,

    /// <summary>A message or a bundle is not what the protocol allows.</summary>
    Malformed,

    /// <summary>A message is larger than any bundle may be.</summary>
    TooLarge,

    /// <summary>A bundle was not signed by its chain's key.</summary>
    BadSignature,

    /// <summary>A bundle does not carry the hash of the one before it.</summary>
    BrokenLink,

    /// <summary>A bundle came before the one that it follows.</summary>
    Gap,

    /// <summary>The two sides hold different bundles at one place in a chain. Other chains go on syncing.</summary>
    Fork,

    /// <summary>A bundle is dated too far ahead, and its chain waits until its time comes. Other chains go on syncing.</summary>
    FromTheFuture,

    /// <summary>One side could not store what it was sent, as when its disk is full.</summary>
    Storage,

    /// <summary>The connection is up, but the peer neither acknowledges what it was sent nor sends what it should.</summary>
    Stalled,
}
