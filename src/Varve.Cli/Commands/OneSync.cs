using System.Diagnostics;
using System.Globalization;
using Spectre.Console;
using Varve.Sync;

namespace Varve.Cli.Commands;

/// <summary>Waits for a link to catch up, and shows how far it is, for as long as it gets anywhere.</summary>
internal sealed class OneSync(SyncLink link, int? retrySeconds, Terminal terminal)
{
    // A peer that was never reached is likely a wrong address; one that went away is likely to come back.
    public const int SecondsToReach = 3, SecondsToReturn = 60;

    private const int MostFruitlessConnections = 5;

    private readonly Stopwatch _sinceConnected = Stopwatch.StartNew(), _sinceProgress = Stopwatch.StartNew();
    private readonly HashSet<string> _told = [];
    private bool _hasAnswered;
    private long _bytesMoved;

    private int Patience => retrySeconds ?? (_hasAnswered ? SecondsToReturn : SecondsToReach);

    /// <summary>What the bar says, such as "1.2 MB of 36.0 MB".</summary>
    public static string Describe(SyncStatus status)
    {
        long moved = status.BytesSent + status.BytesReceived;
        string amount = $"{Size(moved)} of {Size(moved + status.BytesRemaining)}";
        if (status.Problems.Any(problem => problem.Kind == SyncProblemKind.Stalled))
            return $"No progress: {amount}";
        if (status.State is SyncState.Syncing or SyncState.Synced)
            return $"Syncing: {amount}";
        return moved > 0 ? $"Link lost, resuming: {amount}" : "Connecting";
    }

    public void Run() => terminal.WithProgress("Connecting", progress => RunAsync(progress).GetAwaiter().GetResult());

    private static string Size(long bytes) => bytes switch
    {
        < 1000 => string.Create(CultureInfo.InvariantCulture, $"{bytes} B"),
        < 1000_000 => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e3:0} KB"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e6:N1} MB"),
    };

    private static void Show(SyncStatus status, IProgress<double>? progress)
    {
        long moved = status.BytesSent + status.BytesReceived;
        progress?.Report(moved / (moved + status.BytesRemaining + 1.0));
        if (progress is ProgressTask bar)
            bar.Description = Describe(status);
    }

    private async Task<bool> RunAsync(IProgress<double>? progress)
    {
        Task synced = link.WaitUntilSyncedAsync();
        while (await Task.WhenAny(synced, Task.Delay(50)) != synced)
        {
            Attempt attempt = link.Attempt;
            SyncStatus status = attempt.Status;
            Show(status, progress);
            Track(attempt, status);
            if (attempt.LastProblem is { } problem)
                GiveUpIfHopeless(attempt, problem);
            if (progress is null)
                Tell(status.Problems.Append(attempt.LastProblem));
        }

        await synced;
        Show(link.Status, progress);
        return true;
    }

    private void Track(Attempt attempt, SyncStatus status)
    {
        if (status.State is SyncState.Syncing or SyncState.Synced)
        {
            _hasAnswered = true;
            _sinceConnected.Restart();
        }

        long moved = status.BytesSent + status.BytesReceived;
        if (moved > _bytesMoved && attempt.Fruitless == 0)
            _sinceProgress.Restart();
        _bytesMoved = moved;
    }

    private void GiveUpIfHopeless(Attempt attempt, SyncProblem problem)
    {
        bool isDown = attempt.Status.State is SyncState.Connecting or SyncState.Waiting;
        bool hasTriedLong = attempt.Fruitless >= 2 && _sinceProgress.Elapsed.TotalSeconds >= SecondsToReturn;
        if (isDown && (attempt.Fruitless >= MostFruitlessConnections || hasTriedLong))
        {
            throw new CommandException(
                $"{problem.Message} {attempt.Fruitless} connections in a row got no further. "
                + "Nothing is lost; sync again over a better link.");
        }

        if (isDown && _sinceConnected.Elapsed.TotalSeconds >= Patience)
            throw new CommandException($"{problem.Message} Nothing here is lost; sync again when the server can serve.");
    }

    // Any other kind ends the wait, and is reported then.
    private void Tell(IEnumerable<SyncProblem?> problems)
    {
        foreach (SyncProblem? problem in _hasAnswered ? problems : [])
        {
            if (problem is { Kind: SyncProblemKind.Unreachable or SyncProblemKind.Stalled } && _told.Add(problem.Message))
                terminal.Note($"{problem} Still trying.");
        }
    }
}
