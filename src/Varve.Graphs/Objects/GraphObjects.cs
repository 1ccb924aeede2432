using System.Diagnostics.CodeAnalysis;

namespace Varve.Graphs;

/// <summary>Records and classes as entities.</summary>
public static class GraphObjects
{
    /// <summary>Adds an object as a new entity, in one commit with the objects that it refers to. Any of those that was added or read before is only linked.</summary>
    /// <exception cref="MappingException">It could not be read back as it is.</exception>
    /// <exception cref="GraphException">Its key is in use.</exception>
    public static Entity<T> Add<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(this Graph graph, T instance)
        where T : class =>
            new(ObjectWriter.Add(graph, Entity<T>.Family, instance ?? throw new ArgumentNullException(nameof(instance))));

    /// <summary>
    /// Adds an object, or if its key is in use does what <see cref="Entity{T}.Replace"/> does to that entity.
    /// </summary>
    /// <exception cref="MappingException">Its class has no key, or it could not be read back as it is.</exception>
    public static Entity<T> Upsert<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(this Graph graph, T instance)
        where T : class => new(
            ObjectWriter.Upsert(graph, Entity<T>.Family, instance ?? throw new ArgumentNullException(nameof(instance))));

    /// <summary>The live entity with a key, or null. An owned child is found through its owner, and not here.</summary>
    /// <exception cref="MappingException">The class has no key, or its key is of another type.</exception>
    public static Entity<T>? Find<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(this Graph graph, Value key)
        where T : class
    {
        foreach ((EntityType type, RelationType field, Value fitted) in Searches<T>(graph, key))
        {
            if (graph.Read(slice => KeyedEntities.Find(slice, type, field, fitted)) is { } found)
                return new Entity<T>(new Atom(graph, found, type));
        }

        return null;
    }

    /// <summary>Ends the entity with a key, with all that it owns, and says whether there was one.</summary>
    /// <exception cref="MappingException">The class has no key, or its key is of another type.</exception>
    public static bool Remove<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(this Graph graph, Value key)
        where T : class => graph.Database.Transact(() =>
    {
        // Entities from before the class had a key may share one.
        int removed = 0;
        for (; graph.Present.Find<T>(key) is { } entity; removed++)
            entity.Terminate();
        return removed > 0;
    });

    /// <summary>The live entities of a class's type, and of those declared to derive from it, as objects.</summary>
    public static ObjectQuery<T> Objects<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(this Graph graph)
        where T : class => new(graph, []);

    /// <summary>The entity that this very object was added as or read from, or null. A copy made by <c>with</c> is another object.</summary>
    public static Entity<T>? EntityOf<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(this Graph graph, T instance)
        where T : class => KnownObjects.EntityOf(graph, instance) is { } atom ? new Entity<T>(atom) : null;

    private static List<(EntityType, RelationType, Value)> Searches<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(
        Graph graph, Value key)
        where T : class
    {
        List<(EntityType, RelationType, Value)> searches =
        [
            .. from shape in Entity<T>.Family.Shapes
               let field = shape.Key ?? shape.KeyGiven(graph.Present.Model?.KeyOf(shape.Type)?.Field)
               where field is not null
               select (shape.Type, field.Field, shape.Within(field, () => field.ToValue(field.FromValue(key)))),
        ];
        return searches.Count > 0 ? searches : throw KeyedObjects.NoKey(typeof(T));
    }
}
