using Varve.Storage;

namespace Varve.Graphs;

/// <summary>Finds the entities that have a key and no owner.</summary>
internal static class KeyedEntities
{
    public static string TextOf(Value key) => Origin.KeyText(key)
        ?? throw new GraphException($"{BasicTypes.Show(key)} cannot be a key. A key is a Guid, text or an integer.");

    /// <summary>The one that a key names. Where a merge has left several, every replica gives the same.</summary>
    public static Uid? Find(Slice slice, EntityType type, RelationType field, Value key)
    {
        var origin = Origin.OfKey(null, type, field, TextOf(key));
        int generations = origin.Generations(slice.Reader);
        if (generations > 0 && slice.IsAlive(new Uid(origin.At(generations - 1))))
            return new Uid(origin.At(generations - 1));
        return All(slice, type, field, key) is [var first, ..] ? first : null;
    }

    /// <summary>From the field's index, which also has those that were stored before their type had a key.</summary>
    public static List<Uid> All(Slice slice, EntityType type, RelationType field, Value key)
    {
        var found = new List<Uid>();
        foreach (ValueHome home in Searches.HomesOf(slice, field))
        {
            foreach (Value form in FormsOf(key))
                Searches.AddOwners(slice, type, field, home, ValueSearch.Equal(home.Property, form), int.MaxValue, found);
        }

        return [.. found.Distinct().Where(entity => slice.Ownership.OwnerOf(entity) is null).OrderBy(entity => entity.Start)];
    }

    /// <summary>Whether an entity's address was derived from this value of this field.</summary>
    public static bool IsKeyOf(Slice slice, Uid entity, EntityType type, RelationType field, Value value)
    {
        if (!Origin.IsDerived(entity) || Origin.KeyText(value) is not { } key)
            return false;

        var origin = Origin.OfKey(slice.Ownership.OwnerOf(entity), type, field, key);
        return Enumerable.Range(0, origin.Generations(slice.Reader)).Reverse().Any(generation => origin.At(generation) == entity.Start);
    }

    // An import leaves a Guid as text, and a caller may give any key as text.
    private static IEnumerable<Value> FormsOf(Value key)
    {
        string text = TextOf(key);
        yield return text;
        if (key.Kind == ValueKind.Document)
            yield return text.ToUpperInvariant();
        if (Guid.TryParseExact(text, "D", out Guid id) && id.ToString() == text)
            yield return id;
        if (key.Kind == ValueKind.Integer)
            yield return key;
        else if (long.TryParse(text, System.Globalization.CultureInfo.InvariantCulture, out long number) && TextOf(number) == text)
            yield return number;
    }
}
