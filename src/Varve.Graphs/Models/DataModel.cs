namespace Varve.Graphs;

/// <summary>How many things a field holds.</summary>
public enum Cardinality
{
    /// <summary>Exactly one.</summary>
    One,

    /// <summary>One, or none.</summary>
    Optional,

    /// <summary>Any number, each once.</summary>
    Set,

    /// <summary>Any number, in order.</summary>
    List,
}

/// <summary>What one field must hold.</summary>
/// <param name="Field">Its name.</param>
/// <param name="Type">What each of its values or targets must be.</param>
/// <param name="Cardinality">How many it holds.</param>
public sealed record FieldRule(RelationType Field, DataType Type, Cardinality Cardinality = Cardinality.One)
{
    /// <summary>Whether no two atoms of the type may share a value or target in it.</summary>
    public bool Unique { get; init; }

    /// <summary>
    /// Whether it is its entity's identity: unique, never changed, and one entity on all replicas that make it.
    /// </summary>
    public bool IsKey { get; init; }

    /// <summary>The fewest that a set or list may hold.</summary>
    public long? Least { get; init; }

    /// <summary>The most that a set or list may hold.</summary>
    public long? Most { get; init; }

    /// <summary>Its line in a model's text.</summary>
    public override string ToString() => ModelText.Write(this);
}

/// <summary>What the atoms of an entity or relation type must have.</summary>
/// <param name="Type">The type.</param>
/// <param name="Fields">The rules of its fields.</param>
/// <param name="Closed">Whether it may have no other field.</param>
public sealed record TypeRule(AtomType Type, IReadOnlyList<FieldRule> Fields, bool Closed = false)
{
    internal FieldRule? Key => Fields.FirstOrDefault(rule => rule.IsKey);

    /// <summary>Rules are equal if they say the same.</summary>
    public bool Equals(TypeRule? other) => other is not null && (Type, Closed) == (other.Type, other.Closed) && Fields.SequenceEqual(other.Fields);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Type, Closed, Fields.Count);
}

/// <summary>A rule about the whole graph. Its cases are the records nested in it.</summary>
public abstract record Constraint
{
    private protected Constraint()
    {
    }

    /// <summary>Its line in a model's text.</summary>
    public sealed override string ToString() => ModelText.Write(this);

    /// <summary>How many entities a type may have. A null leaves that end open.</summary>
    public sealed record Count(EntityType Type, long? Least, long? Most) : Constraint;

    /// <summary>Relations of a type never lead back to where they began.</summary>
    public sealed record Acyclic(RelationType Type) : Constraint;

    /// <summary>A predicate that the program registers under this name. Code is never stored, so a process that has not registered it passes it.</summary>
    public sealed record Check(string Name) : Constraint;

    /// <summary>The text of a pure pipeline that must answer true of the graph. A process that has not asked Varve.Pipelines to check these passes it.</summary>
    public sealed record Holds(string Pipeline) : Constraint;
}

/// <summary>The rules of a graph, as data. It is stored in the database as its text, and so is versioned and synced with the rest.</summary>
public sealed class DataModel
{
    /// <summary>A model of these rules.</summary>
    /// <exception cref="GraphException">A type or a field has two rules.</exception>
    public DataModel(IEnumerable<TypeRule> types, IEnumerable<Constraint>? constraints = null)
    {
        (Types, Constraints) = ([.. types], [.. constraints ?? []]);
        IEnumerable<string> subjects = Types.SelectMany(type => type.Fields.Select(rule => $"The field '{rule.Field.Name}' of {type.Type}").Prepend(type.Type.ToString()));
        if (subjects.CountBy(subject => subject).FirstOrDefault(subject => subject.Value > 1).Key is { } repeated)
            throw new GraphException($"{repeated} has two rules. Join them into one.");
        if (Types.FirstOrDefault(type => type.Type.Kind is not (AtomKind.Entity or AtomKind.Relation)) is { } odd)
            throw new GraphException($"{odd.Type} cannot have rules: only entity and relation types can.");
        foreach (TypeRule type in Types)
            KeyRules.Check(type);
    }

    /// <summary>The rules of each type that has any.</summary>
    public IReadOnlyList<TypeRule> Types { get; }

    /// <summary>The rules about the whole graph.</summary>
    public IReadOnlyList<Constraint> Constraints { get; }

    /// <summary>Reads the text that <see cref="ToString"/> gives.</summary>
    /// <exception cref="InvalidInputException">It is no model.</exception>
    public static DataModel Parse(string text) => Tokens.Whole(text, ModelText.Read);

    /// <summary>Text that parses back to the same model.</summary>
    public override string ToString() => ModelText.Write(this);

    internal FieldRule? KeyOf(AtomType type) => Types.FirstOrDefault(rule => rule.Type == type)?.Key;
}
