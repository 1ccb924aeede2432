using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>The types and fields that a graph has, and what to say of a name that is not among them.</summary>
internal sealed class BlueprintNames(Graph graph)
{
    private const int MostListed = 8;

    public Database Database => graph.Database;

    /// <summary>Every type that has ever been named, so that one of the past is no misspelling.</summary>
    public AtomType[] Types =>
        field ??= graph.Read<AtomType[]>(slice => [.. slice.Catalog.VertexTypes, .. slice.Catalog.RelationTypes]);

    private IReadOnlyList<BlueprintEntry> Entries => field ??= graph.Blueprint;

    /// <summary>The types that a relation, or any, leads to from some types.</summary>
    public AtomType[] Across(AtomType[] near, RelationType? relation, bool outgoing) =>
    [
        .. At(near, outgoing).Where(entry => relation is null || entry.Type == relation)
            .Select(entry => outgoing ? entry.Target! : entry.Source!).Distinct(),
    ];

    /// <summary>Null if the graph has the type.</summary>
    public string? UnknownType(AtomType type)
    {
        if (type.Kind > AtomKind.Attribute || Types.Contains(type))
            return null;

        AtomType[] alike = Array.FindAll(Types, each => each.Kind == type.Kind);
        AtomType? nearest = Nearest(type.Name, alike) ?? Nearest(type.Name, Types);
        return $"The graph has no {type}.{Advice(nearest?.ToString(), alike.Select(each => each.ToString()))}";
    }

    /// <summary>Null if anything has the field.</summary>
    public string? UnknownField(string name)
    {
        RelationType[] fields = [.. Types.OfType<RelationType>()];
        return Array.Exists(fields, each => each.Name == name) ? null : $"Nothing has {FieldAmong(name, fields)}";
    }

    /// <summary>For a field that none of some types has.</summary>
    public string NoField(AtomType[] owners, string name) => owners.Length > MostListed / 2
        ? $"Nothing here has {FieldAmong(name, RelationsAt(owners, outgoing: true))}"
        : $"No {string.Join(" or ", owners)} has {FieldAmong(name, RelationsAt(owners, outgoing: true))}";

    /// <summary>For a relation that the graph has, but not in this direction at these types.</summary>
    public string NoRelation(AtomType[] near, RelationType relation, bool outgoing)
    {
        string advice = Across(near, relation, !outgoing).Length > 0
            ? $" It goes the other way. Did you mean {(outgoing ? "Ins" : "Outs")}[{relation}]?"
            : Advice(null, RelationsAt(near, outgoing).Select(each => each.ToString()));
        return $"No {relation} leads {(outgoing ? "from" : "to")} {string.Join(" or ", near.Take(MostListed))}.{advice}";
    }

    private static string FieldAmong(string name, AtomType[] fields)
    {
        string? nearest = Nearest(name, fields)?.Name;
        return $"a field '{name}'.{Advice(nearest, fields.Select(each => each.Name))}";
    }

    private static AtomType? Nearest(string name, AtomType[] types)
    {
        string? nearest = Catalogue.Nearest(name, types.Select(type => type.Name));
        return Array.Find(types, type => type.Name == nearest);
    }

    private static string Advice(string? nearest, IEnumerable<string> all)
    {
        if (nearest is not null)
            return $" Did you mean {nearest}?";
        string[] some = [.. all.Take(MostListed + 1)];
        string more = some.Length > MostListed ? " and more" : "";
        return some is [] ? "" : $" There {(some is [_] ? "is" : "are")} {string.Join(", ", some.Take(MostListed))}{more}.";
    }

    private AtomType[] RelationsAt(AtomType[] near, bool outgoing) =>
        [.. At(near, outgoing).Select(entry => entry.Type).Distinct()];

    private IEnumerable<BlueprintEntry> At(AtomType[] near, bool outgoing)
    {
        HashSet<AtomType?> ends = [.. near];
        return Entries.Where(entry => ends.Contains(outgoing ? entry.Source : entry.Target));
    }
}
