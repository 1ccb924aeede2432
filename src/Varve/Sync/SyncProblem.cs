namespace Varve;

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

    internal static SyncProblem Of(BundleRefusedException refusal) => new(refusal.Kind, refusal.Message, refusal.Chain);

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
