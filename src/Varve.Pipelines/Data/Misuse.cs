namespace Varve.Pipelines;

/// <summary>What is wrong, said by code that does not know its step. The evaluation adds the step, and what it was given.</summary>
internal class Misuse(string problem) : VarveException(problem)
{
    public static Misuse Needs(string wanted, object? given) =>
        new WrongKind($"It needs {wanted}, not {OpText.Describe(given)}.", given);
}

/// <summary>A value is of a kind that a step does not work on.</summary>
internal sealed class WrongKind(string problem, object? value) : Misuse(problem)
{
    public object? Value { get; } = value;
}

/// <summary>A step's input lacks the field, key, relation or item that was asked for.</summary>
internal sealed class Absence(string problem) : Misuse(problem);

/// <summary>A pure pipeline went beyond what it may do. Nothing inside the pipeline can catch this.</summary>
internal sealed class Refusal(string problem) : Misuse(problem)
{
    /// <summary>Whether it tried an effect or reflection, as against passing a limit.</summary>
    public bool IsOfImpurity { get; init; }
}
