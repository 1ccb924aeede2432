namespace Varve;

/// <summary>A bundle failed its checks, and nothing of it was stored.</summary>
public sealed class BundleRefusedException : VarveException
{
    internal BundleRefusedException(SyncProblemKind kind, ChainId? chain, string message, Exception? cause = null)
        : base(message, cause)
    {
        Kind = kind;
        Chain = chain;
    }

    /// <summary>Which check it failed.</summary>
    public SyncProblemKind Kind { get; }

    /// <summary>The chain it claims to belong to, if that could be read.</summary>
    public ChainId? Chain { get; }

    internal static BundleRefusedException TooLarge() =>
        new(SyncProblemKind.TooLarge, null, FormattableString.Invariant($"A bundle is over the limit of {Limits.CommitBytes:N0} bytes."));
}
