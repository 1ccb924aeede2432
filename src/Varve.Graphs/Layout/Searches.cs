using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>A property that a field's values may be in: its own, that of free attributes, or that of another field whose attribute it leads to.</summary>
internal sealed record ValueHome(ContainerId Property, bool IsOwn = false, RelationType? OtherField = null);

/// <summary>Finds atoms by type, by field value, and by the way between them.</summary>
internal static class Searches
{
    /// <summary>The live atoms of a type, a page at a time. A relation comes with its link.</summary>
    public static IEnumerable<(Uid Atom, Link? Link)> Instances(GraphState graph, View? past, AtomType type)
    {
        IEnumerable<(Uid, Link?)> stored = type is RelationType relation
            ? Page<(Uid, Link?)>(graph, past, type.Members, (slice, _, in row) => slice.Edges.IfAlive(relation, row) is { } link && IsFirstOfItsKind(slice, link, row.Entry.Muid) ? (link.Id, link) : null)
            : Page<(Uid, Link?)>(graph, past, type.Members, (slice, suffix, in _) =>
                Member(slice, new Uid(Muid.Read(suffix))));
        if (type is not (RelationType or AttributeType))
            return stored;

        // Single-valued fields show as relations and attributes too.
        RelationType[] fields = type is RelationType only ? [only] : graph.Read(past, slice => slice.Catalog.RelationTypes);
        return fields.SelectMany(field => Page<(Uid, Link?)>(graph, past, field.Field, (slice, suffix, in row) =>
            (type is AttributeType && AttributeType.Of(row.ReadValue(null)) != type) || slice.UidAt(Muid.Read(suffix)) is var owner && !slice.IsAlive(owner) ? null
            : Link.OfField(slice.UidAt(Muid.Read(suffix)), field) is var link && type is AttributeType ? (link.Target, null) : (link.Id, link))).Concat(stored);
    }

    /// <summary>Every atom that a type has ever had, alive or not.</summary>
    public static List<Uid> EverOf(Slice slice, AtomType type)
    {
        List<Uid> atoms = [];
        foreach (RelationType field in type is RelationType only ? [only] : type is AttributeType ? slice.Catalog.RelationTypes : [])
        {
            Scan(field.Field, (subject, in row) => !row.HasValue || (type is AttributeType && AttributeType.Of(row.ReadValue(null)) != type) ? null
                : Link.OfField(slice.UidAt(Muid.Read(subject)), field) is var link && type is AttributeType ? link.Target : link.Id);
        }

        Scan(type.Members, (subject, in row) => new Uid(type is RelationType ? slice.Edges.IdentityOf(row.Entry.Muid) : Muid.Read(subject)));
        return [.. atoms.Distinct()];

        void Scan(ContainerId container, Projection<Uid?> pick)
        {
            byte[] prefix = RowKeys.Prefix(container);
            using var rows = new BothTables(slice.Reader, prefix, history: slice.Reader);
            for (bool more = rows.Seek(prefix); more; more = rows.Next())
            {
                if (pick(rows.Key[prefix.Length..], new Row(rows.Value)) is { } atom)
                    atoms.Add(atom);
            }
        }
    }

    /// <summary>Every relation that has ever been at an atom, fields first.</summary>
    public static List<Link> EverAt(Slice slice, Uid atom, bool outgoing) =>
    [
        .. outgoing ? slice.Catalog.RelationTypes.Where(field => slice.Versions(field.Field, new Subject(atom.Address), View.Everything, most: 1).Count > 0).Select(field => Link.OfField(atom, field))
            : atom.FieldPart is (var owner, var own, true) ? [Link.OfField(owner, own)] : [],
        .. slice.Edges.EverAt(atom.Address, outgoing),
    ];

    /// <summary>The live atoms of a type that have a field whose value a search finds. One with several such values comes once for each.</summary>
    public static IEnumerable<Uid> Owners(GraphState graph, View? past, AtomType type, RelationType field, Func<ContainerId, ValueSearch> search)
    {
        View view = graph.Database.Reads.Pin(past);
        foreach (ValueHome home in graph.Read(view, slice => HomesOf(slice, field)))
        {
            IEnumerable<Uid> owners = graph.Database.Reads.Pages<Uid>(view, () =>
            {
                ValueSearch values = search(home.Property);
                return (reader, at, most, page) =>
                {
                    using var slice = new Slice(graph, reader, at, isPresent: false);
                    return AddOwners(slice, type, field, home, values, Math.Max(most, 16), page);
                };
            });
            foreach (Uid owner in owners)
                yield return owner;
        }
    }

    /// <summary>A field that has never had an edge has only its own.</summary>
    public static List<ValueHome> HomesOf(Slice slice, RelationType field) => Header.Find(slice.Reader, field.Members) is null ? [new(field.Field, IsOwn: true)] :
    [
        new(field.Field, IsOwn: true), new(Addresses.Values),
        .. (Header.Find(slice.Reader, Addresses.Uids) is null ? [] : slice.Catalog.RelationTypes).Select(other => new ValueHome(other.Field, OtherField: other)),
    ];

    /// <summary>Adds the owners of up to some number of values, and says whether more may remain.</summary>
    public static bool AddOwners(Slice slice, AtomType type, RelationType field, ValueHome home, ValueSearch values, int most, List<Uid> owners)
    {
        var found = new List<Muid>();
        bool more = values.Fill(slice.Reader, slice.View, most, found);
        IEnumerable<Uid> holders = found.Select(slice.UidAt).Where(atom => slice.IsAlive(atom)).Select(atom => home.OtherField is { } other ? atom.FieldAttribute(other) : atom);
        owners.AddRange((home.IsOwn ? holders : holders.SelectMany(attribute => slice.Relations(attribute, field, outgoing: false)).Select(link => link.Source))
            .Where(owner => type is EntityType ? slice.Has(type.Members, new Subject(owner.Address)) : slice.TypeOf(owner) == type));
        return more;
    }

    /// <summary>The relations along a shortest way from one atom to another, or null if there is none. It searches from both ends.</summary>
    public static List<Link>? ShortestPath(Uid from, Uid to, bool directed, Func<Uid, bool, List<Link>> relationsAt)
    {
        Dictionary<Uid, Link?>[] reached = [new() { [from] = null }, new() { [to] = null }];
        List<Uid>[] frontiers = [[from], [to]];
        for (Uid? meeting = from == to ? from : null; frontiers[0].Count > 0 && frontiers[1].Count > 0 || meeting is not null;)
        {
            if (meeting is { } middle)
                return [.. WayBack(reached[0], middle).Reverse(), .. WayBack(reached[1], middle)];

            int side = frontiers[0].Count <= frontiers[1].Count ? 0 : 1;
            var next = new List<Uid>();
            foreach (Uid atom in frontiers[side].TakeWhile(_ => meeting is null))
            {
                foreach (Link link in directed ? relationsAt(atom, side == 0) : [.. relationsAt(atom, true), .. relationsAt(atom, false)])
                {
                    Uid far = link.Source == atom ? link.Target : link.Source;
                    if (!reached[side].TryAdd(far, link))
                        continue;
                    next.Add(far);
                    meeting ??= reached[1 - side].ContainsKey(far) ? far : null;
                }
            }

            frontiers[side] = next;
        }

        return null;

        static IEnumerable<Link> WayBack(Dictionary<Uid, Link?> reached, Uid atom)
        {
            for (; reached[atom] is { } link; atom = link.Source == atom ? link.Target : link.Source)
                yield return link;
        }
    }

    private delegate T? Pick<T>(Slice slice, ReadOnlySpan<byte> suffix, in Row row)
        where T : struct;

    private static (Uid, Link?)? Member(Slice slice, Uid atom) => slice.Ownership.IsOrphan(atom) ? null : (atom, null);

    private static bool IsFirstOfItsKind(Slice slice, Link link, Muid edge) => link.Id.Start == edge || slice.Edges.Find(link.Id.Start, link.Type)?.Live[0] == edge;

    private static IEnumerable<T> Page<T>(GraphState graph, View? past, ContainerId container, Pick<T> pick)
        where T : struct => graph.Database.Reads.Pages<T?>(past, () =>
    {
        RowRange? rest = new(container);
        return (reader, view, most, page) =>
        {
            using var slice = new Slice(graph, reader, view, isPresent: false);
            return (rest = RowBatches.Fill(reader, rest!, view, most, (suffix, in row) => pick(slice, suffix, row), page)) is not null;
        };
    }).OfType<T>();
}
