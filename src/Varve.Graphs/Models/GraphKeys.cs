namespace Varve.Graphs;

/// <summary>Entities by the keys that the data model names.</summary>
public static class GraphKeys
{
    /// <summary>The live entity of a type that has a key, or null.</summary>
    /// <exception cref="GraphException">The model names no key for the type.</exception>
    public static Atom? Find(this Graph graph, EntityType type, Value key)
    {
        FieldRule rule = KeyOf(graph, type);
        Uid? found = graph.Read(slice => KeyedEntities.Find(slice, type, rule.Field, KeyRules.Fitted(rule, key)));
        return found is { } uid ? new Atom(graph, uid, type) : null;
    }

    /// <summary>Adds an entity with these fields, or if their key is in use gives them to that entity.</summary>
    /// <exception cref="GraphException">The model names no key for the type, or the fields lack it.</exception>
    public static Atom Upsert(this Graph graph, EntityType type, Fields fields) => graph.Database.Transact(() =>
    {
        FieldRule rule = KeyOf(graph, type);
        if (fields.GetValueOrDefault(rule.Field) is not Wish.Literal { Value: var key })
            throw new GraphException($"The fields lack '{rule.Field.Name}', which is the key of {type}.");

        Fields fitted = fields.Copy();
        fitted[rule.Field] = KeyRules.Fitted(rule, key);
        return graph.Present.Find(type, key) is { } known
            ? graph.Transact(Wish.Update(known, fitted))[0]
            : graph.Add(type, fitted);
    });

    private static FieldRule KeyOf(Graph graph, EntityType type) => graph.Present.Model?.KeyOf(type)
        ?? throw new GraphException(
            $"The data model names no key for {type}. Put 'key' after the type of one of its fields.");
}
