using System.Net.WebSockets;
using Varve.Sync;

namespace Varve;

/// <summary>Connects a database to its other replicas.</summary>
public static class DatabaseSync
{
    /// <inheritdoc cref="Connect(Database, Uri, SyncOptions)"/>
    public static SyncLink Connect(this Database database, Uri url, string? token = null) => database.Connect(url, new SyncOptions { Token = token });

    /// <summary>Starts syncing with a Varve or Gink server at a <c>ws</c>, <c>wss</c>, <c>http</c> or <c>https</c> address. It returns at once.</summary>
    public static SyncLink Connect(this Database database, Uri url, SyncOptions options)
    {
        ArgumentNullException.ThrowIfNull(database);
        ArgumentNullException.ThrowIfNull(options);
        return new SyncLink(database, url, options);
    }

    /// <summary>
    /// Commits again, on new chains, the bundles that can never sync: those dated far ahead by a clock that has since been
    /// corrected and, if a peer is given, those on this side of a fork from it. The database as it was is first saved
    /// beside the file. Snapshots from the first stranded commit on cease to be valid, so nothing else should be using it.
    /// </summary>
    /// <param name="database">The replica that gives way.</param>
    /// <param name="peer">
    /// The replica whose side of a fork stands, and that may already have some of the commits made again. Its whole history
    /// is read, and none of it stored. Leave it out only if no other replica holds the stranded commits.
    /// </param>
    /// <param name="options">How to connect to it.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static async Task<Repair> RepairAsync(this Database database, Uri? peer = null, SyncOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(database);
        var survey = new ForkSurvey(database);
        if (peer is not null)
            await ReadHistoryAsync(survey, peer, options ?? new SyncOptions(), cancellation).ConfigureAwait(false);
        return new Repairer(database, survey).Run();
    }

    private static async Task ReadHistoryAsync(ForkSurvey survey, Uri peer, SyncOptions options, CancellationToken cancellation)
    {
        using ClientWebSocket webSocket = await new Dialler(peer, options).DialAsync(cancellation).ConfigureAwait(false);
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var socket = new MessageSocket(webSocket, takesBundles: true) { PartArrived = () => patience.CancelAfter(options.StallTimeout) };
        try
        {
            await socket.SendAsync([ForkSurvey.Greeting], cancellation).ConfigureAwait(false);
            byte[]? message;
            do
            {
                patience.CancelAfter(options.StallTimeout);
                message = await socket.ReceiveAsync(patience.Token).ConfigureAwait(false);
                patience.CancelAfter(Timeout.InfiniteTimeSpan);
            }
            while (survey.Hear(message ?? throw new WebSocketException("The peer closed the connection.")));
            await socket.CloseAsync(null, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw Watchdog.Silence(options.StallTimeout);
        }
        catch (WebSocketException error)
        {
            throw new SyncException(SyncProblemKind.Unreachable, $"The peer's history could not be read to its end, so nothing was repaired. {error.Message}", error);
        }
    }
}
