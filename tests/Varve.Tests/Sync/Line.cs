using Varve.Sync;

namespace Varve.Tests;

/// <summary>Two conversations joined by queues, so that a test decides when each message arrives, and whether.</summary>
internal sealed class Line(Database client, Database server, SyncRole? serverRole = null, SyncRole? clientRole = null)
{
    private readonly Queue<byte[]>[] _inFlight = [new(), new()];

    // How much of each side's first message in flight has got through.
    private readonly int[] _through = new int[2];

    /// <summary>The client, then the server.</summary>
    public Conversation[] Sides { get; } = [new(client, clientRole ?? new SyncRole(IsServer: false)), new(server, serverRole ?? new SyncRole(IsServer: true))];

    public int Delivered { get; private set; }

    /// <summary>The bytes that have got through, both ways.</summary>
    public long Carried { get; private set; }

    /// <summary>Says which messages arrive; by default, all.</summary>
    public Func<SyncMessage, bool>? Delivers { get; init; }

    public bool HasPacks => serverRole?.Packs != false;

    public bool IsCaughtUp => Array.TrueForAll(Sides, side => side.Standing.IsCaughtUp);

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
        int count = Math.Min(most, _inFlight[from].Count);
        Carried += count == 0 ? 0 : _inFlight[from].Take(count).Sum(message => message.Length) - _through[from];
        Deliver(from, count);
        return count > 0;
    }

    /// <summary>Lets a second pass, in which some bytes get through each way. The rest wait in buffers of any size.</summary>
    public void Trickle(int bytes)
    {
        Carry(0, bytes);
        Carry(1, bytes);
        Array.ForEach(Sides, side => side.Tick(TimeSpan.FromSeconds(1)));
        Array.ForEach(Sides, side => side.SaveUnfinished());
    }

    /// <summary>Is cut once it has carried some number of bytes. Says whether it caught up first.</summary>
    public bool RunUntilCut(int bytes)
    {
        for (int rounds = 0; !IsCaughtUp && Carried < bytes; rounds++)
        {
            Assert.InRange(rounds, 0, 1000);
            Carry(rounds % 2, (int)(bytes - Carried));
        }

        Cut();
        return IsCaughtUp;
    }

    /// <summary>Ends it in a way that both sides notice. Merely dropping it leaves both half open.</summary>
    public void Cut() => Array.ForEach(Sides, side => side.End());

    /// <summary>Runs until neither side has more to say, which must happen.</summary>
    public Line Settle()
    {
        for (int rounds = 0; Step(0) | Step(1) || !HasSeenAll(0, client) || !HasSeenAll(1, server); rounds++)
            Assert.InRange(rounds, 0, 1000);
        return this;
    }

    private void Carry(int from, int bytes)
    {
        Sides[from].Send().ForEach(_inFlight[from].Enqueue);
        int whole = 0, reach = _through[from] + bytes;
        foreach (byte[] message in _inFlight[from].TakeWhile(message => message.Length <= reach))
        {
            reach -= message.Length;
            whole++;
        }

        bool isMidMessage = whole < _inFlight[from].Count;
        Carried += isMidMessage ? bytes : bytes - reach;
        Deliver(from, whole);
        _through[from] = isMidMessage ? reach : 0;
        if (isMidMessage && bytes > 0)
            Sides[1 - from].PartArrived();
    }

    private void Deliver(int from, int count)
    {
        List<byte[]> messages = [.. Enumerable.Range(0, count).Select(_ => _inFlight[from].Dequeue())];
        _through[from] = count > 0 ? 0 : _through[from];
        Delivered += count;
        Sides[1 - from].Receive(messages.FindAll(message => Delivers?.Invoke(SyncCodec.Decode(message)) != false));
    }

    private bool HasSeenAll(int side, Database database) => Sides[side].Seen.Commits == database.Snapshot().Number;
}
