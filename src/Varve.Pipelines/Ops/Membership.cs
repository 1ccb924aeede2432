using System.Runtime.ExceptionServices;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>How a value lies outside what a step can be asked.</summary>
internal enum Misfit
{
    /// <summary>It does not: the failure is an error wherever it happens.</summary>
    None,

    /// <summary>It lacks the field, key, relation or item.</summary>
    Lacking,

    /// <summary>It is of another kind, as text is to <c>is_even</c>.</summary>
    OtherKind,
}

/// <summary>
/// Whether a value is in a type that a test makes. What lacks the part that is tested, or is of another kind, is not.
/// Any other failure is an error, since to call it a no would give a wrong answer without a word.
/// </summary>
internal static class Membership
{
    public static bool Passes(Evaluation evaluation, Op test, object? value)
    {
        try
        {
            object? answer = AnswerOf(evaluation, test, value);
            return answer is null or bool ? answer is true : throw NoAnswer(test, value, answer);
        }
        catch (PipelineException error) when (IsNo(error, test))
        {
            evaluation.Context.Notes?.LeftOut(error);
            return false;
        }
    }

    /// <summary>
    /// Whether any of some types gives an answer. One that does settles it even if another fails, so their order
    /// changes nothing, and an index may answer for whichever it can.
    /// </summary>
    public static bool AnyAnswers(bool answer, Call call)
    {
        ExceptionDispatchInfo? failure = null;
        foreach (object? type in call.Arguments)
        {
            try
            {
                if (call.Evaluation.IsA(type, call.Input) == answer)
                    return true;
            }
            catch (Exception error) when (error is WrongKind || Evaluation.MayCatch(error))
            {
                failure ??= ExceptionDispatchInfo.Capture(error);
            }
        }

        failure?.Throw();
        return false;
    }

    public static Misfit MisfitOf(Op step, object? input, Exception cause) => cause switch
    {
        Absence => Misfit.Lacking,
        WrongKind wrong when ReferenceEquals(wrong.Value, input) => Misfit.OtherKind,

        // With no arguments, only the input can be at fault.
        GraphException or InvalidInputException or FormatException when step.Bound is [] => Misfit.OtherKind,
        InvalidCastException or Microsoft.CSharp.RuntimeBinder.RuntimeBinderException
            when step.Is(Ops.Func) => Misfit.OtherKind,
        _ => Misfit.None,
    };

    /// <summary>
    /// Whether a step applies its functions to its input as a whole. Under any other, a misfit is one item's of
    /// several, and says nothing of the rest.
    /// </summary>
    public static bool PassesInputOn(Op step) => step.Name switch
    {
        "lambda" or "func" or "project" or "apply_functions" or "reverse_args" or "value_or" => true,
        "if_then_else" or "if_then_else_apply" or "match" or "bypass" or "assert" => true,

        // This is how two functions of one input are compared.
        "reduce" => step.Bound is [Op { Operator: { } comparison }] && comparison.Traits.HasFlag(Traits.Test),
        _ => false,
    };

    private static object? AnswerOf(Evaluation evaluation, Op test, object? value)
    {
        // Most of what lacks a field is asked about it, and an exception for each would be slow.
        if (value is not Atom atom || test.Chain is not [var first, { Bound: [string name] } field, ..])
            return evaluation.Apply(test, value);
        if (!field.Is(Ops.F) || !first.Equals(Ops.Z))
            return evaluation.Apply(test, value);

        List<object?> held = Traversal.FieldOf(atom, name);
        evaluation.Context.Notes?.Read(field, atom, found: held.Count > 0);
        return held switch
        {
            [] => Data.False,
            [var only] => evaluation.Apply(test, only, from: 2),
            _ => evaluation.Apply(test, value),
        };
    }

    private static bool IsNo(PipelineException error, Op test) => error.Misfit switch
    {
        Misfit.Lacking => true,

        // A list that the test itself has gathered would be the wrong kind for every value.
        Misfit.OtherKind => error.Given is not (ItemList or LazyItems) || !test.Chain.Any(Gathers),
        _ => false,
    };

    private static bool Gathers(Op step) =>
        step.Name is "Fs" or "Outs" or "Ins" or "out_rels" or "in_rels" or "ins_and_outs" or "map" or "filter";

    private static PipelineException NoAnswer(Op test, object? value, object? answer) => PipelineException.Of(
        test.Chain[^1], value, new Misuse($"A test must answer true or false, not {OpText.Describe(answer)}."));
}
