using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>A value that was made through a user's type.</summary>
internal sealed record UserValue(Op Type, object? Value) : ISized, IRecord
{
    private readonly (long Weight, int Depth) _size = Sizes.Of([Type, Value]);

    public long Weight => _size.Weight;

    public int Depth => _size.Depth;

    public ItemMap Parts() => ItemMap.Of(("type", Type.Bound[0]), ("value", Value));

    public override string ToString() => $"{Type.Bound[0]} {OpText.Brief(Value)}";
}

/// <summary>Compares types by their form. Tests cannot be compared, so the answer may be unknown.</summary>
internal static class Subtypes
{
    private static readonly string[] Apart = ["Nil", "Bool", "Int", "String", "Bytes", "Time", "Date", "Guid", "Decimal", "List", "Set", "Dict", "ET", "RT", "AET"];

    public static bool? Test(Call call, object? left, object? right)
    {
        call.Evaluation.Budget.Spend(1);
        return (left, right) switch
        {
            _ when !Composition.IsType(left) || !Composition.IsType(right) => throw new Misuse("It needs two types."),
            _ when left!.Equals(right) || right is Op { Name: "Any" } => true,
            (Op { Name: "SetOf" } tested, _) when tested.Bound.Any(Composition.IsTest) => null,
            (Op { Name: "SetOf" } listed, _) => listed.Bound.All(value => call.Evaluation.IsA(right, value)),
            (Op { Name: "Union" } union, _) => Every(union.Bound.Select(part => Part(part, right))),
            (_, Op { Name: "Intersection" } both) => Every(both.Bound.Select(part => Part(left, part))),
            (Op { Name: "Intersection" } both, _) when both.Bound.Any(part => Part(part, right) == true) => true,
            (_, Op { Name: "Union" } union) => union.Bound.Any(part => Part(left, part) == true) ? true : null,
            (AtomType, AtomType) => false,
            (AtomType type, Op { Name: "ET" or "RT" or "AET" or "RAE" }) => call.Evaluation.IsA(right, new AbstractAtom(type, default)),
            (Op { Name: "Email" }, Op { Name: "String" }) or (Op { Name: "ET" or "RT" or "AET" }, Op { Name: "RAE" }) => true,
            (Op first, Op { Bound: [] } second) when Apart.Append("Any").Contains(first.Name) && Apart.Contains(second.Name) => first.Name == second.Name,
            _ => null,
        };

        bool? Part(object? first, object? second) => Composition.IsType(first) && Composition.IsType(second) ? Test(call, first, second) : null;
    }

    private static bool? Every(IEnumerable<bool?> answers) => answers.Aggregate((bool?)true, (all, answer) => all & answer);
}
