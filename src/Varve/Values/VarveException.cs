namespace Varve;

/// <summary>An error that Varve reports on purpose. Its message names the cause and, where there is one, the remedy.</summary>
public class VarveException : Exception
{
    internal VarveException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}

/// <summary>Something is larger or deeper than the format allows. See <see cref="Limits"/>.</summary>
public sealed class LimitExceededException : VarveException
{
    internal LimitExceededException(string what, long limit, string unit, string remedy)
        : base(FormattableString.Invariant($"{what} is over the limit of {limit:N0} {unit}. {remedy}"))
    {
        Limit = limit;
    }

    /// <summary>The limit that was passed.</summary>
    public long Limit { get; }
}

/// <summary>Text or a file that was given to Varve could not be read. Nothing was changed.</summary>
public sealed class InvalidInputException : VarveException
{
    internal InvalidInputException(string problem, long? line = null, Exception? cause = null)
        : base(line is null ? problem : FormattableString.Invariant($"Line {line}: {problem}"), cause)
    {
        Problem = problem;
        Line = line;
    }

    /// <summary>What is wrong, without its place.</summary>
    public string Problem { get; }

    /// <summary>The line that is wrong, counted from 1, where the input has lines.</summary>
    public long? Line { get; }
}
