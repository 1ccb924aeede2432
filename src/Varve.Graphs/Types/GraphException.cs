namespace Varve.Graphs;

/// <summary>Something was asked of a graph that it cannot do or does not have. Nothing was changed.</summary>
public sealed class GraphException : VarveException
{
    internal GraphException(string message)
        : base(message)
    {
    }
}
