using Varve.Storage;

namespace Varve.Server;

/// <summary>One version of a record. Its JSON is null if it has been removed, or never was.</summary>
internal sealed record StoredRecord(string Key, string? Json, ulong Revision = 0);

/// <summary>Where a hub keeps its records and its databases: in its folder, or in a cluster.</summary>
internal abstract class HubBackend(HubFolder folder, HubServerOptions options) : IAsyncDisposable
{
    /// <summary>Tells of each record, and then of each change to one, in order.</summary>
    public event Action<StoredRecord>? Heard;

    /// <summary>Tells that what has been heard may be too old to act on.</summary>
    public event Action? LostTouch;

    public HubFolder Folder { get; } = folder;

    public HubServerOptions Options { get; } = options is { RequestsPerSecond: > 0, FailedLoginsPerMinute: > 0, MostLinksPerUser: > 0, MostOpenDatabases: > 0 } ? options : throw new ArgumentException("A hub's limits must be above 0.");

    public virtual bool IsInTouch => true;

    /// <summary>Why it is not healthy although it is in touch, in words fit for anyone to read; or null.</summary>
    public abstract string? Trouble { get; }

    /// <summary>Whether, despite its trouble, a load balancer should go on sending it clients.</summary>
    public virtual bool ServesOthers => false;

    protected DatabaseOptions OpeningOptions => OpeningOptionsFor(Folder, Options);

    public static DatabaseOptions OpeningOptionsFor(HubFolder folder, HubServerOptions options) =>
        new() { Identity = "hub", Home = folder.Root, Logger = options.Logger, MapHeadroom = 1L << 30 };

    /// <summary>Opens a file that is new, or is known to be the record's.</summary>
    public static Database OpenFile(string path, DatabaseRecord record, DatabaseOptions options)
    {
        var database = Database.Open(path, options);

        // No other process is expected to write here, and each link would otherwise look fifty times a second.
        database.Reads.Store.PollInterval = TimeSpan.FromSeconds(5);
        try
        {
            if (database.Uid != record.Uid)
                database.Writes.SetMeta(rows => Meta.SetUid(rows, record.Uid));
            return database;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>Completes once every record has been heard.</summary>
    public abstract Task StartAsync(CancellationToken cancellation);

    /// <summary>Completes once every change made before now has been heard. Unless it is required, it may do nothing where that would be slow.</summary>
    public abstract Task RefreshAsync(bool required);

    /// <summary>Replaces a record, unless it is no longer the version given.</summary>
    public abstract Task<bool> TryReplaceAsync(StoredRecord old, string? json);

    /// <summary>The record of a database that is about to be published.</summary>
    public virtual DatabaseRecord Placed(DatabaseRecord record) => record;

    /// <summary>Hears that its owner has published a database that was published already.</summary>
    public virtual void Republished(DatabaseRecord record)
    {
    }

    /// <exception cref="HubException">It is refused, for a reason that has been logged.</exception>
    public abstract Task<HostedReplica> OpenAsync(DatabaseRecord record);

    /// <summary>Called once the folder is this process's alone.</summary>
    public abstract void BeginServing(IReadOnlyList<DatabaseRecord> databases);

    public abstract ValueTask DisposeAsync();

    protected void Tell(StoredRecord record) => Heard?.Invoke(record);

    protected void TellOfLostTouch() => LostTouch?.Invoke();
}
