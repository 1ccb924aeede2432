using Varve.Bundles;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>How a conversation stands.</summary>
/// <param name="IsCaughtUp">Whether the peer has sent what it had, and has stored all that was sent to it.</param>
/// <param name="Checkpoint">The number of the last wait that has ended.</param>
/// <param name="Sent">Bundles handed out.</param>
/// <param name="Received">Bundles stored.</param>
/// <param name="Remaining">Bundles known to be still on their way, in either direction.</param>
/// <param name="Problems">What holds up single chains.</param>
internal sealed record Standing(bool IsCaughtUp, long Checkpoint, long Sent, long Received, long Remaining, IReadOnlyList<SyncProblem> Problems);

/// <summary>
/// One side of one connection: the whole protocol, with no socket and no timer. Its driver hands in the messages that
/// arrived and takes out those to send, on one thread each. A <see cref="SyncException"/> from either ends the connection.
/// </summary>
internal sealed class Conversation
{
    private const int SendBytes = 1 << 20;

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
    private SyncMessage.Hello? _peer;
    private Guid _uid;
    private bool _hasPeersBacklog;
    private volatile bool _isOutdated;
    private long _sent, _received, _toSend, _toReceive;

    public Conversation(Database database, SyncRole role)
    {
        (_database, _role, _inbox) = (database, role, new Inbox(database));
        _filter = role.Braid is null ? null : new BraidFilter(role.Braid);
        Dictionary<ChainId, Timestamp>? limits = _filter?.IfChanged();
        using Reader reader = database.Reads.Read(out LogState state);
        bool joins = (_uid = Meta.Uid(reader)) == role.JoiningAs;
        _self = new Introduction(_uid, (state.Commits == 0 && !role.KeepsUid) || joins, role.WillMerge || joins);
        _outbox = new Outbox(state, Report);
        if (limits is not null)
            _outbox.LimitTo(limits);
        IEnumerable<BundleId> tips = ChainIndex.Tips(reader).Where(tip => limits?.ContainsKey(tip.Chain) != false).Select(tip => BundleId.In(tip.Chain, tip.Timestamp));
        _replies.Add(new SyncMessage.Hello([.. tips.Select(tip => new Held(tip, Outbox.MarkOf(LogRow.At(reader, ChainIndex.Find(reader, tip)!.Value).Bundle)))], role.ReadOnly, _self));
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
                bool caughtUp = _hasPeersBacklog && _outbox.HasSentThrough(Seen.Position) && _outbox.AllAcknowledged;
                long remaining = caughtUp ? 0 : Math.Max(_toSend - _sent, 0) + Math.Max(_toReceive - _received, 0);
                return new Standing(caughtUp, _hasPeersBacklog ? _checkpoints.Reached : 0, _sent, _received, remaining, [.. _problems]);
            }
        }
    }

    private bool PeerIsVarve => _peer?.Introduction is not null;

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
        try
        {
            foreach (SyncMessage message in messages.Select(bytes => SyncCodec.Decode(bytes)))
            {
                if (message is SyncMessage.Data data)
                {
                    bundles.Add(Admitted(data.Bundle));
                    continue;
                }

                // An ack says nothing of the bundles before it, so it need not break their batch.
                if (message is not SyncMessage.Ack)
                    Store(bundles);
                Handle(message);
            }
        }
        finally
        {
            Store(bundles);
        }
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
            List<byte[]> messages = [.. _replies.TakeAll(), .. bundles, .. IsGreeted ? _checkpoints.Due(_outbox, PeerIsVarve).Select(SyncCodec.Encode) : []];
            _checkpoints.Settle(_outbox);
            return messages;
        }
    }

    /// <summary>What to send before closing: the acks still owed, and why it ends.</summary>
    public List<byte[]> Farewell(SyncProblem? problem)
    {
        lock (_gate)
            return [.. _replies.TakeAll(), .. problem is { ReportedByPeer: false } ? [SyncCodec.Encode(new SyncMessage.Notice(problem))] : Array.Empty<byte[]>()];
    }

    private Bundle Admitted(Bundle bundle) =>
        _role.ReadOnly ? throw WriteOnReadOnlyLink()
        : !IsGreeted ? throw new SyncException(SyncProblemKind.Malformed, "A bundle came before the greeting.")
        : bundle;

    private void Store(List<Bundle> pending)
    {
        if (pending.Count == 0)
            return;
        List<Bundle> bundles = [.. pending];
        pending.Clear();

        // Noted first, or the sending thread could see them in the log and send them back.
        lock (_gate)
            bundles.ForEach(bundle => _outbox.PeerHas(bundle.Id));
        (List<Bundle> stored, List<SyncProblem> refusals) = _inbox.Store(bundles, _uid);
        lock (_gate)
        {
            _received += stored.Count;
            stored.ForEach(bundle => _replies.Acknowledge(bundle, separately: !PeerIsVarve));
            refusals.ForEach(Report);
        }
    }

    private void Handle(SyncMessage message)
    {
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
                    break;
                case SyncMessage.InitialBundlesSent:
                    _hasPeersBacklog = IsGreeted;
                    break;
                case SyncMessage.Expect expect:
                    _toReceive = expect.Bundles;
                    break;
                case SyncMessage.Flush flush:
                    _checkpoints.WasAsked(state.Position, flush.Number);
                    break;
                case SyncMessage.Flushed flushed:
                    _checkpoints.WasAnswered(flushed.Number);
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
            _toSend = _outbox.Greet(reader, peer.Chains);
            _checkpoints.EndBacklogAt(state.Position);
            if (peer.Introduction is not null && !peer.ReadOnly)
                _replies.Add(new SyncMessage.Expect(_toSend));

            // A chain outside the braid is not in the greeting, and this spares the peer from sending it all again.
            foreach (Held held in _filter is null || peer.Introduction is null ? [] : peer.Chains)
                _replies.Add(new SyncMessage.Ack(held.Last with { Timestamp = Math.Min(held.Last.Timestamp, ChainIndex.TipTimestamp(reader, held.Last.Chain)) }, 0));
            Volatile.Write(ref _peer, peer with { Chains = [] });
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
        var bundles = new List<byte[]>();
        for (long bytes = 0; bytes < SendBytes && _outbox.Take(reader) is { } message; bytes += message.Length)
            bundles.Add(message);
        if (_peer.ReadOnly && bundles.Count > 0)
        {
            _outbox.LimitTo([]);
            _outbox.Unacknowledged().ForEach(unsent => _outbox.Hold(unsent.Chain));
            _problems.Add(new SyncProblem(SyncProblemKind.ReadOnly, "This replica has commits that the server lacks, and the link is read-only. They are kept here, unsent."));
            return [];
        }

        _sent += bundles.Count;
        return bundles;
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
