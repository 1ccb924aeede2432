using System.Diagnostics;
using Microsoft.Extensions.Logging;

namespace Varve.Server.Nats;

/// <summary>Whether a node has failed to follow one database, and so must not serve it.</summary>
internal sealed partial class Stall(Guid uid, ILogger logger) : IDisposable
{
    // Or one database that nobody wants would keep every node out of its load balancer for good.
    private static readonly TimeSpan Remembered = TimeSpan.FromMinutes(1);

    private volatile CancellationTokenSource _serving = new();
    private long _matteredAt;

    /// <summary>Cancelled by the next stall, or by the present one.</summary>
    public CancellationToken Serving => _serving.Token;

    public bool IsOn => _serving.IsCancellationRequested;

    /// <summary>Whether it is on, and has lately begun or turned a client away.</summary>
    public bool Matters => IsOn && Stopwatch.GetElapsedTime(Volatile.Read(ref _matteredAt)) < Remembered;

    public void Begin(Exception cause)
    {
        if (IsOn)
            return;
        Volatile.Write(ref _matteredAt, Stopwatch.GetTimestamp());
        Began(logger, uid, cause);
        _ = _serving.CancelAsync();
    }

    public void End()
    {
        if (!IsOn)
            return;
        Ended(logger, uid);
        _serving = new CancellationTokenSource();
    }

    /// <exception cref="HubException">It is on.</exception>
    public void RefuseIfOn()
    {
        if (!IsOn)
            return;
        Volatile.Write(ref _matteredAt, Stopwatch.GetTimestamp());
        throw new HubException(
            503, "This node cannot follow the database in its cluster now. Its log says why. Try again later.");
    }

    public void Dispose() => _serving.Dispose();

    [LoggerMessage(LogLevel.Error, "This node cannot follow {Uid}, so it has cut that database's links and refuses new ones.")]
    private static partial void Began(ILogger logger, Guid uid, Exception cause);

    [LoggerMessage(LogLevel.Information, "This node follows {Uid} again, and serves it.")]
    private static partial void Ended(ILogger logger, Guid uid);
}
