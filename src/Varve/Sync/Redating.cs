using Varve.Bundles;

namespace Varve.Sync;

/// <summary>
/// Gives stranded bundles new timestamps from now on, and rewrites their changes to match: the addresses that were made
/// of the old timestamps, the positions among them, and the delays and expiries reckoned from a wrong clock.
/// </summary>
internal sealed class Redating
{
    private readonly Dictionary<(long Medallion, long Timestamp), long> _bundles = [];
    private readonly Dictionary<long, long> _times = [];
    private readonly Dictionary<long, long> _followed = [];
    private readonly long _horizon;

    // For a change with a path, how far the item that the path starts from has moved, unless that is stranded too.
    private long? _rootShift;

    /// <param name="stranded">The bundles to date anew, with their changes.</param>
    /// <param name="now">The first new timestamp.</param>
    /// <param name="horizon">Times beyond this came from a wrong clock.</param>
    public Redating(List<(BundleId Id, byte[] Changes)> stranded, long now, long horizon)
    {
        _horizon = horizon;
        var times = new SortedSet<long>(stranded.Select(bundle => bundle.Id.Timestamp));
        long earliest = Math.Min(times.Count > 0 ? times.Min : now, now);
        foreach ((BundleId id, byte[] message) in stranded)
        {
            for (var changes = new ChangeReader(message, id); changes.Next(out Change change);)
            {
                foreach (long position in (ReadOnlySpan<long>)[change.Position, change.RoughPosition])
                {
                    if (position >= earliest && position <= id.Timestamp)
                        times.Add(position);
                }
            }
        }

        // Only their order matters, so they close up.
        foreach (long time in times)
            _times[time] = now++;
        stranded.ForEach(bundle => _bundles[(bundle.Id.Medallion, bundle.Id.Timestamp)] = _times[bundle.Id.Timestamp]);
    }

    private enum Shape
    {
        Bundle,
        Change,
        Entry,
        Movement,
        Clearance,
        Pair,
        Refinement,
    }

    public long TimestampOf(BundleId bundle) => _bundles.GetValueOrDefault((bundle.Medallion, bundle.Timestamp), bundle.Timestamp);

    /// <summary>Has addresses follow a bundle that another replica's repair has already dated anew.</summary>
    public void Follow(BundleId bundle, long timestamp)
    {
        _bundles[(bundle.Medallion, bundle.Timestamp)] = timestamp;
        _followed[bundle.Timestamp] = timestamp;
    }

    /// <summary>The changes of a Bundle message, and none of its other fields.</summary>
    public byte[] Rewrite(ReadOnlySpan<byte> message, BundleId bundle)
    {
        var writer = new ProtoWriter();
        Copy(message, Shape.Bundle, bundle, writer);
        return writer.Written.ToArray();
    }

    private static Shape? Nested(Shape shape, uint tag) => (shape, tag) switch
    {
        (Shape.Bundle, Wire.Bundle.Change) => Shape.Change,
        (Shape.Change, Wire.Change.Entry) => Shape.Entry,
        (Shape.Change, Wire.Change.Movement) => Shape.Movement,
        (Shape.Change, Wire.Change.Clearance) => Shape.Clearance,
        (Shape.Change, Wire.Change.Refinement) => Shape.Refinement,
        (Shape.Entry, Wire.Entry.Pair) => Shape.Pair,
        _ => null,
    };

    private static bool IsAddress(Shape shape, uint tag) => (shape, tag) is (Shape.Entry or Shape.Movement or Shape.Clearance, Wire.Change.Target)
        or (Shape.Entry, Wire.Entry.Describing or Wire.Entry.Pointee) or (Shape.Movement, Wire.Movement.Entry) or (Shape.Pair, Wire.Pair.Left or Wire.Pair.Right);

    private static bool IsPosition(Shape shape, uint tag) => (shape, tag)
        is (Shape.Entry, Wire.Entry.Effective) or (Shape.Movement, Wire.Movement.Destination)
        or (Shape.Refinement, Wire.Refinement.Position);

    // An item with a path must stay at the position of the item that the path starts from.
    private long? RootShift(ReadOnlySpan<byte> message, BundleId bundle)
    {
        if (!Change.TryRead(message, bundle.StampAt(int.MaxValue).Muid, out Change change) || change.Path.IsEmpty)
            return null;
        Step root = new PlacePath(change.Path).Steps()[0];
        if (Redated(root) == root)
            return 0;
        return _followed.TryGetValue(change.Position, out long position) ? position - change.Position : null;
    }

    private Step Redated(Step step) =>
        step.Kind == StepKind.Item && _bundles.TryGetValue((step.Item.Medallion, step.Item.Timestamp), out long timestamp)
            ? Step.To(new Muid(timestamp, step.Item.Medallion, step.Item.Offset))
            : step;

    // Whatever is not an address or a time is copied as it is, even if it cannot be understood.
    private void Copy(ReadOnlySpan<byte> message, Shape shape, BundleId bundle, ProtoWriter writer)
    {
        int done = 0;
        for (var fields = new ProtoReader(message); fields.Next(); done = message.Length - fields.Remaining)
        {
            if (shape == Shape.Bundle && fields.Tag == Wire.Bundle.Change)
                _rootShift = RootShift(fields.Bytes, bundle);
            if (Nested(shape, fields.Tag) is { } inner)
            {
                int start = writer.Begin(fields.Tag);
                Copy(fields.Bytes, inner, bundle, writer);
                writer.End(start);
            }
            else if (IsAddress(shape, fields.Tag))
            {
                CopyAddress(fields, bundle, writer);
            }
            else if ((shape, fields.Tag) is (Shape.Refinement, Wire.Refinement.Path)
                && PlacePath.IsWellFormed(fields.Bytes))
            {
                writer.Bytes(fields.Tag, PlacePath.Of([.. new PlacePath(fields.Bytes).Steps().Select(Redated)]).Bytes);
            }
            else if (IsPosition(shape, fields.Tag) && _rootShift is { } shift)
            {
                writer.Signed(fields.Tag, fields.Signed + shift);
            }
            else if (IsPosition(shape, fields.Tag))
            {
                writer.Signed(fields.Tag, fields.Signed <= bundle.Timestamp && TimestampOf(bundle) != bundle.Timestamp ? _times.GetValueOrDefault(fields.Signed, fields.Signed) : Shifted(fields.Signed, bundle));
            }
            else if ((shape, fields.Tag) is (Shape.Entry, Wire.Entry.Expiry))
            {
                writer.Varint(fields.Tag, (ulong)Shifted((long)fields.Number, bundle));
            }
            else if (shape != Shape.Bundle)
            {
                writer.Raw(message[done..^fields.Remaining]);
            }
        }

        if (shape != Shape.Bundle)
            writer.Raw(message[done..]);
    }

    // A later field overrides an earlier one, so the new timestamp can simply follow.
    private void CopyAddress(ProtoReader field, BundleId bundle, ProtoWriter writer)
    {
        int start = writer.Begin(field.Tag);
        writer.Raw(field.Bytes);
        if (Change.TryReadMuid(field.Bytes, bundle.StampAt(int.MaxValue).Muid, out Muid address) && address.Offset > 0
            && _bundles.TryGetValue((address.Medallion, address.Timestamp), out long timestamp))
        {
            writer.Signed(Wire.Muid.Timestamp, timestamp);
        }

        writer.End(start);
    }

    private long Shifted(long time, BundleId bundle) =>
        bundle.Timestamp > _horizon && time > _horizon && time != long.MaxValue ? Math.Max(1, time - bundle.Timestamp + TimestampOf(bundle)) : time;
}
