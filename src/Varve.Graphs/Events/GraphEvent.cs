namespace Varve.Graphs;

/// <summary>Something that happened to an atom.</summary>
public abstract record GraphEvent
{
    private protected GraphEvent(Atom target, Commit? commit) => (Target, Commit) = (target, commit);

    /// <summary>The atom, seen from just afterwards, with all else that the commit did.</summary>
    public Atom Target { get; }

    /// <summary>The commit that did it, whose <see cref="Commit.After"/> is the place to resume from; null in a diff.</summary>
    public Commit? Commit { get; }
}

/// <summary>An atom began, or came back.</summary>
public sealed record Instantiated : GraphEvent
{
    internal Instantiated(Atom target, Commit? commit)
        : base(target, commit)
    {
    }
}

/// <summary>An attribute got another value.</summary>
public sealed record Assigned : GraphEvent
{
    internal Assigned(Atom target, Commit? commit, Value previous, Value current)
        : base(target, commit) => (Previous, Current) = (previous, current);

    /// <summary>What it held before: null at first.</summary>
    public Value Previous { get; }

    /// <summary>What it holds now.</summary>
    public Value Current { get; }
}

/// <summary>An atom ended. The target is its tombstone; see it from the commit's <see cref="Commit.Before"/> to read its fields.</summary>
public sealed record Terminated : GraphEvent
{
    internal Terminated(Atom target, Commit? commit)
        : base(target, commit)
    {
    }
}

/// <summary>
/// A field changed in a way that assigns its owner nothing: it was emptied, gained or lost an atom, lost a value, was
/// reordered, or owns a child that changed. Only a stream of events that is narrowed to the owner has these.
/// </summary>
public sealed record FieldChanged : GraphEvent
{
    internal FieldChanged(Atom target, Commit? commit, RelationType field)
        : base(target, commit) => Field = field;

    /// <summary>The field of the target that changed.</summary>
    public RelationType Field { get; }
}
