using Varve.Bundles;
using Varve.Graphs;
using Varve.Storage;
using Varve.Sync;

namespace Varve.Tests;

/// <summary>
/// Five replicas write, meet, part, restart and are restored, with skewed clocks and over slow and cut links; then all is
/// healed, and each must read as the plain model does. There are no sockets, threads or real clocks, so a run depends
/// on its seed alone.
/// </summary>
internal sealed class Simulation : IDisposable
{
    private const int Steps = 160;

    private readonly Random _random;
    private readonly SimulatedReplica[] _replicas;
    private readonly List<Line> _lines = [];
    private readonly EncryptionKey[] _keys;
    private readonly BoardEditor? _boards;
    private int[] _partitions = new int[5];

    /// <param name="random">Decides everything.</param>
    /// <param name="folder">Where to keep files; null to run in memory.</param>
    /// <param name="checksIntent">
    /// Whether the writes are an application's, in two versions, whose meaning must survive. Otherwise they are
    /// anything at all.
    /// </param>
    public Simulation(Random random, string? folder, bool checksIntent = false)
    {
        _random = random;
        _boards = checksIntent ? new BoardEditor(random) : null;
        _keys = random.OneIn(4) ? [new EncryptionKey(PlainModel.Secret)] : [];
        using var origin = Database.InMemory();

        // With encryption, the first replica relays without the key until the end.
        _replicas =
        [
            .. Enumerable.Range(0, 5).Select(i => new SimulatedReplica(
                origin, folder is null ? null : Path.Combine(folder, $"{i}"), new DatabaseOptions { Identity = $"replica {i}", SeededRandom = random, Keys = i == 0 ? [] : _keys })),
        ];
        Array.ForEach(_replicas, Skew);
    }

    public int Repairs { get; private set; }

    /// <summary>Gives the state that all ended in.</summary>
    public List<string> Run()
    {
        for (int step = 0; step < Steps; step++)
            Step(_random.Pick(_replicas));

        HashSet<Key> written = [.. _replicas.SelectMany(replica => Sandbox.BundlesOf(replica.Db)).Where(bundle => new Bundle(bundle).IsCommit).Select(bundle => (Key)Crypto.Hash(bundle))];
        Heal();
        return Check(written);
    }

    public void Dispose() => Array.ForEach(_replicas, replica => replica.Dispose());

    // Mostly within the allowance, and sometimes well beyond it.
    private void Skew(SimulatedReplica replica) => replica.Clock.Advance(TimeSpan.FromSeconds(_random.Pick([0, 0, -1, 30, -200, 400, 900, -3600])));

    private void Step(SimulatedReplica replica)
    {
        TimeSpan passed = TimeSpan.FromMicroseconds(_random.Pick([0, 1, 1000, 20_000_000]));
        Array.ForEach(_replicas, each => each.Clock.Advance(passed));
        switch (_random.Next(100))
        {
            case < 35 when replica.Options.Keys.Count == _keys.Length:
                Write(replica);
                break;
            case < 48 when _random.Pick(_replicas) is var other && other != replica && _partitions[Array.IndexOf(_replicas, other)] == _partitions[Array.IndexOf(_replicas, replica)]:
                _lines.Add(new Line(replica.Db, other.Db, new SyncRole(IsServer: true) { Packs = !_random.OneIn(4) }));
                break;
            case < 86:
                _lines.RemoveAll(line => _random.OneIn(2) && !Carry(line));
                break;
            case < 89 when _lines.Count > 0:
                Cut(_random.Pick(_lines));
                break;
            case < 90:
                _partitions = [.. _replicas.Select(_ => _random.Next(2))];
                _lines.RemoveAll(line => _replicas.Index().Where(each => line.Joins(each.Item.Db)).DistinctBy(each => _partitions[each.Index]).Count() > 1);
                break;
            case < 92:
                Skew(replica);
                break;
            case < 94:
                replica.Witnessed.Add((replica.Db.Snapshot(), State.Of(replica.Db)));
                break;
            case var roll:
                _lines.RemoveAll(line => line.Joins(replica.Db));
                if (roll < 98)
                    replica.Restart(backUp: roll > 94);
                else
                    replica.Restore(wholeMachine: roll == 99);
                break;
        }
    }

    private void Write(SimulatedReplica replica)
    {
        if (_random.OneIn(16))
            replica.Db.Root["large"] = _random.GetItems<byte>([0, 1, 2, 255], _random.Next(5000, 40_000));
        else if (_boards is null)
            RandomWrites.Make(replica.Db, replica.Clock, _random);
        else
            _boards.Make(replica.Db, isNewer: Array.IndexOf(_replicas, replica) % 2 == 0);
    }

    private void Cut(Line line)
    {
        _lines.Remove(line);
        if (_random.OneIn(2))
            line.Cut();
    }

    // Between honest replicas, a connection may end only so as to start again, and never for being slow.
    private bool Carry(Line line)
    {
        try
        {
            if (_random.OneIn(3))
            {
                // Without receipts, a link is only promised its time at 2 KiB a second.
                int rate = line.HasPacks ? _random.Pick([40, 300, 2000]) : 2100;
                for (int seconds = _random.Pick([2, 10, 50]); seconds > 0; seconds--)
                    line.Trickle(rate);
            }
            else
            {
                for (int i = _random.Next(1, 4); i > 0; i--)
                    line.Step(_random.Next(2), most: _random.Pick([1, 3, 100]));
            }

            return true;
        }
        catch (SyncException ended) when (ended.Problem.Kind == SyncProblemKind.Unreachable)
        {
            Assert.False(ended.Message.Contains("seconds"), ended.Message);
            return false;
        }
    }

    private void Heal()
    {
        var now = new Timestamp(_replicas.Max(replica => Math.Max(replica.Db.Snapshot().Time.Microseconds, replica.Clock.Now.Microseconds)) + 1000);
        Array.ForEach(_replicas, replica => replica.Clock.Now = now);

        // Connections that are each shorter than a large commit must still get everything across.
        Database hub = _random.Pick(_replicas).Db;
        Database traveller = _random.Pick([.. _replicas.Where(replica => replica.Db != hub)]).Db;
        for (int connections = 0; !new Line(traveller, hub).RunUntilCut(9000); connections++)
            Assert.InRange(connections, 0, 100);

        // Forks are settled in favour of one replica.
        foreach (SimulatedReplica replica in _replicas.Where(replica => replica.Db != hub && Line.Sync(replica.Db, hub).Problems.Any()))
        {
            replica.Options = replica.Options with { Keys = _keys };
            replica.Restart();
            replica.Witnessed.Clear();
            Assert.NotEqual(0, Line.Repair(replica.Db, hub).Commits);
            Assert.Empty(Line.Sync(replica.Db, hub).Problems);
            Repairs++;
        }

        // Any connected shape will do, loops included, and it must go quiet.
        List<Line> lines = [.. Enumerable.Range(1, 4).Select(i => new Line(_replicas[i].Db, _replicas[_random.Next(i)].Db)), new Line(_replicas[0].Db, _replicas[4].Db)];
        for (int rounds = 0; lines.Aggregate(false, (moved, line) => line.Step(0) | line.Step(1) | moved); rounds++)
            Assert.InRange(rounds, 0, 50);
        Assert.All(lines.SelectMany(line => line.Sides), side => Assert.Equal((true, 0), (side.Standing.IsCaughtUp, side.Standing.Problems.Count)));

        _replicas[0].Options = _replicas[0].Options with { Keys = _keys };
        _replicas[0].Restart();
    }

    private List<string> Check(HashSet<Key> written)
    {
        List<byte[]> bundles = Sandbox.BundlesOf(_replicas[0].Db);
        Assert.Subset(bundles.SelectMany(bundle => new Key[] { Crypto.Hash(bundle), PlainModel.Parse(bundle).Restates.ToByteArray() }).ToHashSet(), written);

        long[] times = [.. bundles.Select(bundle => (long)PlainModel.Parse(bundle).Timestamp)];
        (Moment Moment, List<string> State)[] expected =
        [
            (Moment.Now, PlainModel.StateOf(bundles, _replicas[0].Db.Snapshot().Time.Microseconds)),
            .. _random.GetItems([0, .. times], 4).Select(time => time + _random.Next(2)).Select(time => ((Moment)new Timestamp(time), PlainModel.StateOf(bundles, time))),
        ];
        List<string> GraphsOf(SimulatedReplica replica) => [.. expected[..2].SelectMany(moment => RandomGraph.Describe(replica.Db.Graph.At(moment.Moment)))];
        List<string> graphs = GraphsOf(_replicas[0]);
        foreach (SimulatedReplica replica in _replicas)
        {
            Assert.Equal(bundles.Count, Sandbox.BundlesOf(replica.Db).Count);
            Array.ForEach(expected, moment => State.AssertEqual(moment.State, State.Of(replica.Db, moment.Moment)));
            Assert.Equal(graphs, GraphsOf(replica));

            // Only the start of a bundle that a restore or a repair has done away with may be left over.
            Assert.DoesNotContain(
                replica.Db.Reads.Read(null, (reader, _) => UnfinishedBundles.All(reader)),
                left => bundles.Exists(bundle => Crypto.Hash(bundle).SequenceEqual(left.Hash)));
            replica.Witnessed.ForEach(seen => State.AssertEqual(seen.State, State.Of(replica.Db, seen.Snapshot)));
        }

        if (_boards is not null)
            Assert.Empty(IntentCheck.Faults(_random.Pick(_replicas).Db, _boards.Edits));
        Sandbox.AssertSound(_random.Pick(_replicas).Db);
        return expected[0].State;
    }
}
