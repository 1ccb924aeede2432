using System.Runtime.CompilerServices;

namespace Varve.Graphs;

/// <summary>Builds an object, and those it refers to, from one moment of the graph. Each entity becomes one object.</summary>
internal sealed class ObjectReader(Graph home)
{
    private readonly Dictionary<(Uid, Type), object?> _built = [];

    // References that a setter takes are filled in afterwards, which lets objects refer to each other.
    private readonly Queue<Action> _afterwards = new();

    /// <summary>Atoms among the members are seen from <paramref name="home"/>, which may be the moving present.</summary>
    public static object Read(Atom atom, EntityShape shape, Graph home)
    {
        var reader = new ObjectReader(home);
        object instance = reader.Build(atom.SeenFrom(atom.Graph.Pinned(), allowTombstone: false), shape);
        while (reader._afterwards.TryDequeue(out Action? fill))
            fill();
        return instance;
    }

    private object Build(Atom atom, EntityShape shape)
    {
        const string Remedy = "Make a member on the way an Entity<T>, or a settable property.";
        if (_built.TryGetValue((atom.Uid, shape.Class), out object? known))
            return known ?? throw new MappingException(shape.Class, null, $"{atom} refers back to itself through constructors. {Remedy}");
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new MappingException(shape.Class, null, $"its references nest too deeply. {Remedy}");

        _built[(atom.Uid, shape.Class)] = null;
        object?[] arguments = [.. shape.Constructor!.GetParameters().Select(parameter => parameter.HasDefaultValue ? parameter.DefaultValue : null)];
        foreach (MemberField field in shape.Fields.Where(field => field.Member.Parameter is not null))
            Take(atom, shape, field, content => arguments[field.Member.Parameter!.Position] = content);
        object instance = _built[(atom.Uid, shape.Class)] = shape.Within(null, () => shape.Constructor.Invoke(arguments));
        KnownObjects.Note(home, instance, atom.Uid);

        foreach (MemberField field in shape.Fields.Where(field => field.Member.Parameter is null))
        {
            void Fill() => Take(atom, shape, field, content => field.Member.Set!(instance, content));
            if (field.HoldsObjects)
                _afterwards.Enqueue(Fill);
            else
                Fill();
        }

        return instance;
    }

    private void Take(Atom atom, EntityShape shape, MemberField field, Action<object?> put) => shape.Within(field, () =>
    {
        // Replicas that each set one reference leave two relations, and the later stands, as it does for a value.
        bool isOne = field.Collection is null;
        List<object?> items = field.HoldsObjects || field.HoldsAtoms
            ? [.. atom.Outs(field.Field).TakeLast(isOne ? 1 : int.MaxValue).Select(target => Target(field, target))]
            : [.. (isOne ? atom.Values(field.Field).Distinct() : atom.Values(field.Field)).Select(field.FromValue)];
        if (field.Collection is { } collection)
            put(collection.Build(items));
        else if (items.Count > 1 || (items.Count == 0 && field.IsRequired))
            throw new InvalidCastException(items.Count > 1 ? $"{atom} has {items.Count} values for it." : $"{atom} has no '{field.Field.Name}'. Give the member a default, or make it nullable.");
        else if (items.Count == 1 || field.MayBeNull)
            put(items.FirstOrDefault());
        return items;
    });

    private object? Target(MemberField field, Atom target)
    {
        if (field.Item != typeof(Atom) && target.Kind == AtomKind.Attribute && target.Value == Value.Null)
            return null;
        if (field.HoldsAtoms)
            return field.FromAtom(new Atom(home, target.Uid, target.Type));
        var shape = EntityShape.Of(field.Item);
        return target.Type == shape.Type ? Build(target, shape) : throw new InvalidCastException($"it leads to {target}, which is not an {shape.Type}.");
    }
}
