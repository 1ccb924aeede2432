using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace Varve.Tests;

/// <summary>Keeps what a server logs, as an operator would read it.</summary>
internal sealed class HeardLog : ILogger
{
    private readonly ConcurrentQueue<string> _lines = new();

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        _lines.Enqueue($"{logLevel}: {formatter(state, exception)} {exception?.Message}");

    public override string ToString() => string.Join('\n', _lines);
}
