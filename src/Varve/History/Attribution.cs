namespace Varve;

/// <summary>An entry of a container, and the commit that wrote it.</summary>
public sealed record Attribution
{
    internal Attribution(Subject subject, Value? value, Commit commit) => (Subject, Value, Commit) = (subject, value, commit);

    /// <summary>Which entry it is.</summary>
    public Subject Subject { get; }

    /// <summary>What it holds, if its kind of container holds values.</summary>
    public Value? Value { get; }

    /// <summary>The commit that wrote it. Moving an item does not change this.</summary>
    public Commit Commit { get; }
}
