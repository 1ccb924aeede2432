namespace Varve.Server;

/// <summary>Keeps the records in a database of their own, which other processes may change while the hub runs, and each database in a file.</summary>
internal sealed class EmbeddedBackend : HubBackend
{
    public const string AccountsFile = "accounts.varve", MovedFile = "moved-to-cluster";

    private readonly Lock _refreshing = new();
    private readonly Database _accounts;
    private Snapshot _heard;
    private IDisposable? _watch;

    public EmbeddedBackend(string folder, HubServerOptions options)
        : base(folder, options) => _accounts = Database.Open(Path.Combine(Folder, AccountsFile), OpeningOptions);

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
        if ((_accounts.Root.TryGetValue(old.Key, out Value held) ? (string)held : null) != old.Json)
            return false;
        if (json is null)
            _accounts.Root.Remove(old.Key);
        else
            _accounts.Root[old.Key] = json;
        return true;
    });

    public override Task<HostedReplica> OpenAsync(DatabaseRecord record) => Task.Run(() => new HostedReplica(OpenFile(PathOf("databases", record), record)));

    public override ValueTask DisposeAsync()
    {
        _watch?.Dispose();
        _accounts.Dispose();
        return default;
    }
}
