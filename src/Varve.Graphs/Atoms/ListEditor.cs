using Varve.Bundles;

namespace Varve.Graphs;

/// <summary>Edits the order of one ordered field. What keeps its place among its neighbours is not written.</summary>
internal sealed class ListEditor(Editor editor, Uid owner, RelationType field)
{
    private readonly ContainerId _sequence = Addresses.Order(owner.Address, field);

    // Other replicas may have their own copies of a derived owner's list.
    private Positions Positions =>
        new(editor.Transaction, _sequence) { HangsAtEnd = true, AlwaysHangs = Origin.IsDerived(owner) };

    public void Append(Uid relation) => Positions.Append(Value.Reference(relation.Start));

    /// <summary>Orders the relations of an owner that was just made.</summary>
    public void Start(IEnumerable<Uid> relations)
    {
        foreach (Uid relation in relations)
            editor.Transaction.Put(new Entry(_sequence) { Value = Value.Reference(relation.Start) });
    }

    /// <summary>Puts some relations in this order, in the places that they hold between them.</summary>
    public void Reorder(IEnumerable<Uid> relations)
    {
        List<Uid> present = [.. Read().Relations.Select(relation => new Uid(relation))];
        var wanted = new Queue<Uid>(relations.Intersect(present));
        HashSet<Uid> moving = [.. wanted];
        Arrange(present.ConvertAll(relation => moving.Contains(relation) ? wanted.Dequeue() : relation));
    }

    /// <summary>
    /// Puts relations in this order. Items for others, which may have yet to arrive, are left where they are.
    /// </summary>
    public void Arrange(List<Uid> relations)
    {
        List<Muid> wanted = relations.ConvertAll(relation => relation.Start);
        ListOrder order = Read();
        Place(order, wanted);
        if (order.Items.Count == order.Placers.Count)
            return;

        // Spare items are left for what others may yet put beside them, unless they now disturb the order.
        ListOrder placed = Read();
        if (placed.Relations.Intersect(wanted).SequenceEqual(wanted))
            return;
        Remove(placed.Items.Where(item => placed.Placers[item.Relation] != item));
        Place(Read(), wanted);
    }

    public void Drop(IReadOnlySet<Muid> relations) =>
        Remove(Read().Items.Where(item => relations.Contains(item.Relation)));

    private ListOrder Read() => editor.Graph.Read(slice => new ListOrder(slice, owner.Address, field));

    private void Place(ListOrder order, List<Muid> wanted)
    {
        HashSet<Muid> isWanted = [.. wanted];
        List<OrderItem> present = order.InPlace.FindAll(item => isWanted.Contains(item.Relation));
        int[] stayed = Alignment.Stayed(present.ConvertAll(item => item.Relation), wanted);
        Label? previous = null;
        for (int at = 0; at < wanted.Count; at++)
        {
            if (stayed[at] != Alignment.None)
                continue;
            if (at > 0 && stayed[at - 1] != Alignment.None)
                previous = present[stayed[at - 1]].Label;
            previous = order.Placers.TryGetValue(wanted[at], out OrderItem? item)
                ? Positions.Move(item.Id, previous)
                : Positions.Insert(previous, Value.Reference(wanted[at]));
        }
    }

    private void Remove(IEnumerable<OrderItem> items)
    {
        foreach (OrderItem item in items)
            editor.Transaction.Remove(_sequence, new Subject(item.Id));
    }
}
