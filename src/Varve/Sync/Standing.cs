namespace Varve.Sync;

/// <summary>How a conversation stands.</summary>
/// <param name="IsCaughtUp">Whether the peer has sent what it had, and has stored all that was sent to it.</param>
/// <param name="Checkpoint">The number of the last wait that has ended.</param>
/// <param name="Sent">What has gone.</param>
/// <param name="Received">The bundles that were stored, and the bytes that have come.</param>
/// <param name="Remaining">What is known to be still on its way, in either direction.</param>
/// <param name="Problems">What holds up single chains.</param>
internal sealed record Standing(
    bool IsCaughtUp, long Checkpoint, Traffic Sent, Traffic Received, Traffic Remaining, IReadOnlyList<SyncProblem> Problems)
{
    /// <inheritdoc cref="Watchdog.Doubt"/>
    public SyncProblem? Doubt { get; init; }

    public Headway Headway { get; init; }
}

/// <summary>What shows, once a connection has ended, whether it brought the sync nearer its end than the last one did.</summary>
/// <param name="CompletedAny">Whether any bundle was acknowledged, or any of the catch-up stored.</param>
/// <param name="HeldHere">The bytes of an unfinished bundle that this side ended with.</param>
/// <param name="HeldThere">Those that the peer greeted with.</param>
internal readonly record struct Headway(bool CompletedAny, long HeldHere, long HeldThere)
{
    public bool IsBeyond(Headway earlier) => CompletedAny || HeldHere > earlier.HeldHere || HeldThere > earlier.HeldThere;
}

/// <summary>A number of bundles, and of their bytes before any compression.</summary>
internal readonly record struct Traffic(long Bundles, long Bytes)
{
    public static Traffic operator +(Traffic left, Traffic right) =>
        new(left.Bundles + right.Bundles, left.Bytes + right.Bytes);
}
