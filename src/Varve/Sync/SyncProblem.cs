namespace Varve;

/// <summary>What stands in the way of a sync.</summary>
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
}

/// <summary>Something that stands in the way of a sync.</summary>
public sealed record SyncProblem
{
    internal SyncProblem(SyncProblemKind kind, string message, ChainId? chain = null) => (Kind, Message, Chain) = (kind, message, chain);

    /// <summary>What it is.</summary>
    public SyncProblemKind Kind { get; }

    /// <summary>Its cause and its remedy.</summary>
    public string Message { get; }

    /// <summary>The chain it concerns, if one.</summary>
    public ChainId? Chain { get; }

    /// <summary>Whether the other side found it.</summary>
    public bool ReportedByPeer { get; internal init; }

    /// <summary>Whether it stops one chain and leaves the link up.</summary>
    internal bool HoldsOneChain => Chain is not null && Kind is SyncProblemKind.Fork or SyncProblemKind.FromTheFuture;

    internal static SyncProblem Of(BundleRefusedException refusal) => new(Enum.Parse<SyncProblemKind>(refusal.Reason.ToString()), refusal.Message, refusal.Chain);

    /// <summary>Its kind and message, and which side found it.</summary>
    public override string ToString() => $"{Kind}{(ReportedByPeer ? " (says the peer)" : "")}: {Message}";
}

/// <summary>A sync cannot complete until something is put right.</summary>
public sealed class SyncException : VarveException
{
    internal SyncException(SyncProblem problem, Exception? cause = null)
        : base(problem.ToString(), cause) => Problem = problem;

    internal SyncException(SyncProblemKind kind, string message, Exception? cause = null)
        : this(new SyncProblem(kind, message), cause)
    {
    }

    /// <summary>What is wrong.</summary>
    public SyncProblem Problem { get; }
}
