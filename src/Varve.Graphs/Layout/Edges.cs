using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>Reads edges as relations. An edge that a reset wrote again stands for the first, and all that do so are one relation.</summary>
internal sealed class Edges(Slice slice)
{
    private bool? _anyRestored;

    private Reader Reader => slice.Reader;

    private bool AnyRestored => _anyRestored ??= Header.Find(Reader, LastingEdges.Originals) is not null;

    /// <summary>Adds the live relations of one type at a live atom.</summary>
    public void AddAt(Uid atom, Muid address, RelationType type, bool outgoing, List<Link> links)
    {
        int first = links.Count;
        EdgeMarks marks = EdgeMarks.None;
        using (var rows = new VisibleRows(Reader, new RowRange(type.Members) { Prefix = SecondaryKeys.EdgesAt(address, outgoing, type.Members.Address) }, slice.View))
        {
            while (rows.Next())
            {
                Row row = rows.Row;
                Link link = ToLink(type, row);
                link = outgoing ? link with { Source = atom } : link with { Target = atom };
                if (IsEndAlive(outgoing ? link.Target : link.Source, link.Marks, row.Entry.Muid))
                    links.Add(link);
                marks |= link.Marks;
            }
        }

        if (links.Count - first > 1 && (AnyRestored || (outgoing && marks.HasFlag(EdgeMarks.Listed))))
        {
            IEnumerable<Muid> order = outgoing && marks.HasFlag(EdgeMarks.Listed)
                ? new ListOrder(slice, address, type).Relations
                : [];
            Dictionary<Muid, int> places = order.Index().ToDictionary(item => item.Item, item => item.Index);
            Link[] tidied = [.. links[first..].DistinctBy(link => link.Id).OrderBy(link => places.GetValueOrDefault(link.Id.Start, int.MaxValue))];
            links.RemoveRange(first, links.Count - first);
            links.AddRange(tidied);
        }
    }

    /// <summary>The relation that a row stands for, if both its ends are alive.</summary>
    public Link? IfAlive(RelationType type, in Row row) =>
        ToLink(type, row) is var link && IsEndAlive(link.Source, link.Marks, row.Entry.Muid) && IsEndAlive(link.Target, link.Marks, row.Entry.Muid) ? link : null;

    /// <summary>Whether the view has seen an edge of a type leave an address, whatever has become of it.</summary>
    public bool EverLeft(Muid address, RelationType type)
    {
        byte[] prefix = SecondaryKeys.EdgesAt(address, outgoing: true, type.Members.Address);
        using var rows = new BothTables(Reader, prefix, history: Reader);
        for (bool more = rows.Seek(prefix); more; more = rows.Next())
        {
            var row = new Row(rows.Value);
            if (slice.View.Sees(row.Placer, row.Commit))
                return true;
        }

        return false;
    }

    /// <summary>The types that have ever had an edge at an address.</summary>
    public List<RelationType> TypesAt(Muid address, bool outgoing) =>
    [
        .. Lookups.VerbsAt(Reader, address, outgoing).Select(verb => slice.Catalog.ByContainer.GetValueOrDefault(new ContainerId(ContainerKind.Verb, verb)))
            .OfType<RelationType>().OrderBy(type => type.Name, StringComparer.Ordinal),
    ];

    /// <summary>Every relation that an edge at an address has ever stood for.</summary>
    public List<Link> EverAt(Muid address, bool outgoing)
    {
        var links = new List<Link>();
        foreach (RelationType type in TypesAt(address, outgoing))
        {
            byte[] prefix = SecondaryKeys.EdgesAt(address, outgoing, type.Members.Address);
            using var rows = new BothTables(Reader, prefix, history: Reader);
            for (bool more = rows.Seek(prefix); more; more = rows.Next())
                links.Add(ToLink(type, new Row(rows.Value)));
        }

        return [.. links.DistinctBy(link => link.Id)];
    }

    /// <summary>The relation with an identity, and those of its edges that the view has; null if there never was one.</summary>
    public (Link Link, List<Muid> Live)? Find(Muid identity, RelationType? hint)
    {
        List<Muid> edges = StandingFor(identity);
        foreach (RelationType type in hint is null ? slice.Catalog.RelationTypes : [hint])
        {
            if (edges.Select(edge => OrderedRows.FindEver(Reader, type.Members, edge)).FirstOrDefault(found => found is not null) is var (entry, _))
            {
                Link link = ToLink(type, identity, entry.Ends, entry.Value);
                return (link, edges.FindAll(edge => OrderedRows.Find(Reader, type.Members, edge, slice.View, null).Exists(live => live.Position <= slice.View.Now)));
            }
        }

        return null;
    }

    /// <summary>The addresses of all the edges that may stand for a relation.</summary>
    public List<Muid> StandingFor(Muid identity)
    {
        List<Muid> edges = [identity];
        if (AnyRestored)
            ValueSearch.Equal(LastingEdges.Originals, Value.Reference(identity)).Fill(Reader, View.Everything, int.MaxValue, edges);
        return edges;
    }

    public Muid IdentityOf(Muid edge) =>
        AnyRestored && Reader.TryGet(Table.Current, RowKeys.Of(LastingEdges.Originals, new Subject(edge)), out ReadOnlySpan<byte> bytes) && new Row(bytes) is { Content: Content.Pointee } row
            ? Muid.Read(row.Payload)
            : edge;

    private Link ToLink(RelationType type, in Row row) => ToLink(type, IdentityOf(row.Entry.Muid), row.Ends, row.HasValue ? row.ReadValue(null) : default(Value?));

    private Link ToLink(RelationType type, Muid identity, Pair ends, Value? value)
    {
        EdgeMarks marks = value is not { } held ? EdgeMarks.None : held is { Kind: ValueKind.Integer, IsBigInteger: false } ? (EdgeMarks)((long)held & 3) : EdgeMarks.OddEnd;
        return marks.HasFlag(EdgeMarks.OddEnd)
            ? new Link(new Uid(identity), type, slice.UidAt(ends.Left), slice.UidAt(ends.Right), marks)
            : new Link(new Uid(identity), type, new Uid(ends.Left), new Uid(ends.Right), marks);
    }

    // A chain arrives in order, so a vertex that the edge's own writer made is known to be here.
    private bool IsEndAlive(Uid end, EdgeMarks marks, Muid edge) =>
        !marks.HasFlag(EdgeMarks.OddEnd) && end.Start.Medallion == edge.Medallion && end.Start < edge
            ? !slice.HasEnded(end)
            : slice.IsAlive(end);
}
