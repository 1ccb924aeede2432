namespace Varve.Sync;

/// <summary>A link's connection under way, if any, and what its earlier ones left behind.</summary>
internal sealed record Attempt(SyncState State)
{
    public Connection? Connection { get; init; }

    public SyncProblem? LastProblem { get; init; }

    public long Failures { get; private init; }

    public long Stalls { get; private init; }

    /// <summary>How many connections in a row have greeted, and then ended with the sync no nearer its end.</summary>
    public int Fruitless { get; private init; }

    public SyncStatus Status => Standing is { } now
        ? StatusOf(now.IsCaughtUp ? SyncState.Synced : SyncState.Syncing, Sent + now.Sent, Received + now.Received) with
        {
            Remaining = now.Remaining.Bundles,
            BytesRemaining = BytesRemainingAt(now),
            Problems = now.Doubt is null ? now.Problems : [.. now.Problems, now.Doubt],
        }
        : StatusOf(State, Sent, Received) with
        {
            BytesRemaining = BytesRemaining,
            Problems = LastProblem is null ? [] : [LastProblem],
        };

    private Traffic Sent { get; init; }

    private Traffic Received { get; init; }

    /// <summary>Kept through an outage, so that a progress bar does not jump to its end.</summary>
    private long BytesRemaining { get; init; }

    private Headway Headway { get; init; }

    private Standing? Standing =>
        Connection?.Conversation is { IsGreeted: true } conversation ? conversation.Standing : null;

    public Attempt EndedBy(SyncProblem? problem)
    {
        Standing? last = Standing;
        return new Attempt(SyncState.Waiting)
        {
            Sent = Sent + (last?.Sent ?? default),
            Received = Received + (last?.Received ?? default),
            BytesRemaining = last is null ? BytesRemaining : BytesRemainingAt(last),
            Headway = last?.Headway ?? Headway,
            LastProblem = problem,
            Failures = Failures + 1,
            Stalls = Stalls + (problem?.Kind == SyncProblemKind.Stalled ? 1 : 0),
            Fruitless = last is null ? Fruitless : CountFruitless(last),
        };
    }

    // Until bytes move, a new connection does not know how much there is, or how much of that it can skip.
    private long BytesRemainingAt(Standing now)
    {
        bool isStarting = !now.IsCaughtUp && now.Sent.Bytes + now.Received.Bytes == 0;
        return isStarting && BytesRemaining > 0 ? BytesRemaining : now.Remaining.Bytes;
    }

    private int CountFruitless(Standing last) => last.Headway.IsBeyond(Headway) ? 0 : Fruitless + 1;

    private static SyncStatus StatusOf(SyncState state, Traffic sent, Traffic received) => new()
    {
        State = state,
        Sent = sent.Bundles,
        BytesSent = sent.Bytes,
        Received = received.Bundles,
        BytesReceived = received.Bytes,
    };
}
