using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Pipelines.Ops;

namespace Varve.GraphQL;

/// <summary>Filters, orders and pages. A filter becomes a pipeline's type, so it finds its atoms from the indexes as any pipeline does.</summary>
internal static class Selections
{
    /// <summary>What a field of values shows, of all that its relation leads to.</summary>
    private static readonly Op Shown = ~ValueTypes.Union[ValueTypes.Framed, ValueTypes.Nil];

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
        return page.Count <= most ? page : throw TooMany(most);
    }

    public static List<object?> ValuesOf(FieldCall call, FieldModel field, Atom atom)
    {
        List<object?> values = field.Read(atom);
        call.Frame.Budget.Spend(1 + values.Count);
        return values;
    }

    private static Op TypeOf(EntityModel entity, ItemMap filter) => Every(filter.Entries.SelectMany(entry => entry.Key switch
    {
        _ when entry.Value is null => entry.Key is "id" || entity.Fields.GetValueOrDefault((string)entry.Key!) is { Far: null, IsList: false, Scalar: "Boolean" } ? throw NullOperand(entry.Key) : [],
        "id" => [Z | UidOf | ContainedIn[new ItemSet(((ItemList)entry.Value!).Select(id => Uid.TryParse((string?)id, out Uid uid) ? uid : (object?)null).Where(uid => uid is not null))]],
        "and" => ((ItemList)entry.Value!).Select(part => TypeOf(entity, (ItemMap)part!)),
        "or" => [ValueTypes.Union.With(((ItemList)entry.Value!).Select(part => TypeOf(entity, (ItemMap)part!)))],
        "not" => [~TypeOf(entity, (ItemMap)entry.Value!)],
        _ => Clauses(entity.Fields[(string)entry.Key!], entry.Value!),
    }));

    private static IEnumerable<Op> Clauses(FieldModel field, object filter)
    {
        if (field is { Far: null, IsList: false, Shape: { IsMixed: false, MayHoldSeveral: false } })
            return Comparisons(Z | F[field.Relation.Name], field, filter);
        Op members = Z | (field.Far is null ? Fs[field.Relation.Name] : (field.IsIncoming ? Ins : Outs)[field.Relation, field.Far.Type]), shown = field.Far is null ? members | Filter[Shown] : members;
        return !field.IsList ? field.Far is null && filter is ItemMap { Count: 0 } ? [] : [Some(filter)] : ((ItemMap)filter).Entries.SelectMany(entry => entry.Key switch
        {
            _ when entry.Value is null => entry.Key is not "size" && field is { Far: null, Scalar: "Boolean" } ? throw NullOperand(entry.Key) : [],
            "any" => [Some(entry.Value)],
            "all" => [shown | All[TestOf(entry.Value)]],
            _ => Comparisons(shown | Length, null, entry.Value),
        });

        // The indexes know this form, and would not with a step between.
        Op Some(object part) => members | Any[field.Shape.IsMixed ? Every([TestOf(part), Shown]) : TestOf(part)];

        Op TestOf(object part) => field.Far is null ? Every(Comparisons(Z, field, part)) : TypeOf(field.Far, (ItemMap)part);
    }

    private static IEnumerable<Op> Comparisons(Op subject, FieldModel? field, object filter)
    {
        return filter is not ItemMap given ? [subject | EqualTo[filter]] : given.Entries.SelectMany(IEnumerable<Op> (entry) => entry.Key switch
        {
            _ when entry.Value is null => throw NullOperand(entry.Key),
            "eq" => [EqualTo[Stored(entry.Value)]],
            "in" => [ContainedIn[ItemList.Of(((ItemList)entry.Value).Select(Stored))]],
            "lt" => [Bounded(LessThan, entry.Value)],
            "le" => [Bounded(LessThanOrEqual, entry.Value)],
            "gt" => [Bounded(GreaterThan, entry.Value)],
            "ge" => [Bounded(GreaterThanOrEqual, entry.Value)],
            "between" => [Bounded(GreaterThanOrEqual, ((ItemMap)entry.Value)["min"]), Bounded(LessThanOrEqual, ((ItemMap)entry.Value)["max"])],
            _ => [(field?.AsText ?? ToText) | Contains[entry.Value]],
        }).Select(test => subject | test);

        object? Stored(object? operand) => field is null ? operand : field.Stored(operand);

        Op Bounded(Op comparison, object? bound) => field?.AsText is { } text ? text | comparison[bound] : comparison[Stored(bound)];
    }

    private static ApiException TooMany(int most) => new(FormattableString.Invariant(
        $"There are more than {most:N0} results. Ask for a page, with 'first' and 'offset'."))
    { Code = ErrorCodes.LimitExceeded };

    private static ApiException NullOperand(object? name) => new($"A filter cannot compare with null, as '{name}' does. Leave it out for no condition, or use 'not' to find what lacks a value.");

    private static Op Every(IEnumerable<Op> clauses) => clauses.SelectMany(clause => clause.Is(ValueTypes.Intersection) ? clause.Bound : new ItemList([clause])).ToList() is var all && all is [Op only] ? only : ValueTypes.Intersection.With(all);
}
