using System.Globalization;

namespace Varve.Sync;

/// <summary>What one side is waiting for at an instant.</summary>
/// <param name="Acks">Whether bundles that it sent are unacknowledged.</param>
/// <param name="Bundles">Whether the peer has yet to finish sending.</param>
/// <param name="BlindBytes">What it has sent that the peer will say nothing of until it has all arrived.</param>
/// <param name="WerePassedOver">Whether the peer has answered a question that came after unacknowledged bundles.</param>
internal readonly record struct Awaited(bool Acks, bool Bundles, long BlindBytes, bool WerePassedOver);

/// <summary>What to ask the peer.</summary>
internal enum Probe
{
    None,

    /// <summary>Whether it is there.</summary>
    Life,

    /// <summary>Whether it has read all that was sent.</summary>
    Checkpoint,
}

/// <summary>
/// Tells a slow link from a dead one, and from a peer that answers but gets nothing done. A WebSocket's own pings
/// cannot: they queue behind the data, so they time out on exactly the links that are busiest. It has no clock, and is
/// told how much time has passed, so a process that was suspended or starved does not blame its peer.
/// </summary>
internal sealed class Watchdog(TimeSpan timeout)
{
    /// <summary>The most that the network's buffers are taken to hold.</summary>
    public const int MostBufferedBytes = 4 << 20;

    private const int SlowestBytesPerSecond = 2 << 10;
    private const string Acknowledged = "acknowledged what it was sent";

    private readonly Lock _gate = new();
    private TimeSpan _silentFor, _stuckFor, _unacknowledgedFor;
    private bool _hasProbed, _hasAskedForAcks;

    /// <summary>Set while nothing has been seen to move for the time-out, but bytes may be draining unseen.</summary>
    public SyncProblem? Doubt { get; private set; }

    public static SyncException Silence(TimeSpan waited) =>
        new(SyncProblemKind.Unreachable, $"The sync made no progress: the peer has been silent for {Seconds(waited)}.");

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
            Doubt = null;
        }
    }

    /// <summary>An ack came, or could not have come yet. The peer's own writes are no sign of that.</summary>
    public void ExcuseAcks()
    {
        lock (_gate)
        {
            _unacknowledgedFor = TimeSpan.Zero;
            _hasAskedForAcks = false;
        }
    }

    /// <exception cref="SyncException">It has been too long.</exception>
    public void AwaitGreeting(TimeSpan passed, TimeSpan longest)
    {
        lock (_gate)
        {
            _stuckFor += passed;
            if (_stuckFor >= longest)
                throw new SyncException(SyncProblemKind.Unreachable, $"The peer sent no greeting in {Seconds(longest)}.");
        }
    }

    /// <param name="passed">The time since the last call.</param>
    /// <param name="awaited">What the peer has yet to do.</param>
    /// <param name="peerAnswers">Whether it can be asked. Gink cannot, so its silence means nothing.</param>
    /// <exception cref="SyncException">The connection should be given up.</exception>
    public Probe Tick(TimeSpan passed, Awaited awaited, bool peerAnswers)
    {
        lock (_gate)
        {
            _silentFor += passed;
            _stuckFor = awaited.Acks || awaited.Bundles ? _stuckFor + passed : TimeSpan.Zero;
            _unacknowledgedFor += passed;
            if (!awaited.Acks)
                ExcuseAcks();

            Judge(awaited, peerAnswers);
            return peerAnswers ? NextProbe() : Probe.None;
        }
    }

    private static SyncException Stall(TimeSpan waited, string undone) =>
        new(SyncProblemKind.Stalled, $"The sync made no progress for {Seconds(waited)}: the peer has not {undone}.");

    private static string Seconds(TimeSpan span) => string.Create(
        CultureInfo.InvariantCulture, $"{span.TotalSeconds:0.#} second{(span == TimeSpan.FromSeconds(1) ? "" : "s")}");

    private void Judge(Awaited awaited, bool peerAnswers)
    {
        long blindBytes = Math.Min(awaited.BlindBytes, MostBufferedBytes);
        TimeSpan limit = timeout + TimeSpan.FromSeconds(blindBytes / SlowestBytesPerSecond);
        bool seemsGone = peerAnswers && _silentFor > timeout * 0.75;
        if (seemsGone && (_stuckFor >= limit || _silentFor >= limit + (timeout / 2)))
            throw Silence(_silentFor);
        if (peerAnswers && awaited.WerePassedOver && _unacknowledgedFor >= timeout)
            throw Stall(timeout, Acknowledged);
        if (!peerAnswers && _unacknowledgedFor >= limit)
            throw Stall(limit, Acknowledged);
        if (_stuckFor >= limit)
            throw Stall(limit, awaited.Acks ? Acknowledged : "finished sending what it has");

        Doubt = _stuckFor < timeout ? null : Doubt ?? new SyncProblem(
            SyncProblemKind.Stalled,
            $"No progress has been seen for {Seconds(timeout)}. This peer confirms a commit only when all of it has "
            + $"arrived, so it is given up to {Seconds(limit)}.");
    }

    private Probe NextProbe()
    {
        if (!_hasAskedForAcks && _unacknowledgedFor >= timeout / 2)
        {
            _hasAskedForAcks = _hasProbed = true;
            return Probe.Checkpoint;
        }

        if (_hasProbed || _silentFor < timeout / 2)
            return Probe.None;
        _hasProbed = true;
        return Probe.Life;
    }
}
