using System.Collections;
using System.Globalization;

namespace Varve.Graphs;

/// <summary>Turns an object into wishes. What it refers to is linked if the graph knows that very object, and otherwise added.</summary>
internal sealed class ObjectWriter(Graph graph)
{
    private readonly Dictionary<object, string> _names = new(ReferenceEqualityComparer.Instance);
    private readonly Queue<(object Instance, EntityShape Shape, Wish Entity)> _unwritten = new();

    /// <summary>Writes to an entity that exists, or else to a new one.</summary>
    public static Atom Write(Graph graph, object instance, EntityShape shape, Atom? existing)
    {
        ArgumentNullException.ThrowIfNull(instance);
        var writer = new ObjectWriter(graph.Present);
        writer.Enter(instance, shape, existing ?? (Wish)shape.Type);
        Receipt receipt = graph.Transact([.. writer.Wishes()]);
        foreach ((object written, string name) in writer._names)
            KnownObjects.Note(graph, written, receipt[name].Uid);
        return receipt[writer._names[instance]];
    }

    private Wish Enter(object instance, EntityShape shape, Wish entity)
    {
        if (instance.GetType() != shape.Class)
            throw new MappingException(shape.Class, null, $"the object is a {MappingException.NameOf(instance.GetType())}, and would not come back as one. Declare it as that, or as an Atom.");
        _unwritten.Enqueue((instance, shape, entity));
        return Wish.Ref(_names[instance] = _names.Count.ToString(CultureInfo.InvariantCulture));
    }

    private IEnumerable<Wish> Wishes()
    {
        while (_unwritten.TryDequeue(out (object Instance, EntityShape Shape, Wish Entity) next))
        {
            var fields = new Fields();
            foreach (MemberField field in next.Shape.Fields)
                fields[field.Field] = next.Shape.Within(field, () => Content(field, field.Member.Get(next.Instance)));
            yield return Wish.Update(next.Entity, fields).Named(_names[next.Instance]);
        }
    }

    private Wish Content(MemberField field, object? held)
    {
        if (held is null && field.IsRequired && field.Collection is null)
            throw new InvalidCastException("it is null, and not nullable, so it could not be read back.");
        if (field.Collection is null || held is null)
            return Item(field, held);
        List<object?> items = [.. ((IEnumerable)held).Cast<object?>()];

        // Refuses now a collection that could not be rebuilt.
        field.Collection.Build(items);
        return field.IsSet ? Wish.Set(items.Select(item => Item(field, item))) : Wish.List(items.Select(item => Item(field, item)));
    }

    private Wish Item(MemberField field, object? item) => item switch
    {
        null => Value.Null,
        Atom atom => atom,
        _ when !field.HoldsObjects => field.ToValue(item),
        _ when _names.TryGetValue(item, out string? name) => Wish.Ref(name),
        _ => KnownObjects.EntityOf(graph, item) is { } known ? known : Enter(item, EntityShape.Of(field.Item), EntityShape.Of(field.Item).Type),
    };
}
