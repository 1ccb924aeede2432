using System.Globalization;
using System.Numerics;
using Varve.Tests.Proto;

namespace Varve.Tests;

/// <summary>The merge rules, said as simply as they can be: sort every change, and replay them. It shares no code with the indexes or the codec.</summary>
internal sealed class PlainModel
{
    private readonly Dictionary<(ContainerKind Kind, Muid Id), List<Item>> _containers = [];
    private readonly Dictionary<Muid, long> _clearedAt = [];

    /// <param name="bundles">Signed bundles, in any order.</param>
    /// <param name="before">Only changes written before this time count.</param>
    public PlainModel(IEnumerable<byte[]> bundles, long before)
    {
        var changes =
            from bundle in bundles.Select(Parse)
            where (long)bundle.Timestamp < before
            from change in bundle.Changes.Index()
            let address = new Muid((long)bundle.Timestamp, (long)bundle.Medallion, change.Index + 1)
            orderby address, bundle.ChainStart
            select (change.Item, address);
        foreach ((int order, (ChangeMessage change, Muid address)) in changes.Index())
            Apply(change, address, order);
    }

    /// <summary>The key of the encrypted recording, and of every test that the model must read.</summary>
    public static byte[] Secret => [.. Enumerable.Range(0, 32).Select(i => (byte)i)];

    public static BundleMessage Parse(byte[] bundle)
    {
        BundleMessage message = BundleMessage.Parser.ParseFrom(bundle.AsSpan(64));
        if (message.Encrypted.ToByteArray() is [_, ..] box)
            message.Changes.AddRange(BundleMessage.Parser.ParseFrom(Sodium.SecretBox.Open(box[24..], box[..24], Secret)).Changes);
        return message;
    }

    public static List<byte[]> BundlesIn(byte[] binlog) => [.. LogFileMessage.Parser.ParseFrom(binlog).Bundles.Select(bundle => bundle.ToByteArray())];

    public static List<string> StateOf(IEnumerable<byte[]> bundles, long time) => new PlainModel(bundles, time).Read(time);

    public static Value ValueOf(ValueMessage value) => value.KindCase switch
    {
        ValueMessage.KindOneofCase.Integer => (Value)BigInteger.Parse(value.Integer, CultureInfo.InvariantCulture),
        ValueMessage.KindOneofCase.Floating => (Value)value.Floating,
        ValueMessage.KindOneofCase.Characters => (Value)value.Characters,
        ValueMessage.KindOneofCase.Special => value.Special == 3 ? Value.Null : value.Special == 1,
        ValueMessage.KindOneofCase.Timestamp => (Value)new Timestamp(value.Timestamp),
        ValueMessage.KindOneofCase.Tuple => Value.List(value.Tuple.Values.Select(ValueOf)),
        ValueMessage.KindOneofCase.Document => Value.Document(value.Document.Keys.Select(KeyOf).Zip(value.Document.Values.Select(ValueOf))),
        _ => (Value)value.Octets.ToByteArray(),
    };

    public List<string> Read(long now) => State.Lines(_containers.Select(container =>
    {
        (ContainerKind kind, Muid id) = container.Key;
        IEnumerable<Item> standing = container.Value.Where(item =>
            !item.Removed && item.PlacedAt >= _clearedAt.GetValueOrDefault(id) && (item.Expiry == 0 || item.Expiry >= now));
        IEnumerable<string> lines = kind switch
        {
            ContainerKind.Accumulator => container.Value.Aggregate(BigInteger.Zero, (sum, item) => sum + item.Amount) is { IsZero: false } total ? [total.ToString(CultureInfo.InvariantCulture)] : [],
            ContainerKind.Vertex => State.Vertex(id, alive: !standing.Any(item => item.Deletion)),
            _ when kind.IsOrdered() => standing.Where(item => item.Position != -1 && item.Position <= now)
                .OrderBy(item => item.Position).ThenBy(item =>
                    item.Label, StringComparer.Ordinal).ThenBy(item => item.Order).Select(item =>
                    item.Text),
            _ => standing.Where(item => !item.Deletion).Select(item => item.Text),
        };
        return (kind, id, lines);
    }));

    private static Key KeyOf(KeyMessage key) =>
        key.HasNumber ? (Key)key.Number : key.HasCharacters ? (Key)key.Characters : (Key)key.Octets.ToByteArray();

    private static Muid Resolve(MuidMessage muid, Muid own) =>
        new(muid.Timestamp == 0 ? own.Timestamp : muid.Timestamp, muid.Medallion == 0 ? own.Medallion : muid.Medallion, muid.Offset < 0 ? own.Offset + muid.Offset : muid.Offset);

    private static bool MayWrite(Muid container, Muid own) =>
        container.Timestamp != Muid.TimestampMask || container.Medallion == Muid.MedallionMask || container.Medallion == own.Medallion;

    private List<Item> ItemsOf(int behavior, Muid id) =>
        _containers.TryGetValue(((ContainerKind)behavior, id), out List<Item>? items) ? items : _containers[((ContainerKind)behavior, id)] = [];

    private void Apply(ChangeMessage change, Muid own, int order)
    {
        if (change.Container is { } container && Enum.IsDefined((ContainerKind)container.Behavior))
            ItemsOf(container.Behavior, own);
        if (change.Entry is { } entry && Enum.IsDefined((ContainerKind)entry.Behavior) && MayWrite(Resolve(entry.Container, own), own))
            Add(entry, own, order, change.Refinement);
        if (change.Clearance is { } clearance && MayWrite(Resolve(clearance.Container, own), own))
            _clearedAt[Resolve(clearance.Container, own)] = own.Timestamp;
        if (change.Movement is not { } movement || !MayWrite(Resolve(movement.Container, own), own))
            return;

        IEnumerable<Item> moved = _containers.Where(pair => pair.Key.Kind.IsOrdered() && pair.Key.Id == Resolve(movement.Container, own))
            .SelectMany(pair => pair.Value).Where(item => item.Id == Resolve(movement.Entry, own));
        foreach (Item item in moved)
        {
            (item.Removed, item.PlacedAt, item.Order) = (item.Removed || movement.Dest == 0, own.Timestamp, order);
            (item.Position, item.Label) = PlainPlace.Of(movement.Dest, change.Refinement, own);
        }
    }

    private void Add(EntryMessage entry, Muid own, int order, RefinementMessage? refinement)
    {
        var kind = (ContainerKind)entry.Behavior;
        (string, Value?)[] subject =
        [
            ("key", entry.Key is null ? default(Value?) : KeyOf(entry.Key).ToValue()),
            ("subject", Text(entry.Describing)), ("left", Text(entry.Pair?.Left)), ("right", Text(entry.Pair?.Right)),
            ("id", kind == ContainerKind.Verb ? own.ToString() : default(Value?)),
        ];
        Value? value = entry.Pointee is not null ? Value.Reference(Resolve(entry.Pointee, own))
            : entry.Value is not null && kind is not (ContainerKind.KeySet or ContainerKind.PairSet or ContainerKind.Group) ? ValueOf(entry.Value) : default(Value?);
        var item = new Item(own, State.Entry(subject), State.Entry([.. subject, ("value", value)]), entry.Deletion, (long)entry.Expiry)
        {
            Amount = kind == ContainerKind.Accumulator ? (BigInteger)value!.Value : 0,
            PlacedAt = own.Timestamp,
            Order = order,
        };

        (item.Position, item.Label) = PlainPlace.Of(entry.Effective, refinement, own);
        List<Item> items = ItemsOf(entry.Behavior, Resolve(entry.Container, own));
        if (!kind.IsOrdered() && kind != ContainerKind.Accumulator)
            items.RemoveAll(earlier => earlier.Subject == item.Subject);
        items.Add(item);

        Value? Text(MuidMessage? muid) => muid is null ? default(Value?) : Resolve(muid, own).ToString();
    }

    private sealed record Item(Muid Id, string Subject, string Text, bool Deletion, long Expiry)
    {
        public BigInteger Amount { get; init; }

        public long Position { get; set; }

        public string Label { get; set; } = "";

        public long PlacedAt { get; set; }

        public int Order { get; set; }

        public bool Removed { get; set; }
    }
}
