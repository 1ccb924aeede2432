using Varve.Sync;

namespace Varve.Tests;

/// <summary>Two conversations joined by queues, so that a test decides when each message arrives, and whether.</summary>
internal sealed class Line(Database client, Database server, SyncRole? serverRole = null, SyncRole? clientRole = null)
{
    private readonly Queue<byte[]>[] _inFlight = [new(), new()];

    /// <summary>The client, then the server.</summary>
    public Conversation[] Sides { get; } = [new(client, clientRole ?? new SyncRole(IsServer: false)), new(server, serverRole ?? new SyncRole(IsServer: true))];

    public int Delivered { get; private set; }

    public IEnumerable<SyncProblem> Problems => Sides.SelectMany(side => side.Standing.Problems);

    public static Line Sync(Database client, Database server, SyncRole? serverRole = null) => new Line(client, server, serverRole).Settle();

    /// <summary>What a repair learns by reading a peer.</summary>
    public static Repair Repair(Database database, Database peer)
    {
        var survey = new ForkSurvey(database);
        var theirs = new Conversation(peer, new SyncRole(IsServer: true));
        theirs.Receive([ForkSurvey.Greeting]);
        for (int rounds = 0; theirs.Send().TrueForAll(survey.Hear); rounds++)
            Assert.InRange(rounds, 0, 1000);
        return new Repairer(database, survey).Run();
    }

    public bool Joins(Database database) => database == client || database == server;

    /// <summary>Has one side send what it can, and delivers up to some number of its messages. Says whether any was.</summary>
    public bool Step(int from, int most = int.MaxValue)
    {
        Sides[from].Send().ForEach(_inFlight[from].Enqueue);
        byte[][] messages = [.. Enumerable.Range(0, Math.Min(most, _inFlight[from].Count)).Select(_ => _inFlight[from].Dequeue())];
        Delivered += messages.Length;
        Sides[1 - from].Receive(messages);
        return messages.Length > 0;
    }

    /// <summary>Runs until neither side has more to say, which must happen.</summary>
    public Line Settle()
    {
        for (int rounds = 0; Step(0) | Step(1) || !HasSeenAll(0, client) || !HasSeenAll(1, server); rounds++)
            Assert.InRange(rounds, 0, 1000);
        return this;
    }

    private bool HasSeenAll(int side, Database database) => Sides[side].Seen.Commits == database.Snapshot().Number;
}
