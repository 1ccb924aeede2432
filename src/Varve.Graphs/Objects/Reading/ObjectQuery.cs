using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;

namespace Varve.Graphs;

/// <summary>An entity that cannot be read as an object, and why.</summary>
public sealed class UnreadableEntity
{
    internal UnreadableEntity(Atom atom, MappingException error) => (Atom, Error) = (atom, error);

    /// <summary>The entity, whose fields can still be read and mended one by one.</summary>
    public Atom Atom { get; }

    /// <summary>What reading it throws.</summary>
    public MappingException Error { get; }

    /// <summary>The entity and the error's message.</summary>
    public override string ToString() => $"{Atom}: {Error.Message}";
}

/// <summary>
/// The entities of a type, as objects, for LINQ. Each enumeration reads one moment, and builds new objects.
/// An entity that cannot be read throws, unless the members that can be read show that it does not meet a condition.
/// </summary>
public sealed class ObjectQuery<[DynamicallyAccessedMembers(StoredTypes.Members)] T> : IEnumerable<T>
    where T : class
{
    private readonly Graph _graph;
    private readonly Expression<Func<T, bool>>[] _conditions;

    internal ObjectQuery(Graph graph, Expression<Func<T, bool>>[] conditions) => (_graph, _conditions) = (graph, conditions);

    /// <summary>The entities that it finds, to update or traverse.</summary>
    public IEnumerable<Entity<T>> Entities =>
        Matches(builds: _conditions.Length > 0)
            .Select(match => match.IsInDoubt ? throw Failure(match) : new Entity<T>(match.Atom));

    /// <summary>The objects that it finds, skipping the entities that cannot be read.</summary>
    public IEnumerable<T> Readable => Matches().Select(match => match.Instance).OfType<T>();

    /// <summary>The entities that <see cref="Readable"/> skips.</summary>
    public IEnumerable<UnreadableEntity> Unreadable =>
        Matches().Where(match => match.Error is not null).Select(match => new UnreadableEntity(match.Atom, match.Error!));

    /// <summary>Those that meet a condition. Comparing a member with a value, alone or joined to more by <c>&amp;&amp;</c>, uses the index.</summary>
    public ObjectQuery<T> Where(Expression<Func<T, bool>> condition) => new(_graph, [.. _conditions, condition ?? throw new ArgumentNullException(nameof(condition))]);

    /// <inheritdoc/>
    public IEnumerator<T> GetEnumerator() =>
        Matches().Select(match => match.Instance ?? throw Failure(match)).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static MappingException Failure(Match match) =>
        new(
            match.Error!.Type,
            match.Error.Member,
            $"{match.Error.Problem} To skip such entities as {match.Atom}, use Readable.",
            match.Error);

    private IEnumerable<Match> Matches(bool builds = true)
    {
        Graph still = _graph.Pinned();
        Func<T, bool>[] tests = [.. _conditions.Select(Conditions.Compile)];
        foreach (EntityShape shape in Entity<T>.Family.Shapes)
        {
            var partial = new Lazy<PartialTest>(() => new PartialTest(still, _graph, shape, _conditions));
            foreach (Atom candidate in IndexPlan.Candidates(still, shape, _conditions))
            {
                var match = new Match(new Atom(_graph, candidate.Uid, shape.Type));
                match = builds ? Built(match, still, shape) : match;
                bool? meets = match.Error is null
                    ? Array.TrueForAll(tests, test => test(match.Instance!))
                    : partial.Value.Of(candidate.Uid);
                if (meets != false)
                    yield return match with { IsInDoubt = meets is null };
            }
        }
    }

    private Match Built(Match match, Graph still, EntityShape shape)
    {
        try
        {
            return match with { Instance = (T)new ObjectReader(still, _graph).Read(match.Atom.Uid, shape).Instance };
        }
        catch (MappingException error)
        {
            return match with { Error = error };
        }
    }

    private readonly record struct Match(
        Atom Atom, T? Instance = null, MappingException? Error = null, bool IsInDoubt = false);
}
