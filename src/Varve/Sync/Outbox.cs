using System.Buffers.Binary;
using Varve.Bundles;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>
/// Works out which bundles a peer lacks, in the order of the log, which puts causes first. It holds one place for each
/// chain and no bundle, so a slow peer costs no memory, and one that reconnects costs only what it is missing.
/// </summary>
internal sealed class Outbox(LogState start, Action<SyncProblem> report)
{
    private const int RowsPerLook = 4096;

    private readonly Dictionary<ChainId, Progress> _chains = [];
    private readonly PriorityQueue<ChainId, LogPosition> _next = new();
    private Dictionary<ChainId, Timestamp>? _limits;
    private int _unacknowledged;

    /// <summary>How far the log has been looked through for new bundles.</summary>
    public LogState Seen { get; private set; } = start;

    public bool AllAcknowledged => _unacknowledged == 0;

    public static ulong MarkOf(ReadOnlySpan<byte> bundle) => BinaryPrimitives.ReadUInt64LittleEndian(bundle);

    /// <summary>Whether all that the peer should have, up to a place in the log, has been handed out.</summary>
    public bool HasSentThrough(LogPosition position) => !(Seen.Position < position) && !(_next.TryPeek(out _, out LogPosition next) && !(next > position));

    /// <summary>Takes in the peer's greeting, and gives how much it lacks.</summary>
    public SyncMessage.Expect Greet(Reader reader, List<Held> greeting)
    {
        foreach ((BundleId last, ulong mark) in greeting)
        {
            PeerHas(last);
            if (last.Timestamp <= ChainIndex.TipTimestamp(reader, last.Chain)
                && (ChainIndex.Find(reader, last) is not { } ours || (mark != 0 && mark != MarkOf(LogRow.At(reader, ours).Bundle))))
            {
                ReportFork(last.Chain);
            }
        }

        List<(long Bundles, long Bytes)> lacking =
        [
            .. ChainIndex.Tips(reader)
                .Where(tip => Queue(reader, tip.Chain))
                .Select(tip => ChainIndex.Measure(reader, tip.Chain, _chains[tip.Chain].Sent, Limit(tip.Chain))),
        ];
        return new SyncMessage.Expect(lacking.Sum(chain => chain.Bundles), lacking.Sum(chain => chain.Bytes));
    }

    /// <summary>Sends only these chains from now on, each short of its time.</summary>
    public void LimitTo(Dictionary<ChainId, Timestamp> limits) => _limits = limits;

    /// <summary>Looks again at every chain, after the limits have changed.</summary>
    public void Requeue(Reader reader) => ChainIndex.Tips(reader).ForEach(tip => Queue(reader, tip.Chain));

    /// <summary>Notes that the peer has stored a bundle, or sent it here.</summary>
    public void PeerHas(BundleId bundle)
    {
        Progress chain = Of(bundle.Chain);
        Update(chain, () => (chain.Stored, chain.Sent) = (Math.Max(chain.Stored, bundle.Timestamp), Math.Max(chain.Sent, bundle.Timestamp)));
    }

    /// <summary>Only chains that this side knows are noted, so that a peer's talk cannot fill memory.</summary>
    public bool Knows(ChainId chain) => _chains.ContainsKey(chain);

    /// <summary>Sends no more of a chain on this connection, and waits for none of it.</summary>
    public void Hold(ChainId id)
    {
        Progress chain = Of(id);
        Update(chain, () => chain.Held = true);
    }

    /// <summary>The bundles sent and not yet acknowledged, by the last of each chain.</summary>
    public List<BundleId> Unacknowledged() => [.. _chains.Where(chain => chain.Value.IsWaiting).Select(chain => BundleId.In(chain.Key, chain.Value.Sent))];

    public bool IsSettled(BundleId sent) => _chains[sent.Chain] is var chain && (chain.Held || chain.Stored >= sent.Timestamp);

    /// <summary>Notices what has been added to the log, by this process or any other.</summary>
    public void LookAhead(Reader reader)
    {
        using Cursor rows = reader.Open(Table.Log, []);
        int looked = 0;
        for (bool more = rows.Seek(Seen.Position.Next(isCommit: false).ToKey()); more && looked++ < RowsPerLook; more = rows.Next())
        {
            var row = LogRow.At(rows);
            Seen = row.State;
            if (row.HasBundle && BundleHeader.Read(row.Bundle).Id is var id && id.Timestamp > Of(id.Chain).Sent)
                Queue(reader, id.Chain);
        }
    }

    /// <summary>Where the next bundle to send is, or null if the peer lacks nothing that has been seen.</summary>
    public LogPosition? Take(Reader reader)
    {
        // A row beyond what has been seen might overtake a cause that is not queued yet.
        while (_next.TryPeek(out ChainId id, out LogPosition position) && !(position > Seen.Position))
        {
            _next.Dequeue();
            Progress chain = _chains[id];
            chain.IsQueued = false;
            var header = BundleHeader.Read(LogRow.At(reader, position).Bundle);
            (long timestamp, bool wanted) = (header.Id.Timestamp, !chain.Held && header.Id.Timestamp > chain.Sent && header.Id.Timestamp < Limit(id));
            if (wanted && header.Previous != chain.Sent)
                ReportFork(id);
            else if (wanted)
                Update(chain, () => chain.Sent = timestamp);

            Queue(reader, id);
            if (wanted && !chain.Held)
                return position;
        }

        return null;
    }

    private long Limit(ChainId chain) => _limits is null ? long.MaxValue : _limits.GetValueOrDefault(chain).Microseconds;

    private Progress Of(ChainId id) => _chains.TryGetValue(id, out Progress? chain) ? chain : _chains[id] = new Progress();

    private bool Queue(Reader reader, ChainId id)
    {
        Progress chain = Of(id);
        if (!chain.IsQueued && !chain.Held && ChainIndex.Next(reader, id, chain.Sent) is var (timestamp, position) && timestamp < Limit(id))
        {
            _next.Enqueue(id, position);
            chain.IsQueued = true;
        }

        return chain.IsQueued;
    }

    private void ReportFork(ChainId chain)
    {
        Hold(chain);
        report(new SyncProblem(SyncProblemKind.Fork, $"The chain {chain} has forked, as after restoring a whole machine: the two sides hold different bundles at one place. {ChainTip.ForkRemedy}", chain));
    }

    private void Update(Progress chain, Action change)
    {
        _unacknowledged -= chain.IsWaiting ? 1 : 0;
        change();
        _unacknowledged += chain.IsWaiting ? 1 : 0;
    }

    private sealed class Progress
    {
        /// <summary>The timestamp up to which the peer has the chain, or has been sent it.</summary>
        public long Sent { get; set; }

        /// <summary>The timestamp up to which it is known to be on the peer's disk.</summary>
        public long Stored { get; set; }

        public bool IsQueued { get; set; }

        public bool Held { get; set; }

        public bool IsWaiting => !Held && Sent > Stored;
    }
}
