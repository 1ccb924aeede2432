using System.Runtime.CompilerServices;
using Varve.Mapping;

namespace Varve.Graphs;

/// <summary>An object that was read, with what it held.</summary>
internal sealed record Reading(object Instance, Image Image);

/// <summary>
/// Builds objects, and those they refer to, from one moment of the graph. Each entity becomes one object.
/// </summary>
/// <param name="still">The moment to read.</param>
/// <param name="home">Where atoms among the members are seen from, which may be the moving present.</param>
internal sealed class ObjectReader(Graph still, Graph home)
{
    private const string Remedy = "Make a member on the way an Entity<T>, or a settable property.";

    private readonly Dictionary<(Uid, EntityShape), Reading> _finished = [];
    private readonly Dictionary<(Uid, EntityShape), object?> _unfinished = [];
    private readonly Dictionary<object, Uid> _entities = new(ReferenceEqualityComparer.Instance);

    // References that a setter takes are filled in afterwards, which lets objects refer to each other.
    private readonly Queue<Action> _afterwards = new();

    /// <summary>Reads a live entity. After a failure, others can still be read.</summary>
    public Reading Read(Uid entity, EntityShape shape) =>
        _finished.GetValueOrDefault((entity, shape)) ?? Completing(() => Build(entity, shape), entity, shape)!;

    /// <summary>What has been read of an entity so far.</summary>
    public Reading? Find(Uid entity, EntityShape shape) => _finished.GetValueOrDefault((entity, shape));

    public Uid? EntityOf(object instance) => _entities.TryGetValue(instance, out Uid entity) ? entity : null;

    /// <summary>Reads one member, whatever is wrong with the others, and says whether its value could be told.</summary>
    public bool TryReadMember(Uid entity, EntityShape shape, MemberField field, out object? content)
    {
        List<object?> items = [];
        Completing(() => items = Items(entity, shape, field), entity, shape);
        content = Content(entity, shape, field, items);
        if (items.Count > 0 || (field.CanBeEmpty && WasEmptied(entity, field)))
            return true;

        bool isKnown = shape.Defaults.TryFixed(field, out object? byDefault);
        content = byDefault ?? content;
        return isKnown;
    }

    private Reading? Completing(Action build, Uid entity, EntityShape shape)
    {
        try
        {
            build();
            while (_afterwards.TryDequeue(out Action? fill))
                fill();

            var known = KnownObjects.Of(home);
            foreach (((Uid built, EntityShape itsShape), object? instance) in _unfinished)
            {
                var image = new Image(built, itsShape, instance!, EntityOf);
                _finished[(built, itsShape)] = new Reading(instance!, image);
                known.NoteRead(instance!, image);
            }

            return Find(entity, shape);
        }
        finally
        {
            _unfinished.Clear();
            _afterwards.Clear();
        }
    }

    private object Build(Uid entity, EntityShape shape)
    {
        if (Find(entity, shape) is { } finished)
            return finished.Instance;
        if (_unfinished.TryGetValue((entity, shape), out object? begun))
        {
            return begun ?? throw new MappingException(
                shape.Class, null, $"{shape.Type} {entity} refers back to itself through constructors. {Remedy}");
        }

        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new MappingException(shape.Class, null, $"its references nest too deeply. {Remedy}");

        _unfinished[(entity, shape)] = null;
        object?[] arguments = shape.DefaultArguments();
        foreach (MemberField field in shape.Fields)
        {
            if (field.Member.Parameter is { Position: var place }
                && Take(entity, shape, field, () => arguments[place], out object? content))
            {
                arguments[place] = content;
            }
        }

        object instance = shape.Within(null, () => shape.Constructor.Invoke(arguments));
        _unfinished[(entity, shape)] = instance;
        _entities[instance] = entity;
        foreach (MemberField field in shape.Fields.Where(field => field.Member.Parameter is null))
        {
            if (field.HoldsObjects)
                _afterwards.Enqueue(() => Fill(entity, shape, field, instance));
            else
                Fill(entity, shape, field, instance);
        }

        return instance;
    }

    private void Fill(Uid entity, EntityShape shape, MemberField field, object instance)
    {
        if (!Take(entity, shape, field, () => field.Member.Get(instance), out object? content))
            return;
        shape.Within(field, () =>
        {
            field.Member.Set!(instance, content);
            return content;
        });
    }

    // False if the member is to keep its default.
    private bool Take(Uid entity, EntityShape shape, MemberField field, Func<object?> byDefault, out object? content)
    {
        List<object?> items = Items(entity, shape, field);
        content = Content(entity, shape, field, items);
        return items.Count > 0 || (field.CanBeEmpty && (!HasDefault(field, byDefault) || WasEmptied(entity, field)));
    }

    private static bool HasDefault(MemberField field, Func<object?> byDefault)
    {
        try
        {
            return !field.IsEmpty(byDefault());
        }
        catch (Exception error) when (Converter.IsMismatch(error))
        {
            return false;
        }
    }

    private object? Content(Uid entity, EntityShape shape, MemberField field, List<object?> items) =>
        shape.Within(field, () =>
        {
            if (field.Collection is { } collection)
                return collection.Build(items);
            if (items.Count > 1)
                throw new InvalidCastException($"{shape.Type} {entity} has {items.Count} values for it.");
            if (items.Count == 0 && field.IsRequired)
            {
                throw new InvalidCastException(
                    $"{shape.Type} {entity} has no '{field.Field.Name}'. {WhyMissing(entity, field)}");
            }

            return items.FirstOrDefault();
        });

    private string WhyMissing(Uid entity, MemberField field) =>
        still.Read(slice => slice.Edges.EverLeft(entity.Start, field.Field))
            ? "What it referred to was removed. Refer to another, or make the member nullable."
            : "Give the member a default, or make it nullable; or if it was renamed, add [FormerName].";

    // Without a mark, a field that once held something was emptied by a writer that leaves none. A mark that has gone
    // was reset.
    private bool WasEmptied(Uid entity, MemberField field) => still.Read(slice =>
    {
        var mark = new Subject(new Pair(entity.Start, field.Field.Field.Address));
        if (slice.Versions(Addresses.Written, mark, slice.View, most: 1).Count > 0)
            return slice.Has(Addresses.Written, mark);
        return slice.Versions(field.Field.Field, new Subject(entity.Start), slice.View, most: 1).Count > 0
            || slice.Edges.EverLeft(entity.Start, field.Field);
    });

    private List<object?> Items(Uid entity, EntityShape shape, MemberField field) => shape.Within(field, () =>
    {
        if (field.Spread is not { } spread)
            return Parts(entity, shape, field);

        List<Link> links = Known(entity, shape).Links(field.Field, outgoing: true);
        if (links.TrueForAll(link => link.IsField) || (spread.Collection is null && links[0].IsField))
            return links.Count == 0 ? [] : [field.FromValue(SingleValue(links[0]))];
        return [Content(entity, shape, spread, Parts(entity, shape, spread))];
    });

    // Programs that differ on [OneValue] can leave a field both forms. It then has the one value's items, and the rest.
    private List<object?> Parts(Uid entity, EntityShape shape, MemberField field)
    {
        if (!field.HoldsObjects && !field.HoldsAtoms)
        {
            IReadOnlyList<Value> values = Known(entity, shape).Values(field.Field);
            if (values is [var first, ..] && field.IsWhole(first) && HasSingleValue(entity, field))
                values = [.. first.Items, .. values.Skip(1).Except(first.Items)];
            return [.. (field.Collection is null && values.Count > 1 ? values.Distinct() : values).Select(
                field.FromValue)];
        }

        List<Link> links = Known(entity, shape).Links(field.Field, outgoing: true);
        if (links is [{ IsField: true } lone, ..] && field.IsWhole(SingleValue(lone)))
        {
            IEnumerable<object?> rest = field.Collection is null
                ? []
                : links.Skip(1).Select(link => Target(field, link.Target));
            return [.. field.ItemsOf(field.Whole.FromValue(SingleValue(lone))), .. rest];
        }

        // Replicas that each set one reference leave two relations, and the later stands, as it does for a value.
        return [.. links.TakeLast(field.Collection is null ? 1 : int.MaxValue).Select(link => Target(field, link.Target))];
    }

    private Atom Known(Uid entity, EntityShape shape) => new(still, entity, shape.Type) { IsKnownVertex = true };

    private bool HasSingleValue(Uid entity, MemberField field) =>
        still.Read(slice => slice.Has(field.Field.Field, new Subject(entity.Start)));

    private Value SingleValue(Link field) => still.Read(slice => slice.ValueOf(field.Target)).GetValueOrDefault();

    private object? Target(MemberField field, Uid uid)
    {
        if (field.HoldsObjects && still.Read(slice => Array.Find(field.Family.Shapes, IsShapeIn(slice))) is { } shape)
            return Build(uid, shape);

        var target = new Atom(still, uid);
        if (field.Item != typeof(Atom) && target.Kind == AtomKind.Attribute && target.Value == Value.Null)
            return null;
        return field.HoldsAtoms
            ? field.FromAtom(new Atom(home, uid, target.Type))
            : throw new InvalidCastException($"it leads to {target}, which is not an {field.Family}.");

        Predicate<EntityShape> IsShapeIn(Slice slice) => shape => slice.Has(shape.Type.Members, new Subject(uid.Address));
    }
}
