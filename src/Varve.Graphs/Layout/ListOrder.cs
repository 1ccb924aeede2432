using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>An item of an ordered field's sequence, with the relation that it places.</summary>
internal sealed record OrderItem(Muid Id, Muid Relation, long Position, PlacePath? Path, Stamp Placer)
{
    public Label Label => new(Position, Path, Placer);

    public bool WasMoved => Placer.Muid != Id;
}

/// <summary>
/// The order of an ordered field. Replicas that each make one keyed entity, or add one keyed child, each write an item for
/// the same relation. The last of those places it, and what was put after another comes along, so each author's order
/// holds.
/// </summary>
internal sealed class ListOrder
{
    private readonly Dictionary<Muid, List<OrderItem>> _followers = [];

    public ListOrder(Slice slice, Muid owner, RelationType field)
    {
        using (var rows = new VisibleRows(slice.Reader, new RowRange(Addresses.Order(owner, field)), slice.View))
        {
            while (rows.Next())
            {
                if (rows.Row is { Content: Content.Pointee } row)
                {
                    PlacePath? path = RowKeys.PathIn(rows.Suffix, row);
                    Items.Add(
                        new OrderItem(
                            row.Entry.Muid, Muid.Read(row.Payload), RowKeys.PositionIn(rows.Suffix), path, row.Placer));
                }
            }
        }

        foreach (OrderItem item in Items)
        {
            if (!Placers.TryGetValue(item.Relation, out OrderItem? first) || Outranks(item, first))
                Placers[item.Relation] = item;
        }

        InPlace = Placers.Count == Items.Count ? Items : SetFollowersAside();
    }

    /// <summary>The sequence as it is stored.</summary>
    public List<OrderItem> Items { get; } = [];

    /// <summary>The item that places each relation.</summary>
    public Dictionary<Muid, OrderItem> Placers { get; } = [];

    /// <summary>Those of them that are read where they lie.</summary>
    public List<OrderItem> InPlace { get; }

    public IEnumerable<Muid> Relations => _followers.Count == 0 ? InPlace.Select(item => item.Relation) : WithFollowers();

    // Of any other relation's items the first counts, as it did in the first release.
    private static bool Outranks(OrderItem item, OrderItem earlier) =>
        Origin.IsDerived(new Uid(item.Relation)) && (!earlier.WasMoved || (item.WasMoved && item.Placer > earlier.Placer));

    // Whether an item lies in the run that another does: in its block, or if that is plain among the items of its commit.
    private static bool IsInRunOf(Label spare, Label item)
    {
        if (item.Position != spare.Position)
            return false;
        int block = Array.FindLastIndex(spare.Steps, step => step.IsBlock);
        (Muid root, Muid other) = (spare.Steps[0].Item, item.Steps[0].Item);
        return block >= 0
            ? item.Steps.AsSpan().StartsWith(spare.Steps.AsSpan(..(block + 1)))
            : root.Timestamp == other.Timestamp && root.Medallion == other.Medallion;
    }

    private List<OrderItem> SetFollowersAside()
    {
        var inPlace = new List<OrderItem>();
        var leaders = new Stack<(Label Spare, Muid Relation)>();
        foreach (OrderItem item in Items)
        {
            Label label = item.Label;
            while (leaders.TryPeek(out (Label Spare, Muid Relation) top) && !Follows(top.Spare))
                leaders.Pop();

            OrderItem placer = Placers[item.Relation];
            if (placer == item)
                (leaders.Count == 0 ? inPlace : FollowersOf(leaders.Peek().Relation)).Add(item);
            else if (Origin.IsDerived(new Uid(item.Relation)) && !placer.WasMoved && !IsInRunOf(label, placer.Label))
                leaders.Push((label, item.Relation));

            bool Follows(Label spare) => IsInRunOf(spare, label) && label.Founder.Timestamp >= spare.Founder.Timestamp;
        }

        return inPlace;
    }

    private List<OrderItem> FollowersOf(Muid relation) =>
        _followers.TryGetValue(relation, out List<OrderItem>? followers) ? followers : _followers[relation] = [];

    private IEnumerable<Muid> WithFollowers()
    {
        var pending = new Stack<OrderItem>(Enumerable.Reverse(InPlace));
        while (pending.TryPop(out OrderItem? item))
        {
            yield return item.Relation;
            foreach (OrderItem follower in Enumerable.Reverse(_followers.GetValueOrDefault(item.Relation, [])))
                pending.Push(follower);
        }
    }
}
