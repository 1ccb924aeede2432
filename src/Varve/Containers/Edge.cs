namespace Varve;

/// <summary>A directed link in a <see cref="Varve.Verb"/>. It has an address, so other edges, groups and properties can be about it.</summary>
public sealed record Edge
{
    internal Edge(Verb verb, Muid id, Pair ends, Value? value) => (Verb, Id, Source, Target, Value) = (verb, id, ends.Left, ends.Right, value);

    /// <summary>Its type.</summary>
    public Verb Verb { get; }

    /// <summary>Its address.</summary>
    public Muid Id { get; }

    /// <summary>The container or edge it leaves.</summary>
    public Muid Source { get; }

    /// <summary>The container or edge it reaches.</summary>
    public Muid Target { get; }

    /// <summary>What it carries, if anything.</summary>
    public Value? Value { get; }

    /// <summary>The edge's address.</summary>
    public static implicit operator Muid(Edge edge) => edge.Id;
}
