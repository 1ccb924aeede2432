using System.Diagnostics.CodeAnalysis;

namespace Varve.Graphs;

/// <summary>Records and classes as entities.</summary>
public static class GraphObjects
{
    /// <summary>Adds an object as a new entity, in one commit with the objects that it refers to. Any of those that was added or read before is only linked.</summary>
    /// <exception cref="MappingException">It could not be read back as it is.</exception>
    public static Entity<T> Add<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(this Graph graph, T instance)
        where T : class => new(ObjectWriter.Write(graph, instance, Entity<T>.Shape, null));

    /// <summary>The live entities of a class's type, as objects.</summary>
    public static ObjectQuery<T> Objects<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(this Graph graph)
        where T : class => new(graph, []);

    /// <summary>The entity that this very object was added as or read from, or null. A copy made by <c>with</c> is another object.</summary>
    public static Entity<T>? EntityOf<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(this Graph graph, T instance)
        where T : class => KnownObjects.EntityOf(graph, instance) is { } atom ? new Entity<T>(atom) : null;
}
