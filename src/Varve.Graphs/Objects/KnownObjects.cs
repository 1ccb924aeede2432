using System.Runtime.CompilerServices;

namespace Varve.Graphs;

/// <summary>Which entity each object was added as or read from. It keeps no object alive.</summary>
internal static class KnownObjects
{
    private static readonly ConditionalWeakTable<GraphState, ConditionalWeakTable<object, StrongBox<Uid>>> ByGraph = [];

    public static void Note(Graph graph, object instance, Uid entity) => ByGraph.GetOrCreateValue(graph.State).AddOrUpdate(instance, new StrongBox<Uid>(entity));

    /// <summary>Null too if the transaction that added it was abandoned.</summary>
    public static Atom? EntityOf(Graph graph, object instance) =>
        ByGraph.GetOrCreateValue(graph.State).TryGetValue(instance, out StrongBox<Uid>? entity) ? graph.Find(entity.Value, allowTombstone: true) : null;
}
