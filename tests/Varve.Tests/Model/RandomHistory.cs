using Google.Protobuf;
using Varve.Tests.Proto;

namespace Varve.Tests;

/// <summary>
/// Histories that a well-behaved writer would never make: chains that share a medallion and timestamps, movements dated
/// before their entries, several behaviours at one address, expiry on everything. Few keys and times, so that they collide.
/// </summary>
internal sealed class RandomHistory
{
    public const long First = TestClock.Start - 1000, Last = First + 60;

    private static readonly ContainerKind[] Kinds = [.. ContainerKinds.All, ContainerKind.Sequence, ContainerKind.Sequence, ContainerKind.Verb, ContainerKind.KeyMap];

    private readonly Random _random;
    private readonly List<(ContainerKind Kind, Muid Id)> _containers = [];
    private readonly List<(Muid Container, Muid Item)> _items = [];

    public RandomHistory(Random random)
    {
        _random = random;
        Muid[] addresses = [new(5, 6, 7), new(-1, 1, 1), new(First + 3, 1, 1)];
        for (int i = 0; i < 4; i++)
            _containers.Add(random.Pick(Kinds) is var kind && random.OneIn(2) ? (kind, Muid.Global(kind)) : (kind, random.Pick(addresses)));

        Chains = [new(1, First - 3), new(1, First - 2), new(2, First - 1)];
        foreach (ForeignChain chain in Chains)
        {
            for (long time = First + random.Next(4); time < Last - 10; time += random.Next(1, 9))
                chain.Add(time, [.. Enumerable.Range(1, random.Next(5)).Select(offset => Change(new Muid(time, chain.Medallion, offset)))]);
        }
    }

    public ForeignChain[] Chains { get; }

    private long SomeTime() => _random.NextInt64(First, Last);

    private MuidMessage SomeAddress() => ForeignChain.Address(_items.Count > 0 && _random.OneIn(5) ? _random.Pick(_items).Item : _containers[_random.Next(2)].Id);

    // Few steps, so that paths collide and hang from each other; some are malformed.
    private RefinementMessage? SomeRefinement(Muid own)
    {
        if (_random.OneIn(2))
            return null;

        string[] steps =
            ["018000000001", "048000000001", "047F00000002", "80", "81", "F070", "0F8F", "F005", "02", "FF", Item(), new string(
                '8', 764)];
        string path = (_random.OneIn(12) ? "" : Item()) + string.Concat(_random.GetItems(steps, _random.Next(3)));
        return new RefinementMessage
        {
            Path = ByteString.CopyFrom(Convert.FromHexString(path)),
            Position =
            _random.Pick([0, 0, 0, First, -1])
        };

        string Item() => "03" + PlainPlace.Hex(_items.Count > 0 ? _random.Pick(_items).Item : own);
    }

    private ChangeMessage Change(Muid own)
    {
        (ContainerKind kind, Muid id) = _random.Pick(_containers);
        switch (_random.Next(20))
        {
            case 0:
                _containers.Add((_random.Pick(Kinds), own));
                return new ChangeMessage { Container = new ContainerMessage { Behavior = (int)_containers[^1].Kind } };
            case 1:
                return new ChangeMessage { Clearance = new ClearanceMessage { Container = ForeignChain.Address(id), Purge = _random.OneIn(2) } };
            case 2:
                return _random.OneIn(2) ? new ChangeMessage() : new ChangeMessage { Entry = new EntryMessage { Container = ForeignChain.Address(id), Behavior = 12 } };
            case < 8 when _items.Count > 0:
                (Muid container, Muid item) = _random.Pick(_items);
                long destination = _random.Pick([0, 0, -1, -5, SomeTime(), SomeTime(), First]);
                return new ChangeMessage
                {
                    Movement =
                    new MovementMessage
                    {
                        Container = ForeignChain.Address(container),
                        Entry =
                        ForeignChain.Address(item),
                        Dest = destination
                    },
                    Refinement =
                    SomeRefinement(own)
                };
            default:
                return new ChangeMessage { Entry = Entry(kind, id, own), Refinement = SomeRefinement(own) };
        }
    }

    private EntryMessage Entry(ContainerKind kind, Muid id, Muid own)
    {
        bool sameBundle = (id.Timestamp, id.Medallion) == (own.Timestamp, own.Medallion) && id.Offset < own.Offset;
        var entry = new EntryMessage
        {
            Container = sameBundle ? new MuidMessage { Offset = _random.OneIn(2) ? id.Offset : id.Offset - own.Offset } : ForeignChain.Address(id),
            Behavior = (int)kind,
            Expiry = _random.OneIn(6) ? (ulong)SomeTime() : 0,
            Effective = kind.IsOrdered() && _random.OneIn(3) ? _random.Pick([SomeTime(), First, -1]) : 0,
        };
        if (kind.IsOrdered())
            _items.Add((id, own));

        if (kind is ContainerKind.KeyMap or ContainerKind.KeySet)
            entry.Key = _random.Pick<KeyMessage>([new() { Number = 7 }, new() { Characters = "7" }, new() { Octets = ByteString.CopyFrom(0, 255) }, new() { Characters = new string('k', 300) + _random.Next(2) }]);
        else if (kind is ContainerKind.Group or ContainerKind.Property or ContainerKind.Braid)
            entry.Describing = SomeAddress();
        else if (kind is ContainerKind.PairMap or ContainerKind.PairSet or ContainerKind.Verb)
            entry.Pair = new PairMessage { Left = SomeAddress(), Right = SomeAddress() };

        if (!kind.IsOrdered() && kind != ContainerKind.Accumulator && _random.OneIn(3))
            entry.Deletion = true;
        else if (kind is ContainerKind.Box or ContainerKind.KeyMap or ContainerKind.Sequence or ContainerKind.Property && _random.OneIn(5))
            entry.Pointee = SomeAddress();
        else if (kind != ContainerKind.Vertex && (kind != ContainerKind.Verb || _random.OneIn(2)))
            entry.Value = new ValueMessage { Integer = $"{_random.Next(kind == ContainerKind.Property ? 3 : 100)}" };
        return entry;
    }
}
