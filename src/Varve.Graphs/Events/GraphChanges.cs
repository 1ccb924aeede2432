using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// What differs in the graph between two views, at the cost of what the commits between them touched. Events, diffs and
/// model checks all come from here, so a local commit, a received one and a reset are all alike to them.
/// </summary>
internal sealed class GraphChanges
{
    private const int AtomsPerRead = 512;

    private readonly List<(Uid Atom, Link? Link)> _candidates = [];
    private readonly HashSet<Uid> _seen = [];

    public List<AtomChange> Changes { get; } = [];

    /// <summary>The ordered fields whose sequences were touched.</summary>
    public List<(Uid Owner, RelationType Field)> Lists { get; } = [];

    /// <summary>The touched containers that are the graph's.</summary>
    public HashSet<ContainerId> Containers { get; } =
    [
        Addresses.Blueprint, Addresses.Uids, Addresses.Tags, Addresses.Model, Addresses.OwnedTypes, Addresses.Written,
        LastingEdges.Verbs, LastingEdges.Originals,
    ];

    /// <summary>The fields whose members may have gone from their defaults to nothing, or back.</summary>
    public List<(Uid Owner, RelationType Field)> Emptied { get; } = [];

    public static GraphChanges Between(GraphState graph, View before, View after)
    {
        var found = new GraphChanges();
        StoreReader reads = graph.Database.Reads;
        Catalog catalog = graph.Read(after, slice => slice.Catalog);
        foreach ((ContainerId container, HashSet<Subject>? touched) in catalog.Read is null ? [] : TouchedSubjects.Between(reads, before, after))
        {
            AtomType? type = catalog.ByContainer.GetValueOrDefault(container);
            if (container.Kind is ContainerKind.Vertex or ContainerKind.Sequence)
                graph.Compare(before, after, (earlier, later) => found.NoteIfOurs(earlier, later, container));
            if (container == Addresses.Written)
                found.NoteEmptied(catalog, touched ?? []);
            if (type is null && container != Addresses.Values && container != Addresses.Owners)
                continue;

            found.Containers.Add(container);
            IEnumerable<Subject> subjects = touched ?? new[] { before, after }.SelectMany(view => reads.Entries(view, container, null)).Select(entry => entry.Subject);
            foreach (Subject[] page in container.Kind == ContainerKind.Group ? [] : subjects.Chunk(AtomsPerRead))
                graph.Read(after, slice => page.Count(subject => found.Note(slice, container.Kind, type as RelationType, subject.Address.GetValueOrDefault())));
        }

        for (int next = 0; next < found._candidates.Count;)
            next = graph.Compare(before, after, (earlier, later) => found.Examine(earlier, later, next));
        return found;
    }

    private bool Add(Uid atom, Link? link = null)
    {
        if (_seen.Add(atom))
            _candidates.Add((atom, link));
        return true;
    }

    private bool Add(Link link) => (!link.IsField || Add(link.Target)) && Add(link.Id, link);

    private bool Note(Slice slice, ContainerKind kind, RelationType? type, Muid subject) => type is null ? Add(new Uid(subject))
        : kind == ContainerKind.Property ? Add(Link.OfField(slice.UidAt(subject), type))
        : slice.Edges.Find(slice.Edges.IdentityOf(subject), type) is var (link, _) && Add(link);

    private void NoteEmptied(Catalog catalog, HashSet<Subject> subjects)
    {
        foreach (Pair pair in subjects.Select(subject => subject.Pair.GetValueOrDefault()))
        {
            if (catalog.ByContainer.GetValueOrDefault(
                new ContainerId(ContainerKind.Property, pair.Right)) is RelationType field)
            {
                Emptied.Add((new Uid(pair.Left), field));
            }
        }
    }

    private bool NoteIfOurs(Slice before, Slice after, ContainerId container)
    {
        if (container.Kind == ContainerKind.Vertex)
            return !container.IsGlobal && after.TypeOf(new Uid(container.Address)) is not null && Containers.Add(container) && Add(new Uid(container.Address));

        // An ordered field's sequence lists relations, and lies at the address that their owner and type give.
        foreach (Slice slice in new[] { after, before })
        {
            using var rows = new VisibleRows(slice.Reader, new RowRange(container), slice.View);
            if (rows.Next() && rows.Row is { Content: Content.Pointee } row && slice.LinkOf(new Uid(Muid.Read(row.Payload))) is { } link && Addresses.Order(link.Source.Address, link.Type) == container)
            {
                Lists.Add((link.Source, link.Type));
                return Containers.Add(container);
            }
        }

        return false;
    }

    private int Examine(Slice before, Slice after, int next)
    {
        for (int end = next + AtomsPerRead; next < end && next < _candidates.Count; next++)
        {
            var change = AtomChange.Of(before, after, _candidates[next].Atom, _candidates[next].Link);
            if (change.Differs)
                Changes.Add(change);

            // Relations begin and end with their ends, even those that no commit here mentions.
            Slice alive = change.IsAlive ? after : before;
            foreach (bool outgoing in change.WasAlive == change.IsAlive ? [] : (ReadOnlySpan<bool>)[true, false])
                alive.Relations(change.Atom, null, outgoing).ForEach(link => Add(link));
            if (change.WasAlive != change.IsAlive && change.Link is null)
                alive.Ownership.ChildrenOf(change.Atom).ForEach(child => Add(child));
        }

        return next;
    }
}
