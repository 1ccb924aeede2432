namespace Varve.Graphs;

/// <summary>One object that is to be written to one entity.</summary>
internal sealed class ObjectJob(object instance, EntityShape shape, Atom entity)
{
    private object? _likeness;

    public object Instance { get; } = instance;

    public EntityShape Shape { get; } = shape;

    public Atom Entity { get; } = entity;

    /// <summary>What its author started from. Without one, each member is compared with what is stored.</summary>
    public Image? Baseline { get; init; }

    /// <summary>Whether the entity was just made, and has no fields.</summary>
    public bool IsNew { get; init; }

    /// <summary>
    /// Whether the baseline is what this very object held when it was read, which the graph may have moved on from.
    /// </summary>
    public bool MayBeStale { get; init; }

    /// <summary>Whether a member that was given no value of its own is left as it is stored.</summary>
    public bool SkipsBlanks { get; init; }

    /// <summary>Whether any member has been found to differ from the baseline.</summary>
    public bool WasTouched { get; set; }

    public bool HasDefault(MemberField field) => Shape.Defaults.IsFilled(field, Instance, ref _likeness);
}
