#if FIRST_RELEASE
namespace Varve.Graphs;

[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class EntityKeyAttribute : Attribute;

[AttributeUsage(AttributeTargets.Parameter)]
internal sealed class OwnedAttribute : Attribute;

/// <summary>
/// What a program did by hand before there were keys, so that the check of intent can be run on that release.
/// </summary>
internal static class BeforeKeys
{
    public static Entity<T>? Find<T>(this Graph graph, Value name)
        where T : class =>
            graph.Where(Types.ET[typeof(T).Name], "name", name).FirstOrDefault() is { } atom ? new Entity<T>(atom) : null;

    public static void Upsert<T>(this Graph graph, T instance)
        where T : class
    {
        if (graph.Find<T>(Value.From(instance)["Name"]) is { } entity)
            entity.Replace(instance);
        else
            graph.Add(instance);
    }

    public static bool Remove<T>(this Graph graph, Value name)
        where T : class
    {
        Entity<T>? entity = graph.Find<T>(name);
        entity?.Terminate();
        return entity is not null;
    }
}
#endif
