using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Pipelines.Ops;

namespace Varve.GraphQL;

/// <summary>Filters, orders and pages. A filter becomes a pipeline's type, so it finds its atoms from the indexes as any pipeline does.</summary>
internal static class Selections
{
    public static IEnumerable<Atom> Matching(FieldCall call, EntityModel entity, object? filter) =>
        ((IEnumerable<object?>)call.Frame.Evaluation.Apply(All[filter is ItemMap given ? entity.Type & TypeOf(entity, given) : (object)entity.Type], call.Graph)!).Cast<Atom>();

    public static IEnumerable<Atom> Filtered(FieldCall call, EntityModel entity, IEnumerable<Atom> atoms) =>
        call.Arguments.GetValueOrDefault("filter") is ItemMap filter && TypeOf(entity, filter) is var type ? atoms.Where(atom => call.Frame.Evaluation.IsA(type, atom)) : atoms;

    public static List<Atom> Page(FieldCall call, EntityModel entity, IEnumerable<Atom> atoms)
    {
        (int? first, int offset, int most) = (call.Argument<int?>("first"), call.Argument<int>("offset"), call.Frame.Operation.Options.MostPageSize);
        if (first < 0 || first > most || offset < 0)
            throw new ApiException(FormattableString.Invariant($"'first' must be from 0 to {most:N0}, and 'offset' may not be negative."));
        IOrderedEnumerable<Atom>? sorted = null;
        for (var order = call.Arguments.GetValueOrDefault("order") as ItemMap; order is not null; order = order.GetValueOrDefault("then") as ItemMap)
        {
            (object? up, object? down) = (order.GetValueOrDefault("asc"), order.GetValueOrDefault("desc"));
            FieldModel field = (up is null) != (down is null) ? entity.Fields[(string)(up ?? down)!] : throw new ApiException("An order needs either 'asc' or 'desc'.");

            // What lacks the field comes last, whichever the direction.
            var comparer = Comparer<object?>.Create((left, right) => left is null || right is null ? (left is null).CompareTo(right is null) : Equality.Compare(left, right) * (up is null ? -1 : 1));
            sorted = sorted?.ThenBy(KeyOf, comparer) ?? atoms.OrderBy(KeyOf, comparer);
            object? KeyOf(Atom atom) => ValuesOf(call, field, atom).FirstOrDefault();
        }

        List<Atom> page = [.. (sorted ?? atoms).Skip(offset).Take(first ?? (most + 1))];
        return page.Count <= most ? page : throw new ApiException(FormattableString.Invariant($"There are more than {most:N0} results. Ask for a page, with 'first' and 'offset'."));
    }

    public static List<object?> ValuesOf(FieldCall call, FieldModel field, Atom atom)
    {
        List<object?> values = field.Read(atom);
        call.Frame.Budget.Spend(1 + values.Count);
        return values;
    }

    private static Op TypeOf(EntityModel entity, ItemMap filter) => Every(filter.Entries.Where(entry => entry.Value is not null).SelectMany(entry => entry.Key switch
    {
        "id" => [Z | UidOf | ContainedIn[new ItemSet(((ItemList)entry.Value!).Select(id => Uid.TryParse((string?)id, out Uid uid) ? uid : (object?)null).Where(uid => uid is not null))]],
        "and" => ((ItemList)entry.Value!).Select(part => TypeOf(entity, (ItemMap)part!)),
        "or" => [ValueTypes.Union.With(((ItemList)entry.Value!).Select(part => TypeOf(entity, (ItemMap)part!)))],
        "not" => [~TypeOf(entity, (ItemMap)entry.Value!)],
        _ => Clauses(entity.Fields[(string)entry.Key!], entry.Value!),
    }));

    private static IEnumerable<Op> Clauses(FieldModel field, object filter)
    {
        if (field is { Far: null, IsList: false })
            return Comparisons(Z | F[field.Relation.Name], field.Stored, filter);
        Op members = Z | (field.Far is null ? Fs[field.Relation.Name] : (field.IsIncoming ? Ins : Outs)[field.Relation, field.Far.Type]);
        return !field.IsList ? [members | Any[TestOf(filter)]] : ((ItemMap)filter).Entries.Where(entry => entry.Value is not null).SelectMany(entry => entry.Key switch
        {
            "any" => [members | Any[TestOf(entry.Value!)]],
            "all" => [members | All[TestOf(entry.Value!)]],
            _ => Comparisons(members | Length, size => size, entry.Value!),
        });

        Op TestOf(object part) => field.Far is null ? Every(Comparisons(Z, field.Stored, part)) : TypeOf(field.Far, (ItemMap)part);
    }

    private static IEnumerable<Op> Comparisons(Op subject, Func<object?, object?> stored, object filter) => filter is not ItemMap given ? [subject | EqualTo[filter]]
        : given.Entries.Where(entry => entry.Value is not null).SelectMany(IEnumerable<Op> (entry) => entry.Key switch
        {
            "eq" => [EqualTo[stored(entry.Value)]],
            "in" => [ContainedIn[ItemList.Of(((ItemList)entry.Value!).Select(stored))]],
            "lt" => [LessThan[stored(entry.Value)]],
            "le" => [LessThanOrEqual[stored(entry.Value)]],
            "gt" => [GreaterThan[stored(entry.Value)]],
            "ge" => [GreaterThanOrEqual[stored(entry.Value)]],
            "between" => [GreaterThanOrEqual[stored(((ItemMap)entry.Value!)["min"])], LessThanOrEqual[stored(((ItemMap)entry.Value!)["max"])]],
            _ => [ToText | Contains[entry.Value]],
        }).Select(test => subject | test);

    private static Op Every(IEnumerable<Op> clauses) => clauses.SelectMany(clause => clause.Is(ValueTypes.Intersection) ? clause.Bound : new ItemList([clause])).ToList() is var all && all is [Op only] ? only : ValueTypes.Intersection.With(all);
}
