namespace Varve;

/// <summary>What a link is doing.</summary>
public enum SyncState
{
    /// <summary>It is reaching the peer, or greeting it.</summary>
    Connecting,

    /// <summary>Bundles are on their way, or not yet acknowledged.</summary>
    Syncing,

    /// <summary>All that can be exchanged has been.</summary>
    Synced,

    /// <summary>It is disconnected, and will try again.</summary>
    Waiting,

    /// <summary>It, or its database, was disposed.</summary>
    Closed,
}

/// <summary>How a link stands at one instant.</summary>
public sealed record SyncStatus
{
    internal SyncStatus()
    {
    }

    /// <summary>What it is doing.</summary>
    public SyncState State { get; internal init; }

    /// <summary>How many bundles it has sent, over all its connections.</summary>
    public long Sent { get; internal init; }

    /// <summary>How many bundles it has received and stored, over all its connections.</summary>
    public long Received { get; internal init; }

    /// <summary>How many bundles of the catch-up are still to go, both ways. A Gink peer does not say how many it will send.</summary>
    public long Remaining { get; internal init; }

    /// <summary>
    /// How many bytes of bundles have reached the peer, over all its connections and before compression. For Gink or
    /// Varve 0.1, which do not say, it is how many have set out.
    /// </summary>
    public long BytesSent { get; internal init; }

    /// <summary>How many bytes of bundles have arrived, those of an unfinished one included.</summary>
    public long BytesReceived { get; internal init; }

    /// <summary>How many bytes are known to be still to go, both ways.</summary>
    public long BytesRemaining { get; internal init; }

    /// <summary>What is wrong now: why the last connection ended, until the next has greeted, and what holds up single chains.</summary>
    public IReadOnlyList<SyncProblem> Problems { get; internal init; } = [];

    /// <summary>Whether the two say the same.</summary>
    public bool Equals(SyncStatus? other) =>
        (State, Sent, Received, Remaining) == (other?.State, other?.Sent, other?.Received, other?.Remaining)
        && (BytesSent, BytesReceived, BytesRemaining) == (other!.BytesSent, other.BytesReceived, other.BytesRemaining)
        && Problems.SequenceEqual(other.Problems);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(State, Sent, Received, Remaining);

    /// <summary>One line for a log.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{State}: {Sent} sent, {Received} received, {Remaining} to go{string.Concat(Problems.Select(problem => $"; {problem}"))}");
}
