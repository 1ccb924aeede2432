using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Finds the atoms that may be in a type, from the indexes. It may find too many, and never too few.</summary>
internal static class IndexedSearch
{
    public static IEnumerable<Atom> Candidates(Graph graph, object? type) => Narrowed(graph, type, null) ?? graph.All();

    /// <summary>The atom types outside which a type has no member; null if there are none such.</summary>
    public static AtomType[]? TypesIn(Graph graph, object? type) => type switch
    {
        AtomType only => [only],
        Op op when op.Is(ValueTypes.Intersection) => op.Bound.Select(part => TypesIn(graph, part)).OfType<AtomType[]>().MinBy(types => types.Length),
        Op op when op.Is(ValueTypes.Union) && op.Bound.Select(part => TypesIn(graph, part)).ToList() is var parts && !parts.Contains(null) => [.. parts.SelectMany(part => part!).Distinct()],
        Op { Name: "ET" or "RT" or "AET" } op => [.. AllTypes(graph).Where(each => each.ToString().StartsWith(op.Name + ".", StringComparison.Ordinal))],
        _ => null,
    };

    public static AtomType[] AllTypes(Graph graph) => graph.Read<AtomType[]>(slice => [.. slice.Catalog.VertexTypes, .. slice.Catalog.RelationTypes]);

    private static IEnumerable<Atom>? Narrowed(Graph graph, object? type, AtomType[]? known)
    {
        AtomType[]? types = TypesIn(graph, type) ?? known;
        return ByField(graph, type, types) ?? types?.SelectMany(graph.All);
    }

    private static IEnumerable<Atom>? ByField(Graph graph, object? type, AtomType[]? types)
    {
        if (type is Op union && union.Is(ValueTypes.Union))
            return union.Bound.Select(part => Narrowed(graph, part, types)).ToList() is var parts && !parts.Contains(null) ? parts.SelectMany(part => part!).Distinct() : null;

        List<object?> clauses = type is Op both && both.Is(ValueTypes.Intersection) ? [.. both.Bound] : [type];
        List<Condition> conditions = [.. clauses.Select(ConditionIn).OfType<Condition>()];
        if ((conditions.Find(condition => condition.Among is not null) ?? conditions.FirstOrDefault()) is not { } best)
            return clauses.Where(clause => clause is Op { Name: "Union" }).Select(clause => ByField(graph, clause, types)).FirstOrDefault(found => found is not null);

        // Two bounds on one field make one range, if they are of one kind.
        List<Condition> bounds = conditions.FindAll(other => other.Field == best.Field && other.Among is null && best.Among is null && ValueOrder.Compare((other.Least ?? other.Most)!.Value, (best.Least ?? best.Most)!.Value) is not null);
        return (types ?? AllTypes(graph)).SelectMany(each => best.Among?.SelectMany(value => graph.Where(each, best.Field, value)).Distinct()
            ?? graph.WhereBetween(each, best.Field, bounds.Find(bound => bound.Least is not null)?.Least, bounds.Find(bound => bound.Most is not null)?.Most));
    }

    private static Condition? ConditionIn(object? clause)
    {
        // Is[f] tests f of the value, as Z | f does.
        Op[] steps = clause is Op { Bound: [Op inner] } test && test.Is(ValueTypes.Is) ? inner.Chain : (clause as Op)?.Chain ?? [];
        if ((steps is [var first, .. var rest] && first.Equals(Ops.Z) ? rest : steps) is not [{ Bound: [string name] } field, { Bound: [var operand] } comparison] || !field.Is(Ops.F))
            return null;

        if (comparison.Is(Ops.EqualTo) || (comparison.Is(Ops.ContainedIn) && operand is ItemList))
        {
            List<Value?> values = [.. (comparison.Is(Ops.EqualTo) ? [operand] : (IEnumerable<object?>)operand!).Select(Indexed)];
            return values.Contains(null) ? null : new Condition(name, [.. values.Select(value => value!.Value)], null, null);
        }

        return Indexed(operand) is not { } bound || ValueOrder.Compare(bound, bound) is null ? null
            : comparison.Is(Ops.GreaterThan) || comparison.Is(Ops.GreaterThanOrEqual) ? new Condition(name, null, bound, null)
            : comparison.Is(Ops.LessThan) || comparison.Is(Ops.LessThanOrEqual) ? new Condition(name, null, null, bound)
            : null;
    }

    private static Value? Indexed(object? operand) => operand is null or Muid ? default(Value?) : Data.Scalar(operand);

    private sealed record Condition(RelationType Field, Value[]? Among, Value? Least, Value? Most);
}
