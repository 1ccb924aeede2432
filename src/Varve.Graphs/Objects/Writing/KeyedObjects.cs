namespace Varve.Graphs;

/// <summary>Finds or makes the entity for each object of one write that has a key and no owner.</summary>
internal sealed class KeyedObjects(ObjectWriter writer)
{
    private readonly Dictionary<Uid, object> _firsts = [];
    private readonly List<(EntityShape Shape, object Instance, Atom Entity)> _repeats = [];

    private Editor Editor => writer.Editor;

    public static MappingException NoKey(Type type) =>
        new(type, null, "it has no key. Mark a Guid, text or integer member with [EntityKey].");

    public MemberField? KeyOf(EntityShape shape) => shape.Key ?? shape.KeyGiven(Editor.Keys.ModelledKeyOf(shape.Type));

    public Atom Add(EntityShape shape, object instance)
    {
        if (KeyOf(shape) is not { } field)
            return writer.Into(Editor.AddVertex(shape.Type), shape, instance);

        Value key = shape.KeyIn(instance, field);
        return Find(shape, field, key) is { } holder ? throw KeyEditor.Taken(holder, key) : Make(shape, field, instance);
    }

    public Atom Upsert(EntityShape shape, object instance)
    {
        MemberField field = KeyOf(shape) ?? throw NoKey(shape.Class);
        Value key = shape.KeyIn(instance, field);
        if ((KnownAs(shape, field, instance) ?? Find(shape, field, key)) is { } entity)
        {
            _firsts[entity.Uid] = instance;
            return writer.Over(entity, shape, instance);
        }

        if (Editor.Graph.Read(slice => KeyedEntities.OwnerOfOne(slice, shape.Type, field.Field, key)) is { } owner)
        {
            const string Remedy = "Update that, or Add this to make one with no owner.";
            throw new GraphException(
                $"The {shape.Type} with this key belongs to {new Atom(Editor.Graph, owner)}. {Remedy}");
        }

        return Make(shape, field, instance);
    }

    /// <summary>
    /// The entity for an object in a member that does not own it. One that is only now linked may be a stub.
    /// </summary>
    /// <param name="parent">What has the member.</param>
    /// <param name="shape">The object's class, which has a key.</param>
    /// <param name="instance">The object.</param>
    /// <param name="linked">What the member already leads to.</param>
    public Atom InMember(ObjectJob parent, EntityShape shape, object instance, HashSet<Uid> linked)
    {
        MemberField field = KeyOf(shape)!;
        Value key = shape.KeyIn(instance, field);
        Uid? child = Editor.Graph.Read(slice =>
            KeyedEntities.Owned(slice, parent.Entity.Uid, shape.Type, field.Field, key, linked));
        if ((child is { } own ? new Atom(Editor.Graph, own, shape.Type) : Find(shape, field, key)) is not { } entity)
            return Make(shape, field, instance);
        if (_firsts.TryAdd(entity.Uid, instance))
            return writer.Over(entity, shape, instance, skipsBlanks: !linked.Contains(entity.Uid));
        _repeats.Add((shape, instance, entity));
        return entity;
    }

    /// <summary>The live entity with an object's key, of whatever class shares that key.</summary>
    public Atom? Find(EntityShape shape, MemberField field, Value key) =>
        EntityFamily.SharingKey(shape, field)
            .Select(each => Editor.Keys.Find(each.Type, field.Field, key))
            .FirstOrDefault(found => found is not null);

    /// <summary>An entity from before its type had a key may lack one, and can be given one that is free.</summary>
    public void RequireSameKey(ObjectJob job, MemberField field)
    {
        Value key = job.Shape.KeyIn(job.Instance, field);
        if (job.Entity.Values(field.Field) is [var stored, ..])
        {
            if (field.AsRead(stored) != key && Origin.KeyText(stored) != Origin.KeyText(key))
                throw KeyEditor.Changed(job.Entity, field.Field, stored);
        }
        else if (Editor.Graph.Read(slice => slice.Ownership.OwnerOf(job.Entity.Uid)) is null)
        {
            if (Find(job.Shape, field, key) is { } holder && holder.Uid != job.Entity.Uid)
                throw KeyEditor.Taken(holder, key);
        }
    }

    /// <summary>
    /// Several objects may have one key, as after deserialising, but which to believe is not for a writer to guess.
    /// </summary>
    public void RequireAgreement()
    {
        foreach ((EntityShape shape, object instance, Atom entity) in _repeats)
        {
            object first = _firsts[entity.Uid];
            if (first.GetType() != shape.Class
                || !(IsStub(shape, instance) || Likeness.Sketch(shape, first) == Likeness.Sketch(shape, instance)))
            {
                throw new MappingException(
                    shape.Class, null, $"two objects stand for {entity}, and they differ. Use one object for each key.");
            }
        }
    }

    private bool IsStub(EntityShape shape, object instance) =>
        Array.TrueForAll(shape.Fields, field =>
            field == KeyOf(shape) || shape.Defaults.IsBlank(field, shape.ItemsIn(instance, field)));

    // What this very object was read from, if its key cannot find that: an owned child, or an entity that has no key yet.
    private Atom? KnownAs(EntityShape shape, MemberField field, object instance)
    {
        if (writer.ImageOf(instance) is not { Entity: var known })
            return null;
        bool isBeyondKey = Editor.Graph.Read(slice => slice.IsAlive(known)
            && (slice.Relations(known, field.Field, outgoing: true).Count == 0
                || slice.Ownership.OwnerOf(known) is not null));
        return isBeyondKey ? new Atom(Editor.Graph, known, shape.Type) : null;
    }

    private Atom Make(EntityShape shape, MemberField field, object instance)
    {
        Value key = shape.KeyIn(instance, field);
        Atom made = Editor.AddVertex(shape.Type, Origin.OfKey(null, shape.Type, field.Field, KeyedEntities.TextOf(key)));
        _firsts[made.Uid] = instance;
        return writer.Into(made, shape, instance);
    }
}
