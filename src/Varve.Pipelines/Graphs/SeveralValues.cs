using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Finds the atoms that have several values in a field. At most one of those is stored without an edge.</summary>
internal static class SeveralValues
{
    // A query may look up one value after another in the same slice.
    private static readonly ConditionalWeakTable<Graph, ConcurrentDictionary<RelationType, List<Atom>>> Known = [];

    public static bool ArePossible(Graph graph, RelationType field) =>
        graph.Read(slice => Searches.HomesOf(slice, field).Exists(home => !home.IsOwn));

    /// <summary>The graph must be pinned. It reads each of the field's edges.</summary>
    public static List<Atom> Holders(Graph graph, RelationType field) =>
        Known.GetOrCreateValue(graph).GetOrAdd(field, _ => Find(graph, field));

    private static List<Atom> Find(Graph graph, RelationType field)
    {
        var edges = new Verb(new Binding(graph.Database, field.Members, graph.Past));
        List<Muid> sources = [.. edges.Select(edge => edge.Source).Distinct()];
        return graph.Read(slice => sources.Select(slice.UidAt)
            .Where(atom => slice.IsAlive(atom) && slice.Relations(atom, field, outgoing: true).Count > 1)
            .Select(atom => new Atom(graph, atom))
            .ToList());
    }
}
