using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;

namespace Varve.Graphs;

/// <summary>The entities of a type, as objects, for LINQ. Each enumeration reads one moment, and builds new objects.</summary>
public sealed class ObjectQuery<[DynamicallyAccessedMembers(StoredTypes.Members)] T> : IEnumerable<T>
    where T : class
{
    private readonly Graph _graph;
    private readonly Expression<Func<T, bool>>[] _conditions;

    internal ObjectQuery(Graph graph, Expression<Func<T, bool>>[] conditions) => (_graph, _conditions) = (graph, conditions);

    /// <summary>The entities that it finds, to update or traverse.</summary>
    public IEnumerable<Entity<T>> Entities => Matches().Select(match => new Entity<T>(new Atom(_graph, match.Atom.Uid, match.Atom.Type)));

    /// <summary>Those that meet a condition. Comparing a member with a value, alone or joined to more by <c>&amp;&amp;</c>, uses the index.</summary>
    public ObjectQuery<T> Where(Expression<Func<T, bool>> condition) => new(_graph, [.. _conditions, condition ?? throw new ArgumentNullException(nameof(condition))]);

    /// <inheritdoc/>
    public IEnumerator<T> GetEnumerator() => Matches().Select(match => match.Instance.Value).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private IEnumerable<(Atom Atom, Lazy<T> Instance)> Matches()
    {
        (Graph still, EntityShape shape) = (_graph.Pinned(), Entity<T>.Shape);
        Func<T, bool>[] tests = [.. _conditions.Select(condition => condition.Compile(preferInterpretation: true))];
        foreach (Atom atom in IndexPlan.Candidates(still, shape, _conditions))
        {
            var instance = new Lazy<T>(() => (T)ObjectReader.Read(atom, shape, _graph));
            if (Array.TrueForAll(tests, test => test(instance.Value)))
                yield return (atom, instance);
        }
    }
}
