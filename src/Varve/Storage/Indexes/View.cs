using Varve.Bundles;

namespace Varve.Storage;

/// <summary>Which changes a read takes in, on both axes of time.</summary>
/// <param name="Commit">Changes that arrived up to this commit,</param>
/// <param name="Offset">and within that commit up to this offset,</param>
/// <param name="Before">if they were written before this time.</param>
/// <param name="Now">The time that expiry and delay are judged by.</param>
internal readonly record struct View(long Commit, int Offset, long Before, long Now)
{
    public static View Everything => AtTime(long.MaxValue - 1, long.MaxValue);

    /// <summary>Whether it takes in all that its commits hold, as a snapshot does and a time may not.</summary>
    public bool IsWhole { get; private init; }

    /// <summary>Whether it is all that the replica knew after a commit, and so never changes.</summary>
    public bool IsSnapshot => IsWhole && Offset == int.MaxValue;

    public static View AtTime(long commit, long time) => new(commit, int.MaxValue, time, Math.Min(time, long.MaxValue - 1));

    /// <summary>A replica's clock is always past what it holds, so here the time leaves nothing out.</summary>
    public static View AtCommit(long commit, long clock) => AtTime(commit, clock) with { IsWhole = true };

    public static View Of(Snapshot snapshot) => AtCommit(snapshot.Number, snapshot.Time.Microseconds);

    public bool Sees(long timestamp, long commit, int offset) => timestamp < Before && (commit < Commit || (commit == Commit && offset <= Offset));

    public bool Sees(Stamp stamp, long commit) => Sees(stamp.Timestamp, commit, stamp.Muid.Offset);

    public bool HasExpired(long expiry) => expiry != 0 && expiry < Now;
}
