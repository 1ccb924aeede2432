using Varve.Bundles;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>
/// One side of one connection: the whole protocol, with no socket and no timer. Its driver hands in the messages that
/// arrived, takes out those to send, and says how much time has passed, on one thread each. A
/// <see cref="SyncException"/> from any of them ends the connection.
/// </summary>
internal sealed class Conversation
{
    // Packs can hold far more than they weigh, so a batch is bounded by what comes out of them.
    private const int MostBytesToAFlush = 8 << 20;

    private readonly Database _database;
    private readonly SyncRole _role;
    private readonly Introduction _self;
    private readonly Inbox _inbox;
    private readonly Lock _gate = new();
    private readonly Outbox _outbox;
    private readonly Replies _replies = new();
    private readonly Checkpoints _checkpoints = new();
    private readonly List<SyncProblem> _problems = [];
    private readonly BraidFilter? _filter;
    private readonly Flow _sent = new();
    private readonly Reassembly _reassembly;
    private readonly Arrivals _arrivals;
    private readonly Watchdog _watchdog;
    private readonly int _greetingBytes;
    private SyncMessage.Hello? _peer;
    private Packer? _packer;
    private Guid _uid;
    private int _heldAtEnd;
    private bool _hasPeersBacklog, _anyAcknowledged;
    private volatile bool _isOutdated, _isReceiving;

    public Conversation(Database database, SyncRole role)
    {
        (_database, _role, _inbox) = (database, role, new Inbox(database));
        _reassembly = new Reassembly(database);
        _arrivals = new Arrivals(_reassembly);
        _watchdog = new Watchdog(role.StallTimeout);
        List<Begun> unfinished = role.Packs && !role.ReadOnly ? _reassembly.Unfinished() : [];
        _filter = role.Braid is null ? null : new BraidFilter(role.Braid);
        Dictionary<ChainId, Timestamp>? limits = _filter?.IfChanged();
        using Reader reader = database.Reads.Read(out LogState state);
        bool joins = (_uid = Meta.Uid(reader)) == role.JoiningAs;
        _self = new Introduction(_uid, (state.Commits == 0 && !role.KeepsUid) || joins, role.WillMerge || joins);
        _outbox = new Outbox(state, Report);
        if (limits is not null)
            _outbox.LimitTo(limits);
        IEnumerable<BundleId> tips = ChainIndex.Tips(reader).Where(tip => limits?.ContainsKey(tip.Chain) != false).Select(tip => BundleId.In(tip.Chain, tip.Timestamp));
        List<Held> chains =
            [.. tips.Select(tip => new Held(tip, Outbox.MarkOf(LogRow.At(reader, ChainIndex.Find(reader, tip)!.Value).Bundle)))];
        var hello = new SyncMessage.Hello(chains, role.ReadOnly, _self) { TakesPacks = role.Packs, Unfinished = unfinished };
        _replies.Add(hello);
        _greetingBytes = SyncCodec.Encode(hello).Length;
    }

    /// <summary>Raised when a problem stops one chain, and leaves the connection up.</summary>
    public event Action<SyncProblem>? ChainHeld;

    /// <summary>Whether the two sides have met, and agreed that they are one database.</summary>
    public bool IsGreeted => Volatile.Read(ref _peer) is not null;

    /// <summary>Whether the peer may send a bundle, and so a message of any size.</summary>
    public bool TakesBundles => !_role.ReadOnly;

    /// <summary>Whether to look for something to send from time to time, even if nothing happens.</summary>
    public bool AwaitsATime => _inbox.DueAt is not null;

    /// <summary>The log as far as it has been looked through; a change from this may be something to send.</summary>
    public LogState Seen => _outbox.Seen;

    public Standing Standing
    {
        get
        {
            lock (_gate)
            {
                bool caughtUp = _hasPeersBacklog && !_reassembly.IsMidBundle
                    && _outbox.HasSentThrough(Seen.Position) && _outbox.AllAcknowledged;
                (Traffic received, Traffic toReceive) = _arrivals.Counts;
                Traffic remaining = caughtUp ? default : _sent.Remaining + toReceive;
                long checkpoint = _hasPeersBacklog ? _checkpoints.Reached : 0;
                return new Standing(caughtUp, checkpoint, _sent.Done, received, remaining, [.. _problems])
                {
                    Doubt = _watchdog.Doubt,
                    Headway = new Headway(
                        _anyAcknowledged || (received.Bundles > 0 && !_hasPeersBacklog),
                        HeldHere: _heldAtEnd,
                        HeldThere: _peer?.Unfinished.Sum(begun => (long)begun.Bytes) ?? 0),
                };
            }
        }
    }

    private bool PeerIsVarve => _peer?.Introduction is not null;

    private bool PeerTakesPacks => _peer?.TakesPacks == true;

    public static SyncException WriteOnReadOnlyLink() => new(SyncProblemKind.ReadOnly, "This link is read-only, and a bundle was sent on it. Connect with a token that may write.");

    /// <summary>Starts a wait for both sides to have all that either has now, and gives its number.</summary>
    public long Checkpoint()
    {
        _database.Reads.Read(out LogState state).Dispose();
        lock (_gate)
            return _checkpoints.Ask(state.Position);
    }

    /// <summary>
    /// Ends the connection if it has called commits unsent, and says whether it did. A read-only server may have got them
    /// another way since, and only a new greeting tells.
    /// </summary>
    public bool EndIfUnsent() => Standing.Problems.Any(problem => problem.Kind == SyncProblemKind.ReadOnly) && (_isOutdated = true);

    /// <summary>Takes in messages, in order. What came before a bad one is kept.</summary>
    public void Receive(IEnumerable<byte[]> messages)
    {
        var bundles = new List<Bundle>();
        long gathered = 0;
        _isReceiving = true;
        try
        {
            foreach (SyncMessage message in messages.Select(bytes => SyncCodec.Decode(bytes)))
            {
                if (message is not (SyncMessage.Data or SyncMessage.Pack or SyncMessage.Piece))
                {
                    // These say nothing of the bundles before them, so they need not break their batch.
                    if (message is not (SyncMessage.Ack or SyncMessage.Receipt))
                        Store(bundles);
                    Handle(message);
                    continue;
                }

                gathered = (bundles.Count == 0 ? 0 : gathered) + Gather(message, bundles);
                if (gathered >= MostBytesToAFlush)
                    Store(bundles);
            }
        }
        finally
        {
            Store(bundles);
            _isReceiving = false;
        }
    }

    /// <summary>Hears that more of a long message has come in.</summary>
    public void PartArrived()
    {
        _arrivals.PartArrived();
        _watchdog.Progressed();

        // An ack may be queued behind it, and Gink cannot be asked.
        if (!PeerIsVarve)
            _watchdog.ExcuseAcks();
    }

    /// <summary>Hears that the network has taken more of a long message. A peer without receipts shows nothing else.</summary>
    public void PartLeft()
    {
        if (!IsGreeted || PeerTakesPacks)
            return;
        _watchdog.Progressed();
        _watchdog.ExcuseAcks();
    }

    /// <summary>Lets time pass, and says whether there is now something to send or to report.</summary>
    public bool Tick(TimeSpan passed)
    {
        // While this side is the one at work, it may not be reading what the peer says.
        if (_isReceiving)
            _watchdog.Progressed();
        if (!IsGreeted)
        {
            _watchdog.AwaitGreeting(passed, _role.IsServer ? SyncOptions.DefaultStallTimeout : _role.StallTimeout);
            return false;
        }

        lock (_gate)
        {
            if (!PeerIsVarve && (_isReceiving || !_hasPeersBacklog))
                _watchdog.ExcuseAcks();
            Probe probe = _watchdog.Tick(passed, Awaited(), PeerIsVarve);
            if (probe == Probe.Life)
                _replies.Add(_checkpoints.Probe());
            else if (probe == Probe.Checkpoint)
                _checkpoints.Ask(Seen.Position);
            return _arrivals.Tick(passed) || probe != Probe.None || _watchdog.Doubt is not null;
        }
    }

    /// <summary>To be called about once a second, on a thread that may wait, so that a crash loses little of a transfer.</summary>
    public void SaveUnfinished() => _reassembly.SaveIfLasting();

    /// <summary>Keeps what has come of an unfinished bundle, for the next connection.</summary>
    public void End()
    {
        _heldAtEnd = _reassembly.Held;
        _reassembly.End();
    }

    /// <summary>The next messages to send: none if there is nothing for now, and never much more than a megabyte.</summary>
    public List<byte[]> Send()
    {
        if (_inbox.DueAt <= _database.Reads.Wall)
            throw Inbox.StartAgain("A bundle that was dated ahead is now due.");
        if (_isOutdated)
            throw Inbox.StartAgain("The server is asked again what it has.");
        Dictionary<ChainId, Timestamp>? limits = IsGreeted ? _filter?.IfChanged() : null;
        lock (_gate)
        {
            List<byte[]> bundles = IsGreeted ? TakeBundles(limits) : [];
            List<byte[]> messages = [.. TakeReplies(), .. bundles];
            if (_packer is { IsMidBundle: false })
                messages.AddRange(_checkpoints.Due(_outbox, PeerIsVarve).Select(SyncCodec.Encode));
            _checkpoints.Settle(_outbox);
            return messages;
        }
    }

    /// <summary>What to send before closing: the acks still owed, and why it ends.</summary>
    public List<byte[]> Farewell(SyncProblem? problem)
    {
        lock (_gate)
            return [.. TakeReplies(), .. problem is { ReportedByPeer: false } ? [SyncCodec.Encode(new SyncMessage.Notice(problem))] : Array.Empty<byte[]>()];
    }

    // Only a client minds a stall, so that a peer which merely listens is served.
    private Awaited Awaited() => new(
        Acks: !_role.IsServer && !_outbox.AllAcknowledged,
        Bundles: !_role.IsServer && (!_hasPeersBacklog || _reassembly.IsMidBundle || _checkpoints.IsWaiting),
        BlindBytes: _packer!.CountBlindBytes() + (_hasPeersBacklog ? 0 : _greetingBytes),
        WerePassedOver: _checkpoints.LacksOnlyAcks);

    private List<byte[]> TakeReplies()
    {
        List<byte[]> replies = _replies.TakeAll();

        // It goes before the acks, so that the counts are complete by the time one ends a wait.
        if (_arrivals.TakeReceipt() is { } receipt && PeerTakesPacks)
            replies.Insert(0, SyncCodec.Encode(receipt));
        return replies;
    }

    /// <summary>Adds the bundles that a message brings, and gives their size.</summary>
    private long Gather(SyncMessage message, List<Bundle> bundles)
    {
        if (_role.ReadOnly)
            throw WriteOnReadOnlyLink();
        if (!IsGreeted)
            throw new SyncException(SyncProblemKind.Malformed, "A bundle came before the greeting.");

        _watchdog.Progressed();
        long size = 0;
        foreach (Bundle bundle in _arrivals.In(message))
        {
            bundles.Add(bundle);
            size += bundle.Bytes.Length;
        }

        return size;
    }

    private void Store(List<Bundle> pending)
    {
        if (pending.Count == 0)
            return;
        List<Bundle> bundles = [.. pending];
        pending.Clear();

        // Noted first, or the sending thread could see them in the log and send them back.
        lock (_gate)
            bundles.ForEach(bundle => _outbox.PeerHas(bundle.Id));
        _arrivals.BeginStoring(bundles);
        (List<Bundle> stored, List<SyncProblem> refusals) = _inbox.Store(bundles, _uid);
        lock (_gate)
        {
            _arrivals.EndStoring(stored.Count);
            stored.ForEach(bundle => _replies.Acknowledge(bundle, separately: !PeerIsVarve));
            refusals.ForEach(Report);
        }
    }

    private void Handle(SyncMessage message)
    {
        if (message is SyncMessage.Flush or SyncMessage.Flushed or SyncMessage.Unknown)
            _watchdog.Heard();
        else
            _watchdog.Progressed();

        if (message is SyncMessage.Hello hello)
        {
            Meet(hello);
            return;
        }

        lock (_gate)
        {
            using Reader reader = _database.Reads.Read(out LogState state);
            switch (message)
            {
                case SyncMessage.Ack ack when _outbox.Knows(ack.Bundle.Chain):
                    _outbox.PeerHas(ack.Bundle);
                    _anyAcknowledged |= _sent.Bundles > 0;
                    _watchdog.ExcuseAcks();
                    break;
                case SyncMessage.InitialBundlesSent:
                    _hasPeersBacklog = IsGreeted;
                    break;
                case SyncMessage.Expect expect:
                    _arrivals.Expect(expect);
                    break;
                case SyncMessage.Receipt receipt:
                    _packer?.Confirm(receipt);
                    break;
                case SyncMessage.Flush flush:
                    _checkpoints.WasAsked(state.Position, flush.Number);
                    break;
                case SyncMessage.Flushed flushed when _checkpoints.WasAnswered(flushed.Number):
                    _watchdog.Progressed();
                    break;
                case SyncMessage.Notice { Problem: var problem } when !problem.HoldsOneChain || _outbox.Knows(problem.Chain!.Value):
                    Report(problem);
                    break;
            }

            _checkpoints.Settle(_outbox);
        }
    }

    private void Meet(SyncMessage.Hello peer)
    {
        if (IsGreeted)
            throw new SyncException(SyncProblemKind.Malformed, "The peer greeted twice.");
        if (peer.Introduction is { } other)
            _uid = _role.IsServer ? UidAgreement.Settle(other, _self, _role.ReadOnly) : UidAgreement.Settle(_self, other, peer.ReadOnly);
        if (_uid != _self.Uid)
            _inbox.Adopt(_uid, _self);
        if (_role.Hub is not null && (peer.ReadOnly ? _role.Hub : null) is var viewOnlyAt && viewOnlyAt != _database.Reads.Read(null, (reader, _) => Meta.ViewOnlyAt(reader)))
            _database.Writes.SetMeta(rows => Meta.SetViewOnlyAt(rows, viewOnlyAt));

        lock (_gate)
        {
            using Reader reader = _database.Reads.Read(out LogState state);
            RequireSameLog(reader);

            // Gink does not say what a read-only server has, so nothing can be called unsent.
            if (peer is { ReadOnly: true, Introduction: null })
                _outbox.LimitTo([]);
            SyncMessage.Expect lacking = _outbox.Greet(reader, peer.Chains);
            _sent.Expect(lacking);
            _checkpoints.EndBacklogAt(state.Position);
            if (peer.Introduction is not null && !peer.ReadOnly)
                _replies.Add(lacking);

            // A chain outside the braid is not in the greeting, and this spares the peer from sending it all again.
            foreach (Held held in _filter is null || peer.Introduction is null ? [] : peer.Chains)
                _replies.Add(new SyncMessage.Ack(held.Last with { Timestamp = Math.Min(held.Last.Timestamp, ChainIndex.TipTimestamp(reader, held.Last.Chain)) }, 0));
            peer = peer with { Chains = [], TakesPacks = peer.TakesPacks && _role.Packs };
            _packer = new Packer(_outbox, peer, _sent);
            Volatile.Write(ref _peer, peer);
        }
    }

    private List<byte[]> TakeBundles(Dictionary<ChainId, Timestamp>? newLimits)
    {
        using Reader reader = _database.Reads.Read(out _);
        RequireSameLog(reader);
        if (newLimits is not null)
        {
            _outbox.LimitTo(newLimits);
            _outbox.Requeue(reader);
        }

        // The braid has changed again, or a read-only server has yet to say what it holds outside its braid. Either ends in another call.
        if (_filter?.IsCurrentIn(reader) == false || (_peer!.ReadOnly && PeerIsVarve && !_hasPeersBacklog))
            return [];

        _outbox.LookAhead(reader);
        if (!_peer.ReadOnly)
            return _packer!.Take(reader);
        if (_outbox.Take(reader) is null)
            return [];

        // With nothing allowed, taking again empties the queue.
        _outbox.LimitTo([]);
        _outbox.Take(reader);
        _outbox.Unacknowledged().ForEach(unsent => _outbox.Hold(unsent.Chain));
        _problems.Add(new SyncProblem(SyncProblemKind.ReadOnly, "This replica has commits that the server lacks, and the link is read-only. They are kept here, unsent."));
        return [];
    }

    private void RequireSameLog(Reader reader)
    {
        Inbox.RequireUid(reader, _uid);
        if (!LogRow.StillLeadsTo(reader, Seen))
            throw Inbox.StartAgain("The database was repaired.");
    }

    private void Report(SyncProblem problem)
    {
        if (!problem.HoldsOneChain)
            throw new SyncException(problem);
        _outbox.Hold(problem.Chain!.Value);
        if (_problems.Exists(known => known.Chain == problem.Chain))
            return;
        _problems.Add(problem);
        ThreadPool.QueueUserWorkItem(_ => ChainHeld?.Invoke(problem));
        if (!problem.ReportedByPeer)
            _replies.Add(new SyncMessage.Notice(problem));
    }
}
