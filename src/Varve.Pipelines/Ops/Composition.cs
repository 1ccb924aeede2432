using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>What <c>|</c>, <c>&amp;</c> and the comparisons mean, in C# and in text alike.</summary>
internal static class Composition
{
    public static Op Db { get; } = Variable("db");

    public static Op Given(object? value) => value is Op { IsClosed: true } closed ? closed : new Op(Operator.Given, new ItemList([value]), null);

    public static Op Variable(string name) => new(Operator.Variable, new ItemList([name]), null);

    public static bool IsType(object? value) => value is AtomType or Op { IsType: true };

    /// <summary>Whether it is a function that answers true or false, with or without a leading <c>Z</c>.</summary>
    public static bool IsTest(object? value) => value is Op { IsClosed: false, Chain: [.., var last] }
        && (last.Operator!.Traits.HasFlag(Traits.Test) || last.Is(Ops.Func) || last.Is(Ops.Lambda));

    public static Op Pipe(object? left, object? right, Place? place = null)
    {
        if (right is Database || Db.Equals(right as Op))
            return Pipe(left, Ops.Into[right].At(place));
        if (IsType(left) && IsType(right))
            return Joined(ValueTypes.Union, left, right);
        if (right is not (AtomType or Op { IsClosed: false }))
            throw new Misuse($"An operator must follow '|', and this is {OpText.Describe(right)}.");

        // A type is a value to the operator after it, and a test to the value before it.
        Op first = left is Op op && op.Operator is not { Includes: not null, IsAlsoFunction: false } ? op : Given(left);
        Op then = right is Op next && (!next.IsType || next.Operator is { IsAlsoFunction: true } || (next.Operator is null && first.Equals(Ops.Z))) ? next : Ops.IsA[right].At(place);

        // However it was grouped, it must mean what its text will.
        return first.Chain[0].Equals(Ops.Z) && then.Chain.Skip(1).Any(step => step.IsType) ? then.Chain.Aggregate(first, (chain, step) => Pipe(chain, step)) : new Op([.. first.Chain, .. then.Chain]);
    }

    /// <summary>A step applied to a value, which may itself be an operator.</summary>
    public static Op Applied(Op function, object? input) => Pipe(Given(input), function);

    /// <summary>A union or intersection, kept flat so that a long one is not a deep one.</summary>
    public static Op Joined(Op joiner, object? left, object? right) => joiner.With([.. Parts(joiner, left), .. Parts(joiner, right)]);

    /// <summary>Where the right side is a function too, both are applied to the same input.</summary>
    public static Op Compared(object? left, Op comparison, object? right)
    {
        if (left is not Op { IsClosed: false, IsType: false } first || right is not Op { IsClosed: false, IsType: false })
            return Pipe(left, comparison[right]);
        Op both = Ops.Project[ItemList.Of(left, right)] | Ops.Reduce[comparison];
        return first.Chain[0].Equals(Ops.Z) ? ValueTypes.Is[both] : both;
    }

    private static ItemList Parts(Op joiner, object? type) => type is Op { Bound.Count: > 1 } op && op.Is(joiner) ? op.Bound : new ItemList([type]);
}
