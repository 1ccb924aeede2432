using System.Globalization;
using Microsoft.Extensions.Logging;

namespace Varve.Cli;

/// <summary>Writes a server's log to standard error: what Varve has to say, and Kestrel's warnings.</summary>
internal sealed class TerminalLog(Terminal terminal) : ILoggerProvider
{
    // A host that fails to start also throws, and that is reported once, by the command.
    public ILogger CreateLogger(string categoryName) => new Logger(
        terminal,
        categoryName.StartsWith("Varve", StringComparison.Ordinal) ? LogLevel.Information : categoryName.Contains("Kestrel", StringComparison.Ordinal) ? LogLevel.Warning : LogLevel.None);

    public void Dispose()
    {
    }

    private sealed class Logger(Terminal terminal, LogLevel least) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= least;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            if (IsEnabled(logLevel))
                terminal.Note($"{DateTimeOffset.UtcNow.ToString("u", CultureInfo.InvariantCulture)} {formatter(state, exception)} {exception?.Message}".TrimEnd());
        }
    }
}
