namespace Varve.Graphs;

/// <summary>One way in which a graph breaks its data model.</summary>
public sealed record Violation
{
    internal Violation(Uid? atom, RelationType? field, string rule, string message) => (Atom, Field, Rule, Message) = (atom, field, rule, message);

    /// <summary>The atom that breaks it, unless the whole graph does.</summary>
    public Uid? Atom { get; }

    /// <summary>Its field that does, if one.</summary>
    public RelationType? Field { get; }

    /// <summary>
    /// The rule: <c>required</c>, <c>single</c>, <c>type</c>, <c>set</c>, <c>count</c>, <c>unique</c>, <c>key</c>,
    /// <c>closed</c>, or a constraint's text.
    /// </summary>
    public string Rule { get; }

    /// <summary>All of that in a sentence.</summary>
    public string Message { get; }

    /// <summary>The value or atom at fault, for a rule that each is held to.</summary>
    internal object? Culprit { get; init; }

    /// <summary>How far a number is out of bounds.</summary>
    internal long Excess { get; init; }

    internal static long ExcessOf(long count, long? least, long? most) => Math.Max((least - count) ?? 0, (count - most) ?? 0);

    /// <summary>The message.</summary>
    public override string ToString() => Message;
}

/// <summary>A commit would have broken the data model, and was not made.</summary>
public sealed class DataModelException : VarveException
{
    private const int MostShown = 5;

    internal DataModelException(IReadOnlyList<Violation> violations)
        : base($"The data model refuses this. {string.Join(" ", violations.Take(MostShown))}{(violations.Count > MostShown ? $" There are {violations.Count - MostShown} more." : "")}") =>
        Violations = violations;

    /// <summary>Each thing that it would have broken.</summary>
    public IReadOnlyList<Violation> Violations { get; }
}
