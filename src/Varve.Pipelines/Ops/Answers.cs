namespace Varve.Pipelines;

/// <summary>
/// Finds an "or" that is really a pipe. <c>|</c> unites only types, so between other tests it hands the first one's
/// true or false to the second, which would then say no to everything.
/// </summary>
internal static class Answers
{
    /// <summary>The test whose answer a step of a chain is given; null if a Boolean there is only data.</summary>
    public static Op? SourceBefore(Op chain, int index)
    {
        while (index > 0 && IsPassive(chain.Chain[index - 1]))
            index--;
        if (index == 0)
            return null;

        Op source = chain.Chain[index - 1];
        return AlwaysAnswers(source) || source.Is(Ops.Func) ? source : null;
    }

    /// <summary>Whether a step would take a test's answer without failing, yet has nothing to do with one.</summary>
    public static bool AreWasted(Op test, Op step) =>
        AlwaysAnswers(test) && (Compares(step) || step.IsType || step.Is(Ops.GetIn)) && !Concerns(step);

    /// <summary>Whether a chain pipes a type, as a value, into a test, as <c>ET.Film | (F.year == 1980)</c> does.</summary>
    public static bool TestsType(Op chain, object? input) =>
        chain.Chain[0].Operator == Operator.Given && Composition.IsType(input) && AlwaysAnswers(chain.Chain[^1]);

    public static PipelineException Misused(Op test, Op step, object answer, string problem) =>
        Hinted(step, answer, $"{problem} The | before it passes on the answer of {OpText.Brief(test)}.");

    public static PipelineException Hinted(Op step, object? input, string problem)
    {
        const string Hint = "For \"or\", start each test with Z and put it in parentheses, "
            + "as in (Z | F.year == 1980) | (Z | F.year == 1981).";
        return PipelineException.Of(step, input, new Misuse($"{problem} {Hint}"));
    }

    private static bool IsPassive(Op step) => step.Equals(Ops.Z) || step.Is(Ops.Identity);

    private static bool AlwaysAnswers(Op step) => step switch
    {
        { Name: "lambda", Bound: [_, Op body] } => AlwaysAnswers(body.Chain[^1]),

        // This is how two functions of one input are compared.
        { Name: "reduce", Bound: [Op comparison] } => AlwaysAnswers(comparison.Chain[^1]),
        _ => step.IsType || step.Operator!.Traits.HasFlag(Traits.Test),
    };

    private static bool Compares(Op step) => step.Name
        is "equals" or "not_equals" or "contained_in" or "is_a" or "pattern" or "Pattern"
        or "Union" or "Intersection" or "Complement" or "Optional" or "Is" or "SetOf";

    // Nil and the empty list count, since a variable may well hold those in place of a Boolean.
    private static bool Concerns(object? operand) => operand switch
    {
        null or bool or ItemList { Count: 0 } or LazyItems => true,
        ItemList items => items.Any(Concerns),
        Op op => Array.Find(op.Chain, step => !IsPassive(step)) is not { } first || StepConcerns(first),
        _ => false,
    };

    private static bool StepConcerns(Op step) => Compares(step)
        ? step.Bound.Any(Concerns)
        : step.Name is "Bool" or "Any" or "not" or "to_text" or "func" or "lambda" or "given" or "variable";
}
