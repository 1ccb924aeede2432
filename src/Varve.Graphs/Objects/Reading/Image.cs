namespace Varve.Graphs;

/// <summary>
/// What an object's members held when it was read or written. A write compares the object with this, and not with the
/// graph, so a member that its author left alone is never written, whatever is stored for it or missing.
/// </summary>
internal sealed class Image
{
    private readonly object _instance;

    // For each member that can change, its items: an immutable one itself, another value as stored, and an object or atom as its uid.
    private readonly List<object?>?[]? _members;

    /// <param name="entity">What the object stands for.</param>
    /// <param name="shape">Its class.</param>
    /// <param name="instance">The object.</param>
    /// <param name="entityOf">What the objects that it refers to stand for.</param>
    public Image(Uid entity, EntityShape shape, object instance, Func<object, Uid?> entityOf)
    {
        Entity = entity;
        _instance = instance;
        foreach (MemberField field in shape.Fields)
        {
            if (field.IsFixed)
                continue;
            _members ??= new List<object?>?[shape.Fields.Length];
            try
            {
                _members[field.Index] = Frozen(field, shape.ItemsIn(instance, field), entityOf);
            }
            catch (MappingException)
            {
                // A member that cannot be written is no reason to fail a read. It will count as changed.
            }
        }
    }

    public Uid Entity { get; }

    /// <summary>Whether a member still has these items.</summary>
    public bool Holds(MemberField field, List<object?> items, Func<object, Uid?> entityOf)
    {
        List<object?>? before = field.IsFixed ? field.ItemsOf(field.Member.Get(_instance)) : _members![field.Index];
        if (before?.Count != items.Count)
            return false;

        List<object?> after = Frozen(field, [.. items], entityOf);
        if (field.IsSet)
            return before.Select(Comparable).ToHashSet().SetEquals(after.Select(Comparable));
        return before.Zip(after).All(pair => ReferenceEquals(pair.First, pair.Second) || Equals(Comparable(pair.First), Comparable(pair.Second)));

        // Equals would take 1.0 for 1.00, and one instant for another in a different zone.
        object? Comparable(object? item) => field.HoldsImmutables ? field.ToValue(item) : item;
    }

    private static List<object?> Frozen(MemberField field, List<object?> items, Func<object, Uid?> entityOf)
    {
        for (int at = 0; at < items.Count && !field.HoldsImmutables; at++)
        {
            items[at] = items[at] switch
            {
                null => null,
                Atom atom when field.HoldsAtoms => (object)atom.Uid,
                var child when field.HoldsObjects => entityOf(child) ?? (object)Likeness.Exact(field.Family, child, entityOf),
                var value => field.ToValue(value),
            };
        }

        return items;
    }
}
