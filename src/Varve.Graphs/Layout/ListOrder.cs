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
/// The order of an ordered field. Replicas that each make one keyed entity each write a copy of its lists, which place
/// some of the same relations. The latest copy then gives the order, and what only an earlier one has follows its neighbour.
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
                    Items.Add(new OrderItem(row.Entry.Muid, Muid.Read(row.Payload), RowKeys.PositionIn(rows.Suffix), path, row.Placer));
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

    public IEnumerable<Muid> Relations => _followers.Count == 0 ? InPlace.Select(item => item.Relation) : WithFollowers(InPlace);

    // Of any other relation's items the first counts, as it did in the first release.
    private static bool Outranks(OrderItem item, OrderItem other) =>
        Origin.IsDerived(new Uid(item.Relation)) && (item.WasMoved, item.Placer).CompareTo((other.WasMoved, other.Placer)) > 0;

    private List<OrderItem> SetFollowersAside()
    {
        var inPlace = new List<OrderItem>();
        var passed = new HashSet<OrderItem>();
        (long Position, long Medallion) copy = default;
        List<OrderItem> target = inPlace;
        foreach (OrderItem item in Items)
        {
            (long, long) own = (item.Position, item.Label.Steps[0].Item.Medallion);
            if (own != copy)
                (copy, target) = (own, inPlace);

            OrderItem placer = Placers[item.Relation];
            if (placer == item)
                target.Add(item);
            else if (!placer.WasMoved && !passed.Contains(placer))
                target = _followers.TryGetValue(item.Relation, out List<OrderItem>? others) ? others : _followers[item.Relation] = [];
            passed.Add(item);
        }

        return inPlace;
    }

    private IEnumerable<Muid> WithFollowers(List<OrderItem> items) =>
        items.SelectMany(item => WithFollowers(_followers.GetValueOrDefault(item.Relation, [])).Prepend(item.Relation));
}
