namespace Varve.Graphs;

/// <summary>
/// Describes all that a new child holds, for its address to be derived from. Children that differ must never be described
/// alike, or a merge would lose one. Members at their declared defaults are left out, so versions of a class agree.
/// </summary>
internal sealed class ChildContent(ObjectWriter writer)
{
    private const int MostObjects = 256;

    private int _objects;

    /// <summary>Null for one that reaches too much, or itself.</summary>
    public Value? Of(EntityShape shape, object child)
    {
        if (++_objects > MostObjects)
            return null;

        var fields = new List<(Key, Value)>();
        foreach (MemberField field in shape.Fields)
        {
            List<object?> items = shape.ItemsIn(child, field);
            if (items.Count == 0 || IsDefault(shape, field, items))
                continue;

            List<Value?> parts = items.ConvertAll(item => Part(shape, field, item));
            if (parts.Contains(null))
                return null;
            IEnumerable<Value> values = parts.OfType<Value>();
            if (field.IsSet)
                values = values.OrderBy(value => value.ToJson(), StringComparer.Ordinal);
            fields.Add((field.Field.Name, Value.List(values)));
        }

        return Value.Document(fields);
    }

    private static bool IsDefault(EntityShape shape, MemberField field, List<object?> items) =>
        field is { HoldsImmutables: true, Collection: null, Member.Parameter: { HasDefaultValue: true } parameter }
        && parameter.DefaultValue is { } byDefault
        && byDefault.GetType() == items[0]!.GetType()
        && shape.Within(field, () => field.ToValue(byDefault) == field.ToValue(items[0]));

    private Value? Part(EntityShape shape, MemberField field, object? item)
    {
        if (item is Atom atom && field.HoldsAtoms)
            return atom.Uid.ToString();
        if (item is null || !field.HoldsObjects)
            return item is null ? Value.Null : shape.Within(field, () => field.ToValue(item));

        EntityShape itemShape = field.Family.ShapeOf(item);
        if (!field.IsOwned && writer.Keyed.KeyOf(itemShape) is { } key)
            return Value.List(itemShape.Type.Name, itemShape.KeyIn(item, key));
        if (!field.IsOwned && writer.EntityOf(item) is { } entity)
            return entity.ToString();
        return Of(itemShape, item) is { } content
            ? Value.List(itemShape.Type.Name, Addresses.HashOf(content))
            : default(Value?);
    }
}
