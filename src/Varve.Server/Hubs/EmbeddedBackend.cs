using Microsoft.Extensions.Logging;

namespace Varve.Server;

/// <summary>Keeps the records in a database of their own, which other processes may change while the hub runs, and each database in a file.</summary>
internal sealed partial class EmbeddedBackend : HubBackend
{
    private readonly Lock _refreshing = new();
    private readonly Database _accounts;
    private readonly HeldFile _accountsFile;
    private Snapshot _heard;
    private IDisposable? _watch;
    private bool _hasLostAccounts;

    public EmbeddedBackend(HubFolder folder, HubServerOptions options)
        : base(folder, options)
    {
        _accounts = AccountsFile.Open(Folder, OpeningOptions);
        _accountsFile = new HeldFile(_accounts.Path!);
        Files = new DatabaseFiles(Folder, _accounts, OpeningOptions);
    }

    public DatabaseFiles Files { get; }

    public override string? Trouble
    {
        get
        {
            if (_accountsFile.IsGone && !Interlocked.Exchange(ref _hasLostAccounts, true))
                LostAccounts(Options.Logger, Folder.Accounts);
            return _hasLostAccounts
                ? "The hub's file of accounts was removed or replaced. Its operator must restore it, and restart the hub."
                : null;
        }
    }

    public override Task StartAsync(CancellationToken cancellation)
    {
        lock (_refreshing)
        {
            _watch = _accounts.Subscribe(commit => RefreshAsync(required: true));
            foreach ((Key key, Value json) in _accounts.Root.At(_heard = _accounts.Snapshot()))
                Tell(new StoredRecord(key.ToString(), (string)json));
        }

        return Task.CompletedTask;
    }

    public override Task RefreshAsync(bool required)
    {
        lock (_refreshing)
        {
            Snapshot now = _accounts.Snapshot();
            foreach (Difference change in now.Number == _heard.Number ? [] : _accounts.Diff(_heard, now))
                Tell(new StoredRecord(change.Subject.Key!.Value.ToString(), change.After?.ToString()));
            _heard = now;
        }

        return Task.CompletedTask;
    }

    public override Task<bool> TryReplaceAsync(StoredRecord old, string? json) => _accounts.TransactAsync(() =>
    {
        if (Trouble is { } trouble)
            throw new HubException(503, trouble);
        if ((_accounts.Root.TryGetValue(old.Key, out Value held) ? (string)held : null) != old.Json)
            return false;
        if (json is null)
            _accounts.Root.Remove(old.Key);
        else
            _accounts.Root[old.Key] = json;
        return true;
    });

    public override Task<HostedReplica> OpenAsync(DatabaseRecord record) => Task.Run(() => Files.Open(record));

    public override void Republished(DatabaseRecord record) => Files.Republish(record);

    public override void BeginServing(IReadOnlyList<DatabaseRecord> databases) => Files.Survey(databases);

    public override ValueTask DisposeAsync()
    {
        _watch?.Dispose();
        _accounts.Dispose();
        _accountsFile.Dispose();
        return default;
    }

    [LoggerMessage(LogLevel.Error, "'{Path}' was removed or replaced, so accounts cannot change. Restore it, and restart the hub.")]
    private static partial void LostAccounts(ILogger logger, string path);
}
