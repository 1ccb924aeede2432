using Varve.Storage;

namespace Varve.Server;

/// <summary>One version of a record. Its JSON is null if it has been removed, or never was.</summary>
internal sealed record StoredRecord(string Key, string? Json, ulong Revision = 0);

/// <summary>Where a hub keeps its records and its databases: in its folder, or in a cluster.</summary>
internal abstract class HubBackend(string folder, HubServerOptions options) : IAsyncDisposable
{
    /// <summary>What a cluster's node has in its folder.</summary>
    public const string CacheFolder = "cache";

    /// <summary>Tells of each record, and then of each change to one, in order.</summary>
    public event Action<StoredRecord>? Heard;

    /// <summary>Tells that what has been heard may be too old to act on.</summary>
    public event Action? LostTouch;

    public string Folder { get; } = Private(folder);

    public HubServerOptions Options { get; } = options is { RequestsPerSecond: > 0, FailedLoginsPerMinute: > 0, MostLinksPerUser: > 0, MostOpenDatabases: > 0 } ? options : throw new ArgumentException("A hub's limits must be above 0.");

    public virtual bool IsInTouch => true;

    /// <summary>Completes once every record has been heard.</summary>
    public abstract Task StartAsync(CancellationToken cancellation);

    /// <summary>Completes once every change made before now has been heard. Unless it is required, it may do nothing where that would be slow.</summary>
    public abstract Task RefreshAsync(bool required);

    /// <summary>Replaces a record, unless it is no longer the version given.</summary>
    public abstract Task<bool> TryReplaceAsync(StoredRecord old, string? json);

    /// <summary>The record of a database that is about to be published.</summary>
    public virtual DatabaseRecord Placed(DatabaseRecord record) => record;

    public abstract Task<HostedReplica> OpenAsync(DatabaseRecord record);

    /// <summary>Called once the folder is this process's alone.</summary>
    public virtual void BeginServing()
    {
    }

    public abstract ValueTask DisposeAsync();

    protected void Tell(StoredRecord record) => Heard?.Invoke(record);

    protected void TellOfLostTouch() => LostTouch?.Invoke();

    protected DatabaseOptions OpeningOptions => new() { Identity = "hub", Home = Folder, Logger = Options.Logger, MapHeadroom = 1L << 30 };

    protected string PathOf(string subfolder, DatabaseRecord record) => Path.Combine(Directory.CreateDirectory(Path.Combine(Folder, subfolder)).FullName, $"{record.Id:N}.varve");

    protected Database OpenFile(string path, DatabaseRecord record)
    {
        var database = Database.Open(path, OpeningOptions);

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

    private static string Private(string folder) =>
        (OperatingSystem.IsWindows() ? Directory.CreateDirectory(folder) : Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute)).FullName;
}

/// <summary>A hub's own replica of one database.</summary>
internal class HostedReplica(Database database) : IAsyncDisposable
{
    public Database Database { get; } = database;

    /// <summary>Completes once it has all that any node had acknowledged before now.</summary>
    public virtual Task CatchUpAsync(CancellationToken cancellation) => Task.CompletedTask;

    public virtual ValueTask DisposeAsync()
    {
        Database.Dispose();
        return default;
    }
}
