using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Server;

/// <summary>A type's entities, one atom with its history, its neighbours for the picture, and the blueprint.</summary>
internal static class GraphViews
{
    private const int NeighboursPerClick = 12, MostFields = 200;

    /// <summary>A search is for the start of a name, from the index.</summary>
    public static ItemMap Atoms(Asking asking)
    {
        EntityType type = Types.ET[asking["type"] ?? ""];
        IEnumerable<Atom> atoms = asking["search"] is not { } search ? asking.Graph.All(type)
            : (from start in new[] { search, char.ToUpperInvariant(search[0]) + search[1..], System.Globalization.CultureInfo.InvariantCulture.TextInfo.ToTitleCase(search) }.Distinct()
               from field in Labels.NamingFields
               from atom in asking.Graph.WhereBetween(type, field, start, start + "\U0010FFFF")
               select atom).Distinct();
        return Asking.Table(asking.Page(atoms, out bool more).Select(atom => new ItemMap(Traversal.FieldsOf(atom).Entries.Where(field => field.Key is not "uid").Prepend(("uid", atom.Uid)))), more);
    }

    public static ItemMap Atom(Asking asking)
    {
        Atom ever = Ever(asking), atom = new(asking.Graph, ever.Uid);
        IReadOnlyList<Atom> relations = atom.OutRelations();
        return ItemMap.Of(
            ("uid", atom.Uid.ToString()), ("type", ever.Type.ToString()), ("name", Asking.NameOf(atom.IsAlive ? atom : ever)), ("isAlive", atom.IsAlive), ("moreFields", Math.Max(0, relations.Count - MostFields)),
            ("ends", atom is { IsAlive: true, Kind: AtomKind.Relation } ? new[] { atom.Source, atom.Target }.Select(Asking.Cell) : ItemList.None),
            ("fields", relations.Take(MostFields).GroupBy(relation => relation.Type.Name).Select(field => ItemMap.Of(("name", field.Key), ("values", field.Select(Shown))))),
            ("incoming", atom.InRelations().CountBy(relation => relation.Type.Name).Select(each => ItemMap.Of(("name", each.Key), ("count", each.Value)))),
            ("history", asking.Paged(
                ever.History().Where(happened => happened.Commit is not null && GraphReports.Describe(happened) is not null).GroupBy(happened => happened.Commit!.After.Number).Reverse(),
                events => Asking.Described(events.First().Commit!).With("text", string.Join('\n', events.Take(6).Select(happened => Told(happened, atom)).Concat(events.Count() > 6 ? [$"and {events.Count() - 6} more"] : []))),
                size: 20)));
    }

    public static ItemMap Neighbours(Asking asking)
    {
        if (asking.Graph.Find(UidIn(asking)) is not { } atom)
            return ItemMap.Of(("node", null));
        IEnumerable<Atom> relations = atom.OutRelations().Where(relation => !relation.AsLink.IsField).Concat(atom.InRelations()).Where(relation => relation.Target.Kind is not (AtomKind.Attribute or AtomKind.ValueNode));
        List<Atom> shown = asking.Page(relations, out bool more, (int)Math.Clamp(asking.Number("clicks") ?? 1, 1, 40) * NeighboursPerClick);
        return ItemMap.Of(("node", Asking.Cell(atom)), ("more", more), ("edges", shown.Select(relation =>
            ItemMap.Of(("uid", relation.Uid.ToString()), ("label", relation.Type.Name), ("source", Asking.Cell(relation.Source)), ("target", Asking.Cell(relation.Target))))));
    }

    public static ItemMap Blueprint(Asking asking) => ItemMap.Of(
        ("model", asking.Graph.Model?.ToString()),
        ("triples", asking.Graph.Blueprint.Where(entry => entry.Source is not null).Select(entry =>
            ItemMap.Of(("source", entry.Source is EntityType ? entry.Source.Name : entry.Source!.ToString()), ("label", entry.Type.Name), ("target", entry.Target!.Name), ("isValue", entry.Target is not EntityType)))));

    private static Uid UidIn(Asking asking) => Uid.Parse(asking["uid"] ?? "");

    private static Atom Ever(Asking asking) => asking.Database.Graph.Pinned().Find(UidIn(asking), allowTombstone: true) ?? throw new FormatException("There has never been such an atom here.");

    // A relation with fields of its own is worth opening.
    private static ItemMap Shown(Atom relation) => Asking.Cell(relation.Target).With("via", relation.OutRelations() is [_, ..] ? Tabular.Cell(Traversal.FieldsOf(relation)) : null).With("relation", relation.Uid.ToString());

    private static string Told(GraphEvent happened, Atom subject)
    {
        if (happened.Target.Uid == subject.Uid || happened.Target.Uid.FieldPart is not null || happened.Target.Kind != AtomKind.Relation)
            return happened.Target.Uid == subject.Uid && happened is not Assigned ? (happened is Instantiated ? "created" : "terminated") : GraphReports.Describe(happened)!;
        Atom relation = happened is Terminated ? happened.Target.At(happened.Commit!.Before) : happened.Target;
        bool isOutgoing = relation.Source.Uid == subject.Uid;
        return $"{(happened is Instantiated ? '+' : '−')} {relation.Type.Name}{(isOutgoing ? "" : " of")} {Asking.Cell(isOutgoing ? relation.Target : relation.Source)["text"]}";
    }
}
