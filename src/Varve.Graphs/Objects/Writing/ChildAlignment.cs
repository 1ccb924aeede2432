namespace Varve.Graphs;

/// <summary>
/// Tells, by position and content, which entity of a field each of a member's unrecognised objects is or was.
/// </summary>
internal static class ChildAlignment
{
    /// <summary>For each item, an index among the field's entities, or <see cref="Alignment.None"/>.</summary>
    /// <param name="stored">Reads those entities.</param>
    /// <param name="field">The member.</param>
    /// <param name="held">The field's entities, with a null for each that is not to be matched.</param>
    /// <param name="items">The member's objects.</param>
    /// <param name="recognised">The entity of each object whose entity is known.</param>
    public static int[] Of(
        StoredObjects stored, MemberField field, List<Atom?> held, List<object?> items, List<Atom?> recognised)
    {
        if (held.Count == 0)
            return [.. items.Select(_ => Alignment.None)];

        HashSet<Uid> claimed = [.. recognised.OfType<Atom>().Select(atom => atom.Uid)];
        List<(object Token, ItemTraits? Traits)> before =
            held.ConvertAll(atom => atom is not null && claimed.Contains(atom.Uid) ? (atom.Uid, null) : OfEntity(atom));
        List<(object Token, ItemTraits? Traits)> after =
            [.. items.Zip(recognised, (item, atom) => atom is not null ? (atom.Uid, null) : OfObject(item))];
        int[] sources = Alignment.Kept(before.ConvertAll(each => each.Token), after.ConvertAll(each => each.Token));
        new EditedItems(before.ConvertAll(each => each.Traits), after.ConvertAll(each => each.Traits), sources)
        {
            TrustsPosition = true,
            IsSet = field.IsSet,
        }.Pair();
        return sources;

        (object, ItemTraits?) OfEntity(Atom? atom)
        {
            if (atom is null || field.Family.Find(atom.Type) is not { } shape)
                return (new object(), null);

            // One that cannot be read can still be told by its position.
            return stored.SketchOf(atom.Uid, shape) is { } sketch
                ? Of(shape, sketch)
                : (new object(), new ItemTraits(shape.Type.Name, []));
        }

        (object, ItemTraits?) OfObject(object? item) =>
            item is null
                ? (new object(), null)
                : Of(field.Family.ShapeOf(item), Likeness.Sketch(field.Family.ShapeOf(item), item));

        static (object, ItemTraits?) Of(EntityShape shape, Value sketch) => (sketch, Likeness.TraitsOf(shape, sketch));
    }
}
