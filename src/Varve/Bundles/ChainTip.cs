namespace Varve.Bundles;

/// <summary>What is needed to check or write a chain's next bundle.</summary>
internal sealed record ChainTip(ChainId Chain, long Timestamp, byte[] Hash, byte[] VerifyKey, string Identity)
{
    public const string ForkRemedy = "Run 'varve repair DB URL' on the replica that should give way; no write is lost.";

    /// <summary>The tip once this bundle is added to a chain, which is null for its first.</summary>
    public static ChainTip After(ChainTip? tip, Bundle bundle) => tip is null
        ? new ChainTip(bundle.Id.Chain, bundle.Id.Timestamp, bundle.Hash, bundle.VerifyKey, bundle.Identity)
        : tip with { Timestamp = bundle.Id.Timestamp, Hash = bundle.Hash };

    /// <summary>Throws unless the bundle comes directly after the tip.</summary>
    public static void CheckLink(ChainTip? tip, Bundle bundle)
    {
        long held = tip?.Timestamp ?? 0;
        if (bundle.Previous > held)
            throw Refuse(SyncProblemKind.Gap, bundle, $"follows the bundle of {new Timestamp(bundle.Previous)}, which is missing.");
        if (bundle.Previous < held)
            throw Refuse(SyncProblemKind.Fork, bundle, "is not the one already held at that place: the chain has forked, as after restoring a whole machine. " + ForkRemedy);
        if (tip is not null && !tip.Hash.AsSpan().SequenceEqual(bundle.PriorHash))
            throw Refuse(SyncProblemKind.BrokenLink, bundle, "does not carry the hash of the bundle before it.");
    }

    public static BundleRefusedException BadSignature(Bundle bundle) =>
        Refuse(SyncProblemKind.BadSignature, bundle, "has a wrong signature: it was damaged or altered after it was written.");

    public static BundleRefusedException Refuse(SyncProblemKind reason, Bundle bundle, string problem) => new(reason, bundle.Id.Chain, $"{bundle} {problem}");
}
