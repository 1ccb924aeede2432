namespace Varve.Graphs;

/// <summary>
/// What an object's members held when it was read or written. A write compares the object with this, and not with the
/// graph, so a member that its author left alone is never written, whatever is stored for it or missing.
/// </summary>
internal sealed class Image
{
    private readonly object _instance;

    // For each member that can change, its items: an immutable one itself, another value as stored, an atom as its uid,
    // and an object with its own.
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
        if (before.Zip(items).All(pair => IsVeryItem(field, pair.First, pair.Second)))
            return true;

        (List<object> earlier, List<object> later) = (Tokens(field)!, TokensOf(field, items, entityOf));
        return field.IsSet ? earlier.ToHashSet().SetEquals(later) : earlier.SequenceEqual(later);
    }

    /// <summary>
    /// Something for each item that a member had, which equals that of an item that is the same; null if that is
    /// unknown.
    /// </summary>
    public List<object>? Tokens(MemberField field) =>
        (field.IsFixed ? field.ItemsOf(field.Member.Get(_instance)) : _members![field.Index])?.ConvertAll(item =>
            Token(field, item));

    public List<object> TokensOf(MemberField field, List<object?> items, Func<object, Uid?> entityOf)
    {
        Dictionary<object, Uid> children = ChildrenIn(field);
        return Frozen(field, [.. items], child => children.TryGetValue(child, out Uid entity) ? entity : entityOf(child))
            .ConvertAll(item => Token(field, item));
    }

    /// <summary>What each object in a member stood for there. One that several own stands for a child of each.</summary>
    public Dictionary<object, Uid> ChildrenIn(MemberField field)
    {
        var children = new Dictionary<object, Uid>(ReferenceEqualityComparer.Instance);
        foreach (Child child in _members?[field.Index]?.OfType<Child>() ?? [])
            children.TryAdd(child.Instance, child.Entity);
        return children;
    }

    private static bool IsVeryItem(MemberField field, object? frozen, object? item) =>
        field.HoldsImmutables ? ReferenceEquals(frozen, item) : frozen is Child child && child.Instance == item;

    // Equals would take 1.0 for 1.00, and one instant for another in a different zone.
    private static object Token(MemberField field, object? frozen) =>
        field.HoldsImmutables ? field.ToValue(frozen) : (frozen as Child)?.Entity ?? frozen ?? Value.Null;

    private static List<object?> Frozen(MemberField field, List<object?> items, Func<object, Uid?> entityOf)
    {
        for (int at = 0; at < items.Count && !field.HoldsImmutables; at++)
        {
            items[at] = items[at] switch
            {
                null => null,
                Atom atom when field.HoldsAtoms => (object)atom.Uid,
                var child when field.HoldsObjects && entityOf(child) is { } entity => new Child(entity, child),
                var stranger when field.HoldsObjects => Likeness.Exact(field.Family, stranger, entityOf),
                var value => field.ToValue(value),
            };
        }

        return items;
    }

    private sealed record Child(Uid Entity, object Instance);
}
