namespace Varve.Server;

/// <summary>A hub's own replica of one database.</summary>
internal abstract class HostedReplica(Database database) : IAsyncDisposable
{
    public Database Database { get; } = database;

    /// <summary>Cancelled when it can no longer be served, which ends the links that it has now.</summary>
    public abstract CancellationToken Serving { get; }

    /// <summary>Whether it will never serve again, and should be closed once its links have gone.</summary>
    public virtual bool IsSpent => false;

    /// <summary>Completes once it has all that any node had acknowledged before now.</summary>
    /// <exception cref="HubException">It cannot be served.</exception>
    public abstract Task CatchUpAsync(CancellationToken cancellation);

    public virtual ValueTask DisposeAsync()
    {
        Database.Dispose();
        return default;
    }
}
