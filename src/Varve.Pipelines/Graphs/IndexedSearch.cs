using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>
/// Finds the atoms that may be in a type, or that its test may fail on, from the indexes. It may find too many, and
/// never too few.
/// </summary>
internal static class IndexedSearch
{
    public static IEnumerable<Atom> Candidates(Graph graph, object? type) => Narrowed(graph, type, Universe(graph, type));

    /// <summary>The atom types to look through. Transactions, delegates and the root count only where named.</summary>
    public static AtomType[] Universe(Graph graph, object? type) =>
        TypesIn(graph, type) ?? [.. AllTypes(graph).Union(NamedIn(graph, type))];

    /// <summary>The atom types outside which a type has no member; null if there are none such.</summary>
    private static AtomType[]? TypesIn(Graph graph, object? type) => type switch
    {
        AtomType only => [only],
        Op { Name: "TX" } => [AtomType.Transaction],
        Op { Name: "Is" or "Optional", Bound: [var inner] } => TypesIn(graph, inner),
        Op op when op.Is(ValueTypes.Intersection) => op.Bound.Select(part => TypesIn(graph, part)).OfType<AtomType[]>().MinBy(types => types.Length),
        Op op when op.Is(ValueTypes.Union) && op.Bound.Select(part => TypesIn(graph, part)).ToList() is var parts && !parts.Contains(null) => [.. parts.SelectMany(part => part!).Distinct()],
        Op { Name: "ET" or "RT" or "AET" } op => [.. AllTypes(graph).Where(each => each.ToString().StartsWith(op.Name + ".", StringComparison.Ordinal))],
        _ => null,
    };

    private static AtomType[] AllTypes(Graph graph) => graph.Read<AtomType[]>(slice => [.. slice.Catalog.VertexTypes, .. slice.Catalog.RelationTypes]);

    private static IEnumerable<AtomType> NamedIn(Graph graph, object? type) =>
        type is Op { Name: "Union" or "Intersection" or "Is" or "Optional" } joined
            ? joined.Bound.SelectMany(part => NamedIn(graph, part))
            : TypesIn(graph, type) ?? [];

    private static IEnumerable<Atom> Narrowed(Graph graph, object? type, AtomType[] known)
    {
        AtomType[] types = TypesIn(graph, type) ?? known;
        return ByField(graph, type, types) ?? types.SelectMany(graph.All);
    }

    private static IEnumerable<Atom>? ByField(Graph graph, object? type, AtomType[] types)
    {
        if (type is Op union && union.Is(ValueTypes.Union))
            return union.Bound.Select(part => TypesIn(graph, part) is null ? ByField(graph, part, types) : Narrowed(graph, part, types)).ToList() is var parts && !parts.Contains(null) ? parts.SelectMany(part => part!).Distinct() : null;

        List<object?> clauses = ClausesOf(type);
        List<Condition> conditions = [.. clauses.SelectMany(ConditionsIn).OrderBy(MayFail)];
        return clauses.Select(clause => ByUid(graph, clause)?.Where(IsSought)).FirstOrDefault(found => found is not null)
            ?? Found(conditions.Find(condition => condition.Among is not null))
            ?? clauses.Select(ByParts).FirstOrDefault(found => found is not null)
            ?? Found(RangeIn(conditions));

        bool IsSought(Atom atom) => types.Contains(atom.Type);

        bool MayFail(Condition condition) => condition.ReadsOne && SeveralValues.ArePossible(graph, condition.Field);

        IEnumerable<Atom>? ByParts(object? clause) =>
            clause is Op { Name: "Union" } ? ByField(graph, clause, types) : ByNeighbour(graph, clause)?.Where(IsSought);

        // F fails on a field with several values, whatever they are. A scan would meet those, so this must too.
        IEnumerable<Atom>? Found(Condition? condition)
        {
            if (condition is null)
                return null;
            IEnumerable<Atom> matching = types.SelectMany(each => condition.Matching(graph, each));
            return MayFail(condition)
                ? SeveralValues.Holders(graph, condition.Field).Where(IsSought).Union(matching)
                : matching;
        }
    }

    // A range with two ends is likely to hold less than one that is open.
    private static Condition? RangeIn(List<Condition> bounds) => bounds.Where(low => low.Least is not null)
        .Select(low => bounds.Find(high => Closes(high, low)) is { } high ? low with { Most = high.Most } : null).FirstOrDefault(range => range is not null) ?? bounds.FirstOrDefault();

    // Two bounds make one range if they are of one kind, and about one value.
    private static bool Closes(Condition high, Condition low) =>
        high.Most is { } most && high.Field == low.Field && ReferenceEquals(high.OfSome, low.OfSome) && ValueOrder.Compare(most, low.Least!.Value) is not null;

    private static IEnumerable<Atom>? ByUid(Graph graph, object? clause) =>
        StepsOf(clause) is [{ Name: "uid", Bound: [] }, { Bound: [var operand] } test] && (test.Is(Ops.EqualTo) ? [operand] : test.Is(Ops.ContainedIn) ? operand as ItemList : (IEnumerable<object?>?)null) is { } uids
            ? uids.OfType<Uid>().Distinct().Select(uid => graph.Find(uid)).OfType<Atom>()
            : null;

    // What has a neighbour of some kind is found by finding those, and walking back.
    private static IEnumerable<Atom>? ByNeighbour(Graph graph, object? clause) =>
        StepsOf(clause) is [{ Name: "Outs" or "Ins", Bound: [RelationType relation, AtomType far] } step, { Name: "any", Bound: [var test] }] && Composition.IsType(test)
            ? ByField(graph, test, [far])?.SelectMany(found => step.Is(Ops.Outs) ? found.Ins(relation) : found.Outs(relation)).Distinct()
            : null;

    private static List<object?> ClausesOf(object? type) => type is Op both && both.Is(ValueTypes.Intersection) ? [.. both.Bound] : [type];

    // Is[f] tests f of the value, as Z | f does.
    private static Op[] StepsOf(object? clause) => (clause is Op { Bound: [Op inner] } test && test.Is(ValueTypes.Is) ? inner.Chain : (clause as Op)?.Chain ?? []) is var steps
        && steps is [var first, .. var rest] && first.Equals(Ops.Z) ? rest : steps;

    private static IEnumerable<Condition> ConditionsIn(object? clause) => (StepsOf(clause) switch
    {
        [{ Name: "F", Bound: [string name] }, var comparison] when ConditionOf(name, comparison) is { } one =>
            [one with { ReadsOne = true }],
        [{ Name: "Fs", Bound: [string name] }, { Name: "contains" } test] => [ConditionOf(name, Ops.EqualTo.With(test.Bound))],
        [{ Name: "Fs", Bound: [string name] }, { Name: "any", Bound: [var test] } some] when NeverFails(test) =>
            ClausesOf(test).Select(part => StepsOf(part) is [var comparison] && ConditionOf(name, comparison) is { } condition ? condition with { OfSome = some } : null),
        _ => (IEnumerable<Condition?>)[],
    }).OfType<Condition>();

    // Outside a type, to order values of two kinds is an error.
    private static bool NeverFails(object? test) =>
        Composition.IsType(test) || test is Op { Name: "equals" or "contained_in" };

    private static Condition? ConditionOf(string field, Op comparison)
    {
        if (comparison.Bound is not [var operand])
            return null;
        if (comparison.Is(Ops.EqualTo) || (comparison.Is(Ops.ContainedIn) && operand is ItemList))
        {
            List<Value?> values = [.. (comparison.Is(Ops.EqualTo) ? [operand] : (IEnumerable<object?>)operand!).Select(Indexed)];
            return values.Contains(null) ? null : new Condition(field, [.. values.Select(value => value!.Value)], null, null);
        }

        return Indexed(operand) is not { } bound || ValueOrder.Compare(bound, bound) is null ? null
            : comparison.Is(Ops.GreaterThan) || comparison.Is(Ops.GreaterThanOrEqual) ? new Condition(field, null, bound, null)
            : comparison.Is(Ops.LessThan) || comparison.Is(Ops.LessThanOrEqual) ? new Condition(field, null, null, bound)
            : null;
    }

    private static Value? Indexed(object? operand) => operand is null or Muid ? default(Value?) : Data.Scalar(operand);

    private sealed record Condition(RelationType Field, Value[]? Among, Value? Least, Value? Most)
    {
        /// <summary>The test that some one value of a list must pass, if this is part of one.</summary>
        public Op? OfSome { get; init; }

        /// <summary>Whether the field is read with <c>F</c>.</summary>
        public bool ReadsOne { get; init; }

        public IEnumerable<Atom> Matching(Graph graph, AtomType type) => Among is null
            ? graph.WhereBetween(type, Field, Least, Most)
            : Among.SelectMany(value => graph.Where(type, Field, value)).Distinct();
    }
}
