namespace Varve.Pipelines;

/// <summary>A pipeline could not be read, or one of its steps failed.</summary>
public class PipelineException : VarveException
{
    private readonly Place? _place;

    internal PipelineException(string problem, Place place)
        : base($"At {place}: {problem}") => (Problem, _place) = (problem, place);

    internal PipelineException(Op step, object? given, Exception cause)
        : base($"In {OpText.Brief(step)}{(step.Place is { } place ? $" at {place}" : "")}{(step.IsClosed ? "" : $", given {OpText.Describe(given)}")}: {ProblemOf(cause)}", cause is Misuse ? null : cause) =>
        (Problem, Step, Given, _place, Misfit) =
            (ProblemOf(cause), step, given, step.Place, Membership.MisfitOf(step, given, cause));

    /// <summary>What is wrong, without its place.</summary>
    public string Problem { get; }

    /// <summary>The step that failed; null if the text could not be read.</summary>
    public Op? Step { get; }

    /// <summary>What came down the pipeline into that step.</summary>
    public object? Given { get; }

    /// <summary>How many characters into the text the fault is; null for a step that was built in C#.</summary>
    public int? Position => _place?.Offset;

    /// <summary>Two lines: the text at the fault, and a mark under it.</summary>
    public string? Excerpt => _place?.Excerpt();

    /// <summary>Whether the fault lies in what was being tested, so that a type may take it for a no.</summary>
    internal Misfit Misfit { get; set; }

    /// <summary>Whether an error is a step's own, as against the end of the whole run or a fault of the database.</summary>
    internal static bool Wraps(Exception error) => error is not (PipelineException or OperationCanceledException or ObjectDisposedException or DatabaseFileException or OutOfMemoryException);

    internal static PipelineException Of(Op step, object? given, Exception cause) => cause switch
    {
        Refusal or InsufficientExecutionStackException => new PipelineRefusedException(step, given, cause),

        // A sort wraps what its comparer throws.
        InvalidOperationException { InnerException: Misuse inner } => Of(step, given, inner),
        InvalidOperationException { InnerException: PipelineException inner } => inner,
        _ => new PipelineException(step, given, cause),
    };

    private static string ProblemOf(Exception cause) => cause is InsufficientExecutionStackException ? "It nests too deeply." : cause.Message;
}

/// <summary>A pipeline passed one of its limits, or was to run pure and tried an effect or reflection.</summary>
public sealed class PipelineRefusedException : PipelineException
{
    internal PipelineRefusedException(Op step, object? given, Exception cause)
        : base(step, given, cause) => IsOfImpurity = cause is Refusal { IsOfImpurity: true };

    internal bool IsOfImpurity { get; }
}
