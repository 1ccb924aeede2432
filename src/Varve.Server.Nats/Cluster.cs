using System.Diagnostics;
using NATS.Client.Core;
using NATS.Client.JetStream;

namespace Varve.Server.Nats;

/// <summary>A connection to NATS, and the patience that its elections need.</summary>
internal sealed class Cluster : IAsyncDisposable
{
    /// <summary>JetStream's codes for a message that is not there, and for a condition that did not hold.</summary>
    public const int NoMessage = 10037, WrongLastSequence = 10071;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(20), Pause = TimeSpan.FromMilliseconds(200);

    private readonly CancellationTokenSource _closing = new();
    private CancellationTokenSource _connected = new();

    private Cluster(ClusterOptions options, NatsConnection connection)
    {
        (Options, Connection, JetStream, Closing) = (options, connection, new NatsJSContext(connection), _closing.Token);
        connection.ConnectionDisconnected += (_, _) => new ValueTask(Interlocked.Exchange(ref _connected, new CancellationTokenSource()).CancelAsync());
    }

    public ClusterOptions Options { get; }

    public NatsConnection Connection { get; }

    public NatsJSContext JetStream { get; }

    public CancellationToken Closing { get; }

    /// <summary>Cancelled when the present connection ends, and with it whatever was on its way.</summary>
    public CancellationToken Disconnection => _connected.Token;

    public int Replicas => Options.Replicas ?? (string.IsNullOrEmpty(Connection.ServerInfo?.Cluster) ? 1 : 3);

    /// <summary>The most that one message carries, leaving room for its headers.</summary>
    public int MessageBytes => Math.Min(512 << 10, (Connection.ServerInfo?.MaxPayload ?? int.MaxValue) - 1024);

    public static async Task<Cluster> ConnectAsync(ClusterOptions options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (options is { Partitions: < 1 } or { Replicas: < 1 or > 5 } || options.Lease < TimeSpan.FromSeconds(2))
            throw new ArgumentException("A cluster needs at least 1 partition, 1 to 5 replicas, and a lease of at least 2 seconds.");
        if (Array.Find([options.CredentialsFile, options.AuthorityFile, options.CertificateFile, options.KeyFile], file => file is not null && !File.Exists(file)) is { } missing)
            throw new VarveException($"There is no file '{missing}'.");
        NatsConnection? connection = null;
        try
        {
            connection = new NatsConnection(Settings(options));
            await connection.ConnectAsync().AsTask().WaitAsync(cancellation).ConfigureAwait(false);
            return new Cluster(options, connection);
        }
        catch (Exception error)
        {
            await (connection?.DisposeAsync().AsTask() ?? Task.CompletedTask).ConfigureAwait(false);
            cancellation.ThrowIfCancellationRequested();
            throw new HubException(null, $"Cannot connect to NATS at {options}: {error.GetBaseException().Message.TrimEnd('.')}.", error);
        }
    }

    /// <summary>Does something that is safe to repeat, for as long as the cluster may be choosing a leader.</summary>
    public async Task<T> PatientlyAsync<T>(Func<CancellationToken, Task<T>> attempt, CancellationToken cancellation = default)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(Closing, cancellation);
        patience.CancelAfter(Patience);
        for (long start = Stopwatch.GetTimestamp(); ; await Task.Delay(Pause, CancellationToken.None).ConfigureAwait(false))
        {
            try
            {
                return await attempt(patience.Token).ConfigureAwait(false);
            }
            catch (Exception error) when (error is NatsException or OperationCanceledException or TimeoutException or ObjectDisposedException)
            {
                cancellation.ThrowIfCancellationRequested();
                if (error is NatsJSApiException refusal && !MayPass(refusal.Error.Code, refusal.Error.ErrCode))
                    throw new HubException(503, $"JetStream refused: {refusal.Error.Description}.", error);
                if (patience.IsCancellationRequested || Stopwatch.GetElapsedTime(start) > Patience - (5 * Pause))
                    throw new HubException(503, "JetStream is not answering. It may be turned off, or have lost most of its servers.", error);
            }
        }
    }

    /// <summary>What exists is left as its operator has set it.</summary>
    public Task<T> FoundOrMadeAsync<T>(Func<CancellationToken, ValueTask<T>> find, Func<CancellationToken, ValueTask<T>> make) => PatientlyAsync(async patience =>
    {
        try
        {
            return await find(patience).ConfigureAwait(false);
        }
        catch (NatsJSApiException absent) when (absent.Error.Code == 404)
        {
            return await make(patience).ConfigureAwait(false);
        }
    });

    public async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync().ConfigureAwait(false);
        await Connection.DisposeAsync().ConfigureAwait(false);
    }

    // Besides "unavailable": too few peers yet, a stream that not every server has heard of, one whose leader is offline,
    // a condition that later servers cannot check while another message is on its way, and a full queue.
    private static bool MayPass(int status, int code) => status == 503 ? code is not (10023 or 10077) : code is 10005 or 10059 or 10118 or 10164 or 10167;

    private static NatsOpts Settings(ClusterOptions options) => new()
    {
        Url = options.Url,
        Name = "varve",
        RequestTimeout = TimeSpan.FromSeconds(2),
        PingInterval = TimeSpan.FromSeconds(3),
        ReconnectWaitMin = Pause,
        ReconnectWaitMax = TimeSpan.FromSeconds(2),
        IgnoreAuthErrorAbort = true,
        AuthOpts = new NatsAuthOpts { CredsFile = options.CredentialsFile },
        TlsOpts = new NatsTlsOpts
        {
            CaFile = options.AuthorityFile,
            CertFile = options.CertificateFile,
            KeyFile = options.CertificateFile is null ? null : options.KeyFile ?? options.CertificateFile,
            Mode = (options.AuthorityFile ?? options.CertificateFile) is null ? TlsMode.Auto : TlsMode.Require,
        },
    };
}
