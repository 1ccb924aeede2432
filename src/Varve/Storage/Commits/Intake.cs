using Varve.Bundles;

namespace Varve.Storage;

/// <summary>A bundle, and the key that its signature was found good under: null if it was not, or if no key is known.</summary>
internal readonly record struct CheckedBundle(Bundle Bundle, byte[]? SignedBy);

/// <summary>Takes in bundles written elsewhere. Signatures are checked first, on every core and outside the write lock.</summary>
internal sealed class Intake(Func<ChainId, byte[]?> keyOfHeldChain)
{
    private readonly Dictionary<ChainId, byte[]?> _keys = [];

    /// <summary>Adds a bundle to the log unless it is already there, and gives the new state.</summary>
    /// <param name="reader">The tables to change.</param>
    /// <param name="state">Where the log stands.</param>
    /// <param name="candidate">What <see cref="CheckSignatures"/> gave.</param>
    /// <param name="wall">The wall clock's time.</param>
    /// <param name="allowance">How far past that a bundle may be dated.</param>
    /// <param name="keys">What to decrypt it with.</param>
    /// <exception cref="BundleRefusedException">It failed a check, and nothing was changed.</exception>
    public static LogState Add(Reader reader, LogState state, CheckedBundle candidate, long wall, TimeSpan allowance, KeyRing keys)
    {
        Bundle bundle = candidate.Bundle;
        ChainTip? tip = ChainIndex.Tip(reader, bundle.Id.Chain);
        if (bundle.Id.Timestamp <= tip?.Timestamp && ChainIndex.Find(reader, bundle.Id) is { } held && LogRow.At(reader, held).Bundle.SequenceEqual(bundle.Bytes))
            return state;

        Check(tip, candidate);
        if (bundle.Id.Timestamp > Math.Max(state.Highest, wall + (long)allowance.TotalMicroseconds))
        {
            throw ChainTip.Refuse(SyncProblemKind.FromTheFuture, bundle, FormattableString.Invariant(
                $"is dated more than {allowance.TotalMinutes:0.##} minutes ahead of this clock, which reads {new Timestamp(wall)}. Correct whichever clock is wrong; if it was the writer's, run 'varve repair DB URL' there."));
        }

        return Indexer.Append(reader, state, bundle, wall, keys.Decrypt(bundle.Bytes));
    }

    /// <summary>Throws unless a bundle is signed by its chain's key and comes directly after the tip.</summary>
    public static void Check(ChainTip? tip, CheckedBundle candidate)
    {
        (Bundle bundle, byte[]? signedBy) = candidate;
        byte[]? key = bundle.Id.StartsChain ? bundle.VerifyKey : tip?.VerifyKey;

        // The signature comes first: only the chain's own writer can make a fork or a gap.
        if (key is not null && (signedBy is null || !key.SequenceEqual(signedBy)) && !bundle.IsSignedBy(key))
            throw ChainTip.BadSignature(bundle);
        ChainTip.CheckLink(tip, bundle);
    }

    public CheckedBundle[] CheckSignatures(IReadOnlyList<Bundle> bundles)
    {
        CheckedBundle[] results = [.. bundles.Select(bundle => new CheckedBundle(bundle, KeyFor(bundle)))];
        if (results.Length < 4)
            Array.ForEach([.. Enumerable.Range(0, results.Length)], Verify);
        else
            Parallel.For(0, results.Length, Verify);
        return results;

        void Verify(int i)
        {
            if (results[i].SignedBy is { } key && !results[i].Bundle.IsSignedBy(key))
                results[i] = results[i] with { SignedBy = null };
        }
    }

    private byte[]? KeyFor(Bundle bundle)
    {
        ChainId chain = bundle.Id.Chain;
        if (bundle.Id.StartsChain)
            return _keys[chain] = bundle.VerifyKey;
        return _keys.GetValueOrDefault(chain) ?? (keyOfHeldChain(chain) is { } held ? _keys[chain] = held : null);
    }
}
