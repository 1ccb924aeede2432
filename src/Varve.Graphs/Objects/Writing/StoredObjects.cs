namespace Varve.Graphs;

/// <summary>The objects that the graph held when a write began, read only as they are needed.</summary>
/// <param name="editor">That of the write.</param>
/// <param name="handed">
/// What read the objects that an update's function was given, which it may since have changed.
/// </param>
internal sealed class StoredObjects(Editor editor, ObjectReader? handed)
{
    private readonly Graph _still = editor.Graph.At(editor.Transaction.View);
    private readonly Dictionary<object, object> _proven = new(ReferenceEqualityComparer.Instance);

    private ObjectReader Reader => field ??= new ObjectReader(_still, editor.Graph);

    /// <summary>What an update's function was given for an entity, if it was.</summary>
    public Image? Handed(Uid entity, EntityShape shape) => handed?.Find(entity, shape)?.Image;

    /// <summary>Null if it cannot be read.</summary>
    public Reading? Read(Uid entity, EntityShape shape)
    {
        try
        {
            return Reader.Read(entity, shape);
        }
        catch (MappingException)
        {
            return null;
        }
    }

    public Value? SketchOf(Uid entity, EntityShape shape) =>
        Read(entity, shape) is { } stored ? Likeness.Sketch(shape, stored.Instance) : default(Value?);

    /// <summary>Whether an entity holds just what an object does.</summary>
    public bool Holds(Uid entity, EntityShape shape, object instance, Func<object, Uid?> entityOf) =>
        Read(entity, shape) is { } stored && Likeness.AreSame(
            shape, instance, stored.Instance, (child, other) =>
                entityOf(child) is { } known ? known == Reader.EntityOf(other) : null, _proven);

    /// <summary>Whether the update's function made an object from the one that it was given for an entity.</summary>
    public bool WasCopied(Uid entity, EntityShape shape, object instance) =>
        handed?.Find(entity, shape) is { } original && Likeness.IsCopy(shape, instance, original.Instance);

    /// <summary>An entity as the write found it, or as it last was if it had ended; null if it never began.</summary>
    public Atom? LastState(Uid entity)
    {
        if (_still.Find(entity) is { } alive)
            return alive;

        Terminated? end = new Atom(_still, entity).History()
            .OfType<Terminated>()
            .LastOrDefault(ended => ended.Target.Uid == entity);
        Graph before = end?.Commit is { } commit
            ? editor.Graph.At(commit.Before)
            : editor.Graph.At(Storage.View.AtCommit(editor.Transaction.Before.Commits, editor.Transaction.Timestamp));
        return before.Find(entity);
    }
}
