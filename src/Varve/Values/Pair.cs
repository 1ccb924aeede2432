namespace Varve;

/// <summary>Two addresses, in order. Containers and edges convert to their addresses by themselves.</summary>
/// <param name="Left">The first address.</param>
/// <param name="Right">The second address.</param>
public readonly record struct Pair(Muid Left, Muid Right)
{
    /// <summary>Both addresses, in parentheses.</summary>
    public override string ToString() => $"({Left}, {Right})";
}
