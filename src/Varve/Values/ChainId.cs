namespace Varve;

/// <summary>Names a chain: the bundles of one writer, each linked to the one before.</summary>
/// <param name="Medallion">The writer's random number.</param>
/// <param name="Start">The timestamp of the chain's first bundle.</param>
public readonly record struct ChainId(long Medallion, Timestamp Start)
{
    /// <summary>The medallion and the start in hex, joined by <c>@</c>.</summary>
    public override string ToString() => $"{Medallion:X11}@{Start.Microseconds:X13}";
}
