using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Varve.Server.Nats;

/// <summary>A connection to NATS, and the patience that its elections need.</summary>
internal sealed class Cluster : IAsyncDisposable
{
    /// <summary>JetStream's codes for its refusals.</summary>
    public const int TooManyConsumers = 10026, NoMessage = 10037, NameInUse = 10058, WrongLastSequence = 10071;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan UsualAnswer = TimeSpan.FromMilliseconds(1500), Grace = TimeSpan.FromMilliseconds(500);

    private readonly CancellationTokenSource _closing = new();
    private CancellationTokenSource _connected = new();

    private Cluster(ClusterOptions options, NatsConnection connection)
    {
        (Options, Connection, JetStream, Closing) = (options, connection, new NatsJSContext(connection), _closing.Token);
        connection.ConnectionDisconnected += (_, _) => new ValueTask(Interlocked.Exchange(ref _connected, new CancellationTokenSource()).CancelAsync());
        Caps = new ConsumerCaps(this);
        LargeLogs = new LargeLogs(this);
    }

    public ClusterOptions Options { get; }

    public NatsConnection Connection { get; }

    public NatsJSContext JetStream { get; }

    public CancellationToken Closing { get; }

    public ConsumerCaps Caps { get; }

    public LargeLogs LargeLogs { get; }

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

    /// <summary>Where a message was stored; or null if its condition did not hold.</summary>
    public static ulong? SequenceIn(PubAckResponse answer) => answer.Error switch
    {
        null => answer.Seq,
        { ErrCode: WrongLastSequence } => null,
        _ => throw new NatsJSApiException(answer.Error),
    };

    /// <summary>Makes a request that is safe to repeat, for as long as the cluster may be choosing a leader.</summary>
    public Task<T> PatientlyAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancellation = default) =>
        SteadilyAsync((_, patience) => PromptlyAsync(request, patience), cancellation);

    /// <summary>Repeats work until it succeeds, is refused, or has gone too long without saying that it has progressed.</summary>
    public async Task<T> SteadilyAsync<T>(
        Func<Action, CancellationToken, Task<T>> attempt, CancellationToken cancellation = default)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(Closing, cancellation);
        Progressed();
        while (true)
        {
            try
            {
                return await attempt(Progressed, patience.Token).ConfigureAwait(false);
            }
            catch (Exception error) when (error is NatsException or OperationCanceledException or TimeoutException or ObjectDisposedException)
            {
                cancellation.ThrowIfCancellationRequested();
                if (error is NatsJSApiException refusal && !MayPass(refusal.Error.Code, refusal.Error.ErrCode))
                    throw Refusal(refusal);
                await Task.Delay(Pause, patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                cancellation.ThrowIfCancellationRequested();
                if (patience.IsCancellationRequested)
                    throw new HubException(503, "JetStream is not answering. It may be turned off, or have lost most of its servers.", error);
            }
        }

        void Progressed() => patience.CancelAfter(Options.Patience);
    }

    /// <summary>Makes a request once, and cancels it when its answer is overdue.</summary>
    public async Task<T> PromptlyAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancellation)
    {
        using var prompt = CancellationTokenSource.CreateLinkedTokenSource(cancellation, Disconnection);
        Task<T> answer = request(prompt.Token);
        if (!await ArrivesAsync(answer, prompt.Token).ConfigureAwait(false))
            await prompt.CancelAsync().ConfigureAwait(false);
        return await answer.ConfigureAwait(false);
    }

    /// <summary>
    /// Whether something from the server comes in time. On a far or busy link no fixed time is right, so a ping is sent
    /// after it: until that returns, what is awaited may only be queued.
    /// </summary>
    public async Task<bool> ArrivesAsync(Task awaited, CancellationToken cancellation)
    {
        await awaited.WaitAsync(UsualAnswer, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (awaited.IsCompleted || cancellation.IsCancellationRequested)
            return awaited.IsCompleted;

        Task either = Task.WhenAny(awaited, Connection.PingAsync(CancellationToken.None).AsTask());
        await either.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await awaited.WaitAsync(Grace, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return awaited.IsCompleted;
    }

    /// <summary>What exists is left as its operator has set it.</summary>
    public Task<T> FoundOrMadeAsync<T>(
        Func<CancellationToken, ValueTask<T>> find,
        Func<CancellationToken, ValueTask<T>> make,
        CancellationToken cancellation = default)
    {
        return SteadilyAsync(AttemptAsync, cancellation);

        async Task<T> AttemptAsync(Action progressed, CancellationToken patience)
        {
            try
            {
                return await PromptlyAsync(prompt => find(prompt).AsTask(), patience).ConfigureAwait(false);
            }
            catch (NatsJSApiException absent) when (absent.Error.Code == 404)
            {
                return await PromptlyAsync(prompt => make(prompt).AsTask(), patience).ConfigureAwait(false);
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync().ConfigureAwait(false);
        await Connection.DisposeAsync().ConfigureAwait(false);
    }

    // Besides "unavailable": too few peers yet, a stream that not every server has heard of, one whose leader is offline,
    // a condition or an id that later servers cannot check while another message is on its way, and a full queue.
    private static bool MayPass(int status, int code) => status == 503
        ? code is not (10023 or 10077)
        : code is 10005 or 10059 or 10118 or 10158 or 10164 or 10167;

    private static HubException Refusal(NatsJSApiException refusal)
    {
        string remedy = refusal.Error.ErrCode == TooManyConsumers ? " Raise max_consumers on the stream, or on its account." : "";
        return new HubException(503, $"JetStream refused: {refusal.Error.Description}.{remedy}", refusal);
    }

    private static NatsOpts Settings(ClusterOptions options) => new()
    {
        Url = options.Url,
        Name = "varve",
        RequestTimeout = options.Patience,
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
