using System.Globalization;

namespace Varve.Graphs;

/// <summary>Reports and pictures, for people. Their layout may change in any version.</summary>
public static class GraphReports
{
    private const int MostListed = 50;

    /// <summary>Its types and how many atoms each has, its triples of types, its tags and its model.</summary>
    public static string Yo(this Graph graph)
    {
        graph = graph.Pinned();
        IReadOnlyList<BlueprintEntry> blueprint = graph.Blueprint;
        return Section("Entities", Counted(AtomKind.Entity)) + Section("Relations", Counted(AtomKind.Relation))
            + Section("Blueprint", blueprint.Where(entry => entry.Source is not null).Select(entry => entry.ToString()), int.MaxValue)
            + Section("Tags", graph.Tags.Select(tag => $"{tag.Key}: {Labels.Of(tag.Value)}"))
            + Section("Model", graph.Model?.ToString().TrimEnd().Split('\n') ?? [], int.MaxValue) is { Length: > 0 } report ? report : "The graph is empty.\n";

        IEnumerable<string> Counted(AtomKind kind) =>
            blueprint.Select(entry => entry.Type).Distinct().Where(type => type.Kind == kind).Select(type => string.Create(CultureInfo.InvariantCulture, $"{type}: {graph.Count(type):N0}"));
    }

    /// <summary>Its value or ends, its tags, the relations at it, and its history. For a transaction, what the commit did.</summary>
    public static string Yo(this Atom atom)
    {
        atom = new Atom(atom.Graph.Pinned(), atom.Uid);
        return $"{atom}{(atom.IsAlive ? "" : " (ended)")}\n"
            + Section("Value", atom is { Kind: AtomKind.Attribute or AtomKind.ValueNode, IsAlive: true } ? [Labels.Of(atom.Value)] : [])
            + Section("Ends", atom.Kind == AtomKind.Relation ? [$"from {Labels.Of(atom.Source)}", $"to {Labels.Of(atom.Target)}"] : [])
            + Section("Tags", atom.Tags)
            + Section("Fields", atom.OutRelations().Select(relation => $"{relation.Type.Name}: {Labels.Of(relation.Target)}"))
            + Section("Incoming", atom.InRelations().Select(relation => $"{relation.Type.Name} of {Labels.Of(relation.Source)}"))
            + (atom.Kind == AtomKind.Transaction
                ? Section(atom.Commit.ToString(), atom.Graph.EventsOf(atom.Commit).Select(Describe))
                : Section("History, newest first", atom.History().Reverse().Select(happened => (happened.Commit, Text: Describe(happened))).Where(line => line.Text is not null).Select(line => $"{line.Commit?.Timestamp} {line.Commit?.Identity}: {line.Text}")));
    }

    /// <summary>The whole graph in Graphviz's language.</summary>
    public static string ToDot(this Graph graph) => Dot.Write(Picture.Of(graph.Pinned().All()));

    /// <summary>These atoms and the relations between them, in Graphviz's language.</summary>
    public static string ToDot(this IEnumerable<Atom> atoms) => Dot.Write(Picture.Of(atoms));

    /// <summary>The types and triples of a blueprint, in Graphviz's language.</summary>
    public static string ToDot(this IEnumerable<BlueprintEntry> blueprint) => Dot.Write(Picture.Of(blueprint));

    /// <summary>A picture of the whole graph. Nothing needs to be installed.</summary>
    /// <exception cref="GraphException">It has over 1,000 boxes and arrows.</exception>
    public static string ToSvg(this Graph graph) => Svg.Write(Picture.Of(graph.Pinned().All(), Svg.MostParts));

    /// <summary>A picture of these atoms and the relations between them.</summary>
    /// <exception cref="GraphException">It has over 1,000 boxes and arrows.</exception>
    public static string ToSvg(this IEnumerable<Atom> atoms) => Svg.Write(Picture.Of(atoms, Svg.MostParts));

    /// <summary>A picture of the types and triples of a blueprint.</summary>
    /// <exception cref="GraphException">It has over 1,000 boxes and arrows.</exception>
    public static string ToSvg(this IEnumerable<BlueprintEntry> blueprint) => Svg.Write(Picture.Of(blueprint).Within(Svg.MostParts));

    // A single-valued field shows as its assignments and its end, without its beginning and its attribute's.
    internal static string? Describe(GraphEvent happened) => (happened, happened.Target.Uid.FieldPart) switch
    {
        (Assigned assigned, var part) => $"{part?.Field.Name ?? assigned.Target.ToString()} = {Labels.Of(assigned.Current)}",
        (Terminated, { IsAttribute: false } part) => $"{part.Field.Name} cleared",
        (_, not null) => null,
        _ => $"{(happened is Instantiated ? "began" : "ended")} {happened.Target}",
    };

    private static string Section(string heading, IEnumerable<string?> lines, int most = MostListed)
    {
        List<string> all = [.. lines.OfType<string>()];
        string listed = string.Concat(all.Take(most).Select(line => $"  {TerminalGuard.Line(line)}\n"));
        string more = all.Count > most ? $"  and {all.Count - most} more\n" : "";
        return all.Count == 0 ? "" : $"{heading}\n{listed}{more}";
    }
}
