namespace Varve.Cli;

/// <summary>Ends a command with a message.</summary>
/// <param name="message">The cause and the remedy.</param>
/// <param name="wrongUsage">Whether the fault lies in the command line, rather than in what it names.</param>
internal sealed class CommandException(string message, bool wrongUsage = false) : Exception(message)
{
    public bool WrongUsage { get; } = wrongUsage;
}
