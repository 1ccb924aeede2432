using System.CommandLine;
using System.Runtime.InteropServices;
using Varve.Sync;

namespace Varve.Cli.Commands;

/// <summary>The commands that connect to a peer.</summary>
internal static class SyncCommands
{
    public static Command Sync(Terminal terminal)
    {
        var command = new DatabaseCommand("sync", "Exchange commits with a server until both have everything. Makes the file if need be.", terminal);
        var peer = new PeerArguments(command, terminal, optional: false);
        Option<bool> follow = command.Offers<bool>("--follow", "Keep syncing until interrupted");
        Option<bool> merge = command.Offers<bool>("--merge", "Join the server's database even though this file has data of another");
        Option<int?> retry = command.Offers<int?>("--retry-for", $"How long to try a peer that cannot be reached; by default {OneSync.SecondsToReach}, or {OneSync.SecondsToReturn} once it has answered", "SECONDS");
        Option<int?> stall = command.Offers<int?>("--stall-timeout", "How long a connection may make no progress; by default 30", "SECONDS");
        stall.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int seconds) && seconds is < 1 or > 86_400)
                result.AddError("--stall-timeout takes from 1 to 86400 seconds.");
        });
        command.SetAction(parsed =>
        {
            (Uri url, SyncOptions options) = (peer.Url(parsed)!, peer.Options(parsed) with { Merge = parsed.GetValue(merge) });
            if (parsed.GetValue(stall) is { } seconds)
                options = options with { StallTimeout = TimeSpan.FromSeconds(seconds) };
            if (!Path.Exists(command.FileOf(parsed)))
                RequireWelcome(url, options);
            using var database = Database.Open(command.FileOf(parsed), terminal.Options);
            SyncStatus status = parsed.GetValue(follow) ? Using(database.Connect(url, options), link => FollowAsync(link, terminal).GetAwaiter().GetResult())
                : SyncOnce(database, url, options, parsed.GetValue(retry), terminal);
            terminal.Line($"{(parsed.GetValue(follow) ? "Stopped" : "Synced")}: sent {Terminal.Counted(status.Sent, "bundle")}, and received {status.Received:N0}.");
        });
        return command;
    }

    public static Command Repair(Terminal terminal)
    {
        var command = new DatabaseCommand("repair", "Commit again what a wrong clock, or a fork from the peer, has stranded. The old file is kept.", terminal);
        var peer = new PeerArguments(command, terminal, optional: true);
        command.SetAction(parsed =>
        {
            (Uri? url, SyncOptions options) = (peer.Url(parsed), peer.Options(parsed));
            using Database database = command.Edit(parsed);
            Repair repair = database.RepairAsync(url, options).GetAwaiter().GetResult();
            terminal.Line(repair.KeptPath is null
                ? $"Nothing is stranded, so nothing was changed.{(url is null ? " To look for a fork, give the peer's URL." : "")}"
                : $"Made {Terminal.Counted(repair.Commits, "stranded commit")} again. The database as it was is in {repair.KeptPath}. Now sync.");
        });
        return command;
    }

    public static SyncStatus SyncOnce(Database database, Uri url, SyncOptions options, int? retrySeconds, Terminal terminal) => Using(
        database.Connect(url, options with { LongestRetryDelay = TimeSpan.FromSeconds(1) }),
        link => new OneSync(link, retrySeconds, terminal).Run());

    /// <summary>Knocks first, so that a refusal leaves no new file. An outage is left to the link, which waits.</summary>
    private static void RequireWelcome(Uri url, SyncOptions options)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(OneSync.SecondsToReach));
        try
        {
            using var socket = new Dialler(url, options).DialAsync(patience.Token).GetAwaiter().GetResult();
            socket.CloseOutputAsync(System.Net.WebSockets.WebSocketCloseStatus.NormalClosure, null, patience.Token).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is OperationCanceledException or System.Net.WebSockets.WebSocketException or SyncException { Problem.Kind: SyncProblemKind.Unreachable })
        {
            // The link will report it.
        }
    }

    private static SyncStatus Using(SyncLink link, Action<SyncLink> work)
    {
        try
        {
            work(link);
        }
        finally
        {
            link.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }

        return link.Status;
    }

    private static async Task FollowAsync(SyncLink link, Terminal terminal)
    {
        using var interrupted = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminated = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        (bool everSynced, bool synced, IReadOnlyList<SyncProblem> told) = (false, false, []);
        await foreach (SyncStatus status in link.WatchAsync())
        {
            // A link that is refused from the start will not mend itself, and its owner is still watching.
            if (!everSynced && status is { State: SyncState.Waiting, Problems: [{ Kind: not SyncProblemKind.Unreachable } refusal] })
                throw new CommandException(refusal.ToString());
            foreach (SyncProblem problem in status.Problems.Except(told))
                terminal.Note(problem.ToString());
            if (status.State == SyncState.Synced && !synced)
                terminal.Note("Synced, and following. Press Ctrl-C to stop.");
            synced = status.State == SyncState.Synced || (synced && status.State == SyncState.Syncing);
            (everSynced, told) = (everSynced || synced, status.Problems);
        }

        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = true;
            _ = link.DisposeAsync().AsTask();
        }
    }
}
