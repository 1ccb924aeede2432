namespace Varve.Bundles;

/// <summary>
/// All that an item sorts by: its position, then its path, then the change that placed it. The labels at one position
/// form a tree, in which an item's neighbours hang from it in blocks, and each block belongs to one writer.
/// </summary>
internal sealed class Label : IComparable<Label>
{
    public Label(long position, PlacePath? path, Stamp placer)
    {
        Position = position;
        Path = path;
        Placer = placer;
        Steps = [.. path?.Steps() ?? [], Step.To(placer.Muid), Step.End];

        NodeLength = Steps.Length - 1;
        while (NodeLength > 1 && Steps[NodeLength - 1].Kind == StepKind.Item)
            NodeLength--;
    }

    public long Position { get; }

    public PlacePath? Path { get; }

    public Stamp Placer { get; }

    public Step[] Steps { get; }

    /// <summary>Its place in the tree, which it shares with any item that it has replaced or was restored as.</summary>
    public ReadOnlySpan<Step> Node => Steps.AsSpan(0, NodeLength);

    /// <summary>The change that first put something at its node.</summary>
    public Muid Founder => Steps[NodeLength == 1 ? 0 : NodeLength].Item;

    /// <summary>Whether it took over the place of another item.</summary>
    public bool IsStandIn => Steps.Length > NodeLength + (NodeLength == 1 ? 1 : 2);

    private int NodeLength { get; }

    public bool SharesNodeWith(Label? other) => other?.Position == Position && Node.SequenceEqual(other.Node);

    /// <summary>Whether another is at its node, or hangs from just one of several that are.</summary>
    public bool IsTiedWith(Label? other) =>
        other?.Position == Position && other.Steps.AsSpan().StartsWith(Node)
            && other.Steps[NodeLength].Kind is StepKind.Item or StepKind.End;

    public int CompareTo(Label? other)
    {
        ArgumentNullException.ThrowIfNull(other);
        int order = Position.CompareTo(other.Position);
        if (order == 0)
            order = Steps.AsSpan().SequenceCompareTo(other.Steps);
        return order == 0 ? Placer.ChainStart.CompareTo(other.Placer.ChainStart) : order;
    }

    /// <summary>
    /// The path of an item that takes this one's place. Only a tie with a neighbour makes it grow twice.
    /// </summary>
    public PlacePath StandIn(Label? previous, Label? next)
    {
        bool isTied = IsTiedWith(previous) || IsTiedWith(next);
        ReadOnlySpan<Step> exact = Steps.AsSpan(..^1);
        bool canReuse = IsStandIn && !isTied;
        return Path is not null && (canReuse || PlacePath.SizeOf(exact) > PlacePath.MostBytes)
            ? Path
            : PlacePath.Of(exact);
    }

    /// <summary>A place at this label's position, for an item that will follow <paramref name="previous"/>.</summary>
    public Place PlaceAt(PlacePath path, Label? previous)
    {
        // Peers that ignore paths put a new item last at its position, which is wrong for one that belongs first.
        if (path.Steps() is not [var item, { Kind: StepKind.Before }, { Kind: StepKind.Number } first, ..])
            return new Place(Position, path);

        bool followsSibling = previous?.Position == Position
            && previous.Steps.AsSpan() is [var root, { Kind: StepKind.Before }, ..]
            && root == item;
        long floor = previous is null || followsSibling ? 1 : Math.Max(previous.Position, 1);
        long room = Position is > 0 and <= Muid.TimestampMask ? Math.Max(Position - floor, 0) : 0;
        return new Place(Position, path) { Lead = Math.Min(Math.Max(1, 1 - first.Number), room) };
    }
}
