using System.Numerics;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>
/// Puts items between their neighbours in a sequence, so that a merge keeps each author's order and runs. An item that
/// continues its author's run hangs from that run's last item. One that starts a run takes a plain position if one is
/// free.
/// </summary>
internal sealed class Positions(Transaction transaction, ContainerId sequence)
{
    private const long OpenStride = 1 << 20;

    // Following a run across chains makes paths grow, so beyond this size a new run is started.
    private const int MostBytesAcrossChains = 96;

    private const int MostPassedOver = 16;

    /// <summary>
    /// Whether an item at the end hangs from the last even if it starts a run, so that all runs there sort by time.
    /// </summary>
    public bool HangsAtEnd { get; init; }

    /// <summary>Whether every item hangs from a neighbour, so that its label says which items it was put among.</summary>
    public bool AlwaysHangs { get; init; }

    private uint Writer => (uint)transaction.Id.Medallion;

    /// <summary>Inserts an item directly after another, or for null at the front.</summary>
    public Label Insert(Label? previous, Value item)
    {
        Place place = Choose(previous, default);
        return Placed(place, transaction.Put(new Entry(sequence) { Value = item, Place = place }));
    }

    public void Append(Value item) => Insert(Visible(null, backward: true, default).FirstOrDefault()?.Label, item);

    /// <summary>Moves an item to directly after another, or for null to the front.</summary>
    public Label Move(Muid item, Label? previous) => MoveTo(item, Choose(previous, item));

    /// <summary>The place for an item that is about to replace one.</summary>
    public Place InPlaceOf(Label old)
    {
        Label? previous = Visible(old, backward: true, default).FirstOrDefault()?.Label;
        Label? next = Visible(old, backward: false, default).FirstOrDefault()?.Label;
        return old.PlaceAt(old.StandIn(previous, next), previous);
    }

    private Place Choose(Label? previous, Muid moving)
    {
        Label? next = Visible(previous, backward: false, moving).FirstOrDefault()?.Label;
        return ContinuingRun(previous, next) ?? StartingRun(previous, next) ?? MakeRoom(previous, moving);
    }

    private Place? ContinuingRun(Label? previous, Label? next)
    {
        Label[] neighbours = [.. new[] { previous, next }.OfType<Label>().OrderByDescending(label => label.Founder)];
        Label? own = Array.Find(neighbours, label => label.Founder.Medallion == transaction.Id.Medallion);
        if ((own ?? Array.Find(neighbours, IsBySameAuthor)) is not { } anchor)
            return null;

        bool forward = anchor == previous;
        Gap gap = GapBeside(anchor, forward, forward ? next : previous);

        // The plain items of one commit lie together by themselves.
        bool isFresh = anchor.Path is null && anchor.Placer.Bundle == transaction.Id;
        if (forward && isFresh && gap.High is null)
            return new Place(anchor.Position);

        Step[]? path = gap.Beside(anchor, TrendAt(anchor, forward));
        if (path is null || (own is null && PlacePath.SizeOf(path) > MostBytesAcrossChains))
            return null;
        return anchor.PlaceAt(PlacePath.Of(path), previous);
    }

    private Place? StartingRun(Label? previous, Label? next)
    {
        bool hangs = (previous ?? next) is not null && (AlwaysHangs || (HangsAtEnd && next is null));
        if (!hangs && FreePosition(previous, next) is { } free)
            return new Place(free);

        Label anchor = previous ?? next!;
        Step[]? path = GapBeside(anchor, forward: previous is not null, previous is null ? null : next)
            .NewBlock(under: []);
        return path is null ? null : anchor.PlaceAt(PlacePath.Of(path), previous);
    }

    private long? FreePosition(Label? previous, Label? next)
    {
        long position = (previous, next) switch
        {
            (_, null) => transaction.Timestamp,
            (null, _) => Math.Max(next.Position - OpenStride, next.Position / 2),
            _ => (long)(((Int128)previous.Position + next.Position) >> 1),
        };
        if (position < 1 || position >= next?.Position)
            return null;

        // A plain item sorts after the rest at its position, unless one's path names a change that is yet to come.
        return previous is null || previous.CompareTo(Placed(new Place(position), transaction.AddressAhead(0))) < 0
            ? position
            : null;
    }

    // Paths grow with each insertion that falls unpredictably beside the last. When they have no more room,
    // the items with the longest are given short ones. The more that must move, the more room it must buy.
    private Place MakeRoom(Label? previous, Muid moving)
    {
        var crowded = new Stack<StoredEntry>();
        Label? start = null;
        foreach (StoredEntry item in previous is null ? [] : Visible(previous, backward: true, moving, inclusive: true))
        {
            int roomy = (PlacePath.MostBytes / 2) - (8 * BitOperations.Log2((uint)crowded.Count + 1));
            if (crowded.Count > 0 && (item.Path?.Bytes.Length ?? 0) <= roomy)
            {
                start = item.Label;
                break;
            }

            crowded.Push(item);
        }

        Label? next = Visible(previous, backward: false, moving).FirstOrDefault()?.Label;
        Place place = FreePosition(start, next) is { } free ? new Place(free) : RoomyPlace(start, next);
        foreach (StoredEntry item in crowded)
        {
            start = MoveTo(item.Id, place);
            place = RoomyPlace(start, next);
        }

        return place;
    }

    private Place RoomyPlace(Label? previous, Label? next)
    {
        Label anchor = previous ?? next!;
        var gap = new Gap(previous, next?.Position == anchor.Position ? next : null, Writer);
        Step[]? path = previous?.Placer.Bundle == transaction.Id ? gap.Beside(anchor, Gap.Trend.Above) : null;
        path ??= gap.NewBlock(under: []);

        // Two items can be told apart by nothing but their chains, if those share a medallion.
        return path is null ? new Place(anchor.Position) : new Place(anchor.Position, PlacePath.Of(path));
    }

    // A label is never used twice, since another replica may be hanging items from the first that had it.
    // Those that this writer has put beyond the anchor, and taken away again, are passed over to keep paths short.
    private Gap GapBeside(Label anchor, bool forward, Label? other)
    {
        if (anchor.IsTiedWith(other))
            return Oriented(anchor, other);

        using Reader reader = transaction.Read();
        Label near = anchor;
        foreach ((int passed, Label label) in UsedLabels.Beside(reader, sequence, anchor, forward).Index())
        {
            if (!IsWithdrawn(label))
                return Oriented(near, label);
            if (passed == MostPassedOver)
            {
                Label? bound = other?.Position == anchor.Position ? other : null;
                Label? last = UsedLabels.LastBefore(reader, sequence, anchor.Position, bound, forward);
                return last is not null && IsWithdrawn(last) ? Oriented(last, bound) : Oriented(near, label);
            }

            near = label;
        }

        return Oriented(near, null);

        Gap Oriented(Label from, Label? to) =>
            forward
                ? new Gap(from, to, Writer) { Clock = other is null ? transaction.Timestamp : 0 }
                : new Gap(to, from, Writer);

        bool IsWithdrawn(Label label)
        {
            ReadOnlySpan<Step> block = Gap.OwnBlock(anchor, Writer);
            bool isWithinGap = other is null || (!other.IsTiedWith(label) && label.CompareTo(other) < 0 == forward);
            return isWithinGap && label.Founder > anchor.Founder && !block.IsEmpty
                && Gap.OwnBlock(label, Writer).SequenceEqual(block);
        }
    }

    // Insertions at one spot either run on from the last, which one more level serves, or turn back towards it.
    private Gap.Trend TrendAt(Label anchor, bool forward)
    {
        using Reader reader = transaction.Read();
        Header header = Header.Find(reader, sequence).GetValueOrDefault();
        if (header.HighestTimestamp != anchor.Placer.Timestamp || header.LastOffset != anchor.Placer.Muid.Offset)
            return Gap.Trend.Unknown;
        return forward ? Gap.Trend.Below : Gap.Trend.Above;
    }

    private bool IsBySameAuthor(Label label)
    {
        using Reader reader = transaction.Read();
        return ChainIndex.Tip(reader, label.Placer.Bundle.Chain)?.Identity == transaction.Identity;
    }

    // Nothing is held between items, so the caller may write.
    private IEnumerable<StoredEntry> Visible(Label? from, bool backward, Muid except, bool inclusive = false)
    {
        while (Nearest(from, backward, except, inclusive) is { } item)
        {
            yield return item;
            from = item.Label;
            inclusive = false;
        }
    }

    private StoredEntry? Nearest(Label? from, bool backward, Muid except, bool inclusive)
    {
        byte[]? key = from is null
            ? null
            : RowKeys.Placement(sequence, from.Position, from.Path, from.Placer, from.Placer);

        // A moved item's key is longer than its label's.
        bool passesOwnRow = backward == inclusive;
        byte[]? after = key is not null && passesOwnRow ? [.. key, 1] : key;
        var range = new RowRange(sequence) { Backward = backward, After = after };
        using Reader reader = transaction.Read();
        using var rows = new VisibleRows(reader, range, transaction.View);
        while (rows.Next())
        {
            if (rows.Row.Entry.Muid != except)
                return StoredEntry.WithoutValue(rows.Suffix, rows.Row);
        }

        return null;
    }

    private Label MoveTo(Muid item, Place place)
    {
        Muid movement = transaction.AddressAhead(0);
        transaction.Move(sequence, item, place);
        return Placed(place, movement);
    }

    private Label Placed(Place place, Muid change) =>
        new(place.Position, place.Path, transaction.Id.StampAt(change.Offset));
}
