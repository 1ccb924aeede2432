using System.Linq.Expressions;

namespace Varve.Graphs;

/// <summary>Makes a query's conditions runnable.</summary>
internal static class Conditions
{
    /// <summary>
    /// Interpreting starts far sooner, but cannot hold a span, and C# binds an array's <c>Contains</c> to one.
    /// </summary>
    public static TDelegate Compile<TDelegate>(Expression<TDelegate> condition)
    {
        var spans = new SpanFinder();
        spans.Visit(condition);
        return condition.Compile(preferInterpretation: !spans.Found);
    }

    private sealed class SpanFinder : ExpressionVisitor
    {
        public bool Found { get; private set; }

        public override Expression? Visit(Expression? node)
        {
            Found |= node?.Type.IsByRefLike == true;
            return base.Visit(node);
        }
    }
}
