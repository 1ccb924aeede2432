namespace Varve;

/// <summary>An item of a <see cref="Sequence"/>, with the address that names it wherever it moves.</summary>
public sealed record SequenceItem
{
    internal SequenceItem(Muid id, Value value, Timestamp position, Timestamp? expiry) => (Id, Value, Position, Expiry) = (id, value, position, expiry);

    /// <summary>Its address.</summary>
    public Muid Id { get; }

    /// <summary>What it holds.</summary>
    public Value Value { get; }

    /// <summary>The time that it sorts by. While that lies ahead, the item is delayed.</summary>
    public Timestamp Position { get; }

    /// <summary>When it stops being present, if it ever does.</summary>
    public Timestamp? Expiry { get; }
}
