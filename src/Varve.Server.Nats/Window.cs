using System.Diagnostics;

namespace Varve.Server.Nats;

/// <summary>
/// How many chunks travel at once. Many hide the distance to the server; but on a thin link they would hold up the pings
/// and beats that share the connection, so a round is kept to about a second.
/// </summary>
internal sealed class Window
{
    private const int Most = 32;

    private static readonly TimeSpan Quick = TimeSpan.FromMilliseconds(700), Slow = TimeSpan.FromMilliseconds(1500);

    private int _next = 2, _size;
    private long _begunAt;

    /// <summary>The size of a round that begins now. Unless it is completed, the next is half as large.</summary>
    public int Begin()
    {
        _size = _next;
        _next = Math.Max(1, _size / 2);
        _begunAt = Stopwatch.GetTimestamp();
        return _size;
    }

    /// <summary>Ends a round, in which some number of chunks were of use.</summary>
    public void Complete(int useful)
    {
        TimeSpan took = Stopwatch.GetElapsedTime(_begunAt);
        if (took < Slow)
            _next = Math.Clamp(took < Quick ? 2 * useful : useful, 1, Most);
    }
}
