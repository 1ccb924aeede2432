using System.Net.WebSockets;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>Carries one conversation over one WebSocket. Reading, storing and sending each go at their own pace.</summary>
internal sealed class Connection(Database database, Conversation conversation, WebSocket webSocket, Action progressed)
{
    private static readonly TimeSpan FarewellTimeout = TimeSpan.FromSeconds(2), ClockCheck = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan TickLength = TimeSpan.FromMilliseconds(250), SaveInterval = TimeSpan.FromSeconds(1);

    private readonly MessageSocket _socket = new(webSocket, conversation.TakesBundles)
    {
        PartArrived = conversation.PartArrived,
        PartLeft = conversation.PartLeft,
    };

    private readonly Backlog _backlog = new();
    private readonly Signal _mayHaveMoreToSend = new();

    public Conversation Conversation => conversation;

    /// <summary>Starts a wait for both sides to have all that either has now, and gives its number.</summary>
    public long Checkpoint()
    {
        long number = conversation.Checkpoint();
        _mayHaveMoreToSend.Raise();
        return number;
    }

    /// <inheritdoc cref="Conversation.EndIfUnsent"/>
    public bool EndIfUnsent()
    {
        bool ends = conversation.EndIfUnsent();
        _mayHaveMoreToSend.Raise();
        return ends;
    }

    /// <summary>Runs until it is stopped or something ends it. Gives what did, or null if it was stopped.</summary>
    public async Task<SyncProblem?> RunAsync(CancellationToken stopping)
    {
        // Cancelling a WebSocket call kills the socket, so that is kept for after the farewell.
        using var winding = CancellationTokenSource.CreateLinkedTokenSource(stopping, database.Closing);
        using var killing = new CancellationTokenSource();
        Task reading = Task.Run(() => ReadAsync(winding.Token, killing.Token), CancellationToken.None);
        Task storing = Task.Run(() => StoreAsync(reading, winding.Token), CancellationToken.None);
        Task sending = Task.Run(() => SendAsync(winding.Token, killing.Token), CancellationToken.None);
        Task ticking = Task.Run(() => TickAsync(winding.Token), CancellationToken.None);
        Task saving = Task.Run(() => SaveAsync(winding.Token), CancellationToken.None);
        Task first = await Task.WhenAny(storing, sending, ticking, saving).ConfigureAwait(false);

        // A send fails because the peer has gone, and what it said before going is the better reason.
        if (first.Exception?.InnerException is WebSocketException && await Task.WhenAny(storing, Task.Delay(FarewellTimeout, winding.Token)).ConfigureAwait(false) == storing)
            first = storing;
        SyncProblem? problem = winding.IsCancellationRequested ? null : ProblemOf(first.Exception?.InnerException);

        await winding.CancelAsync().ConfigureAwait(false);
        killing.CancelAfter(FarewellTimeout);
        await Task.WhenAll(storing, ticking, saving).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // If this fails, as when the database is closing, those bytes are only sent again.
        await Task.Run(conversation.End, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await SayFarewellAsync(problem, reading, killing.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await killing.CancelAsync().ConfigureAwait(false);
        await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return problem;
    }

    private SyncProblem ProblemOf(Exception? error) => error switch
    {
        SyncException refusal => refusal.Problem,
        null => new SyncProblem(SyncProblemKind.Unreachable, $"The peer closed the connection. {webSocket.CloseStatusDescription}".TrimEnd()) { ReportedByPeer = true },
        WebSocketException or IOException or OperationCanceledException or ObjectDisposedException => new SyncProblem(SyncProblemKind.Unreachable, $"The connection was lost. {error.Message}"),

        // The file's path is no business of the peer's.
        DatabaseFileException file => new SyncProblem(SyncProblemKind.Storage, file.Message.Replace(file.Path, Path.GetFileName(file.Path), StringComparison.Ordinal)),
        _ => new SyncProblem(SyncProblemKind.Storage, error.Message),
    };

    private async Task TickAsync(CancellationToken winding)
    {
        using var timer = new PeriodicTimer(TickLength, database.Options.Clock);
        while (await timer.WaitForNextTickAsync(winding).ConfigureAwait(false))
        {
            if (conversation.Tick(TickLength))
                _mayHaveMoreToSend.Raise();
        }
    }

    private async Task SaveAsync(CancellationToken winding)
    {
        while (true)
        {
            await Task.Delay(SaveInterval, database.Options.Clock, winding).ConfigureAwait(false);
            conversation.SaveUnfinished();
        }
    }

    private async Task ReadAsync(CancellationToken winding, CancellationToken killing)
    {
        try
        {
            while (await _socket.ReceiveAsync(killing).ConfigureAwait(false) is { } message && !winding.IsCancellationRequested)
                await _backlog.AddAsync(message, winding).ConfigureAwait(false);
        }
        finally
        {
            _backlog.End();
        }
    }

    private async Task StoreAsync(Task reading, CancellationToken winding)
    {
        while (!winding.IsCancellationRequested && await _backlog.TakeAsync(winding).ConfigureAwait(false) is [_, ..] messages)
        {
            conversation.Receive(messages);
            _mayHaveMoreToSend.Raise();
            progressed();
        }

        await reading.WaitAsync(winding).ConfigureAwait(false);
    }

    private async Task SendAsync(CancellationToken winding, CancellationToken killing)
    {
        Task logChanged = Task.CompletedTask;
        while (!winding.IsCancellationRequested)
        {
            Task raised = _mayHaveMoreToSend.Next;
            bool greeted = conversation.IsGreeted;
            List<byte[]> messages = conversation.Send();
            progressed();
            await _socket.SendAsync(messages, killing).ConfigureAwait(false);
            if (messages.Count > 0)
                continue;

            // A wait begun at an earlier state has ended by now, or is about to.
            if (greeted && logChanged.IsCompleted)
                logChanged = database.Reads.Store.WaitForChangeAsync(conversation.Seen, winding);
            TimeSpan longest = conversation.AwaitsATime ? ClockCheck : Timeout.InfiniteTimeSpan;
            await (greeted ? Task.WhenAny(raised, logChanged) : raised).WaitAsync(longest, winding).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task SayFarewellAsync(SyncProblem? problem, Task reading, CancellationToken killing)
    {
        if (webSocket.State == WebSocketState.Open)
            await _socket.SendAsync(conversation.Farewell(problem), killing).ConfigureAwait(false);
        await _socket.CloseAsync(problem, killing).ConfigureAwait(false);
        await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _socket.DrainAsync(killing).ConfigureAwait(false);
    }
}
