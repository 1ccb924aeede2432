namespace Varve;

/// <summary>A replica that a link keeps up to date whenever its hub can be reached. Disposing it closes both.</summary>
public sealed class SharedDatabase : IAsyncDisposable
{
    internal SharedDatabase(Database database, SyncLink link) => (Database, Link) = (database, link);

    /// <summary>The replica.</summary>
    public Database Database { get; }

    /// <summary>Its link to the hub.</summary>
    public SyncLink Link { get; }

    /// <inheritdoc/>
    public async ValueTask DisposeAsync()
    {
        await Link.DisposeAsync().ConfigureAwait(false);
        Database.Dispose();
    }
}
