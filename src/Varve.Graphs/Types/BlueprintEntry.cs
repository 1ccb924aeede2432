namespace Varve.Graphs;

/// <summary>A line of the blueprint: a type, or for a relation a triple of types.</summary>
public sealed record BlueprintEntry
{
    /// <summary>An entity or attribute type.</summary>
    public BlueprintEntry(AtomType type) => Type = type;

    /// <summary>Relations of a type, from atoms of one type to atoms of another.</summary>
    public BlueprintEntry(AtomType source, RelationType type, AtomType target) => (Source, Type, Target) = (source, type, target);

    /// <summary>The type.</summary>
    public AtomType Type { get; }

    /// <summary>For a triple, the type of its source.</summary>
    public AtomType? Source { get; }

    /// <summary>For a triple, the type of its target.</summary>
    public AtomType? Target { get; }

    /// <summary>The entry of a type.</summary>
    public static implicit operator BlueprintEntry(AtomType type) => new(type);

    /// <summary>The type, or the three with spaces between.</summary>
    public override string ToString() => Source is null ? Type.ToString() : $"{Source} {Type} {Target}";

    /// <summary>Null for a key that this version cannot read, which a peer may have written.</summary>
    internal static BlueprintEntry? TryParse(string text)
    {
        try
        {
            return Tokens.Whole(text, tokens => AtomType.Read(tokens) is var first && tokens.AtEnd
                ? new BlueprintEntry(first)
                : new BlueprintEntry(first, AtomType.Read(tokens) as RelationType ?? throw tokens.Expected("a relation type"), AtomType.Read(tokens)));
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }
}
