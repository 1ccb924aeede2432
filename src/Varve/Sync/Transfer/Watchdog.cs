using System.Globalization;

namespace Varve.Sync;

/// <summary>
/// Tells a slow link from a dead one, and from a peer that answers but gets nothing done. A WebSocket's own pings
/// cannot: they queue behind the data, so they time out on exactly the links that are busiest. It has no clock, and is
/// told how much time has passed, so a process that was suspended or starved does not blame its peer.
/// </summary>
internal sealed class Watchdog(TimeSpan timeout)
{
    // Bytes that no receipt covers may sit in the network's buffers, and are given time to drain.
    private const int SlowestBytesPerSecond = 2 << 10;
    private const int MostBufferedBytes = 4 << 20;

    private readonly Lock _gate = new();
    private TimeSpan _silentFor, _stuckFor;
    private long _unconfirmedBytes;
    private bool _hasProbed;

    /// <summary>Something came that shows only that the peer is there.</summary>
    public void Heard()
    {
        lock (_gate)
        {
            _silentFor = TimeSpan.Zero;
            _hasProbed = false;
        }
    }

    public void Progressed()
    {
        lock (_gate)
        {
            Heard();
            _stuckFor = TimeSpan.Zero;
        }
    }

    /// <summary>Notes bytes that the peer will say nothing of until they have all arrived.</summary>
    public void SentBlind(long bytes)
    {
        lock (_gate)
            _unconfirmedBytes = Math.Min(_unconfirmedBytes + bytes, MostBufferedBytes);
    }

    public void AllConfirmed()
    {
        lock (_gate)
            _unconfirmedBytes = 0;
    }

    /// <exception cref="SyncException">It has been too long.</exception>
    public void AwaitGreeting(TimeSpan passed, TimeSpan longest)
    {
        lock (_gate)
        {
            _stuckFor += passed;
            if (_stuckFor >= longest)
                throw NoGreeting(longest);
        }
    }

    /// <summary>Lets time pass, and says whether the peer should be asked for a sign of life.</summary>
    /// <param name="passed">Since the last call.</param>
    /// <param name="awaited">What the peer has yet to do, if anything.</param>
    /// <param name="peerAnswers">Whether it can be asked. Gink cannot, so its silence means nothing.</param>
    /// <exception cref="SyncException">The connection should be given up.</exception>
    public bool Tick(TimeSpan passed, string? awaited, bool peerAnswers)
    {
        lock (_gate)
        {
            _silentFor += passed;
            _stuckFor = awaited is null ? TimeSpan.Zero : _stuckFor + passed;
            TimeSpan limit = timeout + TimeSpan.FromSeconds(_unconfirmedBytes / SlowestBytesPerSecond);
            TimeSpan probeAfter = timeout / 2;
            bool seemsGone = peerAnswers && _silentFor > probeAfter * 1.5;
            if (seemsGone && (_stuckFor >= limit || _silentFor >= probeAfter + limit))
                throw Silence(_silentFor);
            if (_stuckFor >= limit)
                throw Stall(limit, awaited);
            if (!peerAnswers || _hasProbed || _silentFor < probeAfter)
                return false;

            _hasProbed = true;
            return true;
        }
    }

    public static SyncException NoGreeting(TimeSpan waited) =>
        new(SyncProblemKind.Unreachable, $"The peer sent no greeting in {Seconds(waited)}.");

    public static SyncException Silence(TimeSpan waited) =>
        new(SyncProblemKind.Unreachable, $"The sync made no progress: the peer has been silent for {Seconds(waited)}.");

    private static SyncException Stall(TimeSpan waited, string? awaited) =>
        new(SyncProblemKind.Stalled, $"The sync made no progress for {Seconds(waited)}: the peer has not {awaited}.");

    private static string Seconds(TimeSpan span) => string.Create(
        CultureInfo.InvariantCulture, $"{span.TotalSeconds:0.#} second{(span == TimeSpan.FromSeconds(1) ? "" : "s")}");
}
