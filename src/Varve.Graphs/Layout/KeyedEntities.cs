using Varve.Storage;

namespace Varve.Graphs;

/// <summary>Finds entities by their keys.</summary>
internal static class KeyedEntities
{
    public static string TextOf(Value key) => Origin.KeyText(key)
        ?? throw new GraphException($"{BasicTypes.Show(key)} cannot be a key. A key is a Guid, text or an integer.");

    /// <summary>
    /// The one with no owner that a key names. Where a merge has left several, every replica gives the same.
    /// </summary>
    public static Uid? Find(Slice slice, EntityType type, RelationType field, Value key) =>
        Latest(slice, Origin.OfKey(null, type, field, TextOf(key)))
            ?? All(slice, type, field, key).Cast<Uid?>().FirstOrDefault();

    /// <summary>From the field's index, which also has those that were stored before their type had a key.</summary>
    public static List<Uid> All(Slice slice, EntityType type, RelationType field, Value key) =>
        [.. Holders(slice, type, field, key)
            .Where(entity => slice.Ownership.OwnerOf(entity) is null)
            .OrderBy(entity => entity.Start)];

    /// <summary>The child of an owner that has a key. One that was adopted is found only among those given.</summary>
    public static Uid? Owned(Slice slice, Uid owner, EntityType type, RelationType field, Value key, HashSet<Uid> among)
    {
        if (!slice.Ownership.MayHaveOrphans(type))
            return null;
        return Latest(slice, Origin.OfKey(owner, type, field, TextOf(key)))
            ?? Holders(slice, type, field, key)
                .Where(child => among.Contains(child) && slice.Ownership.OwnerOf(child) == owner)
                .Cast<Uid?>()
                .FirstOrDefault();
    }

    /// <summary>An owner that has a child with this key, if any does.</summary>
    public static Uid? OwnerOfOne(Slice slice, EntityType type, RelationType field, Value key) =>
        slice.Ownership.MayHaveOrphans(type)
            ? Holders(slice, type, field, key).Select(slice.Ownership.OwnerOf).FirstOrDefault(owner => owner is not null)
            : null;

    /// <summary>Whether an entity's address was derived from this value of this field.</summary>
    public static bool IsKeyOf(Slice slice, Uid entity, EntityType type, RelationType field, Value value)
    {
        if (!Origin.IsDerived(entity) || Origin.KeyText(value) is not { } key)
            return false;

        var origin = Origin.OfKey(slice.Ownership.OwnerOf(entity), type, field, key);
        return Enumerable.Range(0, origin.Generations(slice.Reader))
            .Reverse()
            .Any(generation => origin.At(generation) == entity.Start);
    }

    private static Uid? Latest(Slice slice, Origin origin)
    {
        int generations = origin.Generations(slice.Reader);
        Uid? latest = generations == 0 ? null : new Uid(origin.At(generations - 1));
        return latest is not null && slice.IsAlive(latest.Value) ? latest : null;
    }

    private static IEnumerable<Uid> Holders(Slice slice, EntityType type, RelationType field, Value key)
    {
        var found = new List<Uid>();
        foreach (ValueHome home in Searches.HomesOf(slice, field))
        {
            foreach (Value form in FormsOf(key))
                Searches.AddOwners(slice, type, field, home, ValueSearch.Equal(home.Property, form), int.MaxValue, found);
        }

        return found.Distinct();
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
        {
            yield return key;
        }
        else if (long.TryParse(text, System.Globalization.CultureInfo.InvariantCulture, out long number)
            && TextOf(number) == text)
        {
            yield return number;
        }
    }
}
