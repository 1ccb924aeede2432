namespace Varve.Graphs;

/// <summary>Compares objects by what they hold, for those that have no key and that the graph has not met.</summary>
internal static class Likeness
{
    private const int Sketched = 3, MostExact = 8;

    /// <summary>
    /// A list of an object's type and a hash of each member, with its children a few levels down. Equal objects have
    /// equal sketches.
    /// </summary>
    public static Value Sketch(EntityShape shape, object instance, int depth = Sketched) =>
        Describe(shape, instance, (field, child) =>
        {
            EntityShape childShape = field.Family.ShapeOf(child);
            if (childShape.Key is { } key && !field.IsOwned)
                return childShape.KeyIn(child, key);

            // What an object only refers to may be a great deal.
            return depth == 0 ? true : Sketch(childShape, child, field.IsOwned ? depth - 1 : 0);
        });

    /// <summary>A document that differs whenever the object does. One too deep to describe equals no other.</summary>
    public static Value Exact(EntityFamily family, object instance, Func<object, Uid?> entityOf, int depth = MostExact) =>
        depth == 0
            ? Guid.NewGuid()
            : Describe(family.ShapeOf(instance), instance, (field, child) =>
                entityOf(child) is { } entity ? entity.ToString() : Exact(field.Family, child, entityOf, depth - 1));

    public static ItemTraits TraitsOf(EntityShape shape, Value sketch) => new(
        sketch[0],
        [.. shape.Fields.Select(
            field => ((Key)field.Index, sketch[field.Index + 1], ItemTraits.WeightOf(IsName(field))))]);

    /// <summary>
    /// Whether an object was made from another by <c>with</c>. A read makes new strings and objects, so one that both
    /// hold was copied across. Where there are none to tell by, half of the members must be equal.
    /// </summary>
    public static bool IsCopy(EntityShape shape, object copy, object original)
    {
        MemberField[] references = Array.FindAll(shape.Fields, field => !field.Member.Type.IsValueType);
        if (references.Length == 0)
            return TraitsOf(shape, Sketch(shape, original)).LikenessTo(TraitsOf(shape, Sketch(shape, copy))) >= 0.5;
        return references.Any(field =>
            field.Member.Get(copy) is { } held and not "" && !field.IsEmpty(held)
                && ReferenceEquals(held, field.Member.Get(original)));
    }

    /// <summary>Whether an object, with all that it refers to, is what a stored one is.</summary>
    /// <param name="shape">The class of both.</param>
    /// <param name="instance">The object to be written.</param>
    /// <param name="stored">One just read.</param>
    /// <param name="areOneEntity">Says, if that is known, whether two objects further in stand for one entity.</param>
    /// <param name="proven">The stored equal of each object that has been found to have one. It is added to.</param>
    public static bool AreSame(
        EntityShape shape, object instance, object stored, Func<object, object, bool?> areOneEntity, Dictionary<object, object> proven)
    {
        var assumed = new Dictionary<object, object>(ReferenceEqualityComparer.Instance);
        var pending = new Stack<(EntityShape Shape, object Instance, object Stored)>([(shape, instance, stored)]);
        while (pending.TryPop(out (EntityShape Shape, object Instance, object Stored) next))
        {
            if (proven.GetValueOrDefault(next.Instance) == next.Stored || !assumed.TryAdd(next.Instance, next.Stored))
                continue;
            if (next.Stored.GetType() != next.Shape.Class
                || Sketch(next.Shape, next.Instance, 0) != Sketch(next.Shape, next.Stored, 0))
            {
                return false;
            }

            foreach (MemberField field in next.Shape.Fields.Where(field => field.HoldsObjects))
            {
                foreach ((object child, object other) in Children(next.Shape, next.Instance, field)
                    .Zip(Children(next.Shape, next.Stored, field)))
                {
                    EntityShape childShape = field.Family.ShapeOf(child);
                    bool? isOne = childShape.Key is null || field.IsOwned ? areOneEntity(child, other) : true;
                    if (isOne == false && !field.IsOwned)
                        return false;
                    if (isOne != true)
                        pending.Push((childShape, child, other));
                }
            }
        }

        foreach ((object each, object equal) in assumed)
            proven[each] = equal;
        return true;
    }

    private static bool IsName(MemberField field) =>
        field.Collection is null
            && (field.Item == typeof(string) || field.Item == typeof(Guid) || field.HoldsAtoms
                || field is { HoldsObjects: true, IsOwned: false });

    private static IEnumerable<object> Children(EntityShape shape, object instance, MemberField field)
    {
        IEnumerable<object> children = shape.ItemsIn(instance, field).OfType<object>();
        return field.IsSet
            ? children.OrderBy(child => Sketch(field.Family.ShapeOf(child), child).ToJson(), StringComparer.Ordinal)
            : children;
    }

    private static Value Describe(EntityShape shape, object instance, Func<MemberField, object, Value> describeChild)
    {
        return Value.List([shape.Type.Name, .. shape.Fields.Select(Member)]);

        Value Member(MemberField field)
        {
            IEnumerable<Value> items = shape.ItemsIn(instance, field).Select(item => item switch
            {
                null => Value.Null,
                Atom atom when field.HoldsAtoms => atom.Uid.ToString(),
                _ when field.HoldsObjects => describeChild(field, item),
                _ => shape.Within(field, () => field.ToValue(item)),
            });

            // As one hash, a member adds nothing to how deeply values nest.
            IEnumerable<byte[]> hashes = items.Select(Addresses.HashOf);
            if (field.IsSet)
                hashes = hashes.OrderBy(Convert.ToHexString, StringComparer.Ordinal);
            return Addresses.HashOf(hashes.SelectMany(hash => hash).ToArray());
        }
    }
}
