namespace Varve;

/// <summary>Why a bundle was not stored.</summary>
public enum RefusalReason
{
    /// <summary>Its bytes are not a bundle.</summary>
    Malformed,

    /// <summary>It is larger than <see cref="Limits.BundleBytes"/>.</summary>
    TooLarge,

    /// <summary>Its chain's key did not sign it.</summary>
    BadSignature,

    /// <summary>It does not carry the hash of the bundle before it.</summary>
    BrokenLink,

    /// <summary>A bundle before it in its chain is missing.</summary>
    Gap,

    /// <summary>Another bundle already holds its place in its chain.</summary>
    Fork,

    /// <summary>It is dated further ahead than the clock allowance. It will be taken when its time comes.</summary>
    FromTheFuture,
}

/// <summary>A bundle failed its checks, and nothing of it was stored.</summary>
public sealed class BundleRefusedException : VarveException
{
    internal BundleRefusedException(RefusalReason reason, ChainId? chain, string message, Exception? cause = null)
        : base(message, cause)
    {
        Reason = reason;
        Chain = chain;
    }

    /// <summary>Which check it failed.</summary>
    public RefusalReason Reason { get; }

    /// <summary>The chain it claims to belong to, if that could be read.</summary>
    public ChainId? Chain { get; }

    internal static BundleRefusedException TooLarge() =>
        new(RefusalReason.TooLarge, null, FormattableString.Invariant($"A bundle is over the limit of {Limits.BundleBytes:N0} bytes."));
}
