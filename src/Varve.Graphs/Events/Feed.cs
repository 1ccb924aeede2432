using System.Runtime.CompilerServices;

namespace Varve.Graphs;

/// <summary>
/// What each later commit gives rise to, local or received, in the order of the log. Nothing happens until it is subscribed
/// to or enumerated, and it ends when the database is disposed. It holds only its place, so a slow reader costs no memory.
/// </summary>
public sealed class Feed<T> : IObservable<T>, IAsyncEnumerable<T>
{
    private readonly Database _database;
    private readonly Func<Commit, IEnumerable<T>> _itemsOf;
    private readonly Snapshot? _after;

    internal Feed(Database database, Func<Commit, IEnumerable<T>> itemsOf, Snapshot? after = null) => (_database, _itemsOf, _after) = (database, itemsOf, after);

    /// <summary>The same stream, from the commit after a snapshot on, so that a consumer can resume without missing any.</summary>
    public Feed<T> After(Snapshot snapshot) => new(_database, _itemsOf, snapshot);

    /// <summary>Calls a handler for each item, one at a time, on the thread pool. It may write. If it throws, that is logged and it is kept.</summary>
    public IDisposable Subscribe(Action<T> handler) => Start(handler ?? throw new ArgumentNullException(nameof(handler)), _ => { });

    /// <inheritdoc/>
    public IDisposable Subscribe(IObserver<T> observer) => Start(observer.OnNext, error =>
    {
        if (error is null)
            observer.OnCompleted();
        else
            observer.OnError(error);
    });

    /// <inheritdoc/>
    public IAsyncEnumerator<T> GetAsyncEnumerator(CancellationToken cancellationToken = default) =>
        ItemsAsync(_database.WatchAsync(_after ?? _database.Snapshot(), cancellationToken), cancellationToken).GetAsyncEnumerator(cancellationToken);

    private async IAsyncEnumerable<T> ItemsAsync(IAsyncEnumerable<Commit> commits, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        await foreach (Commit commit in commits.ConfigureAwait(false))
        {
            foreach (T item in TryItemsOf(commit))
            {
                cancellation.ThrowIfCancellationRequested();
                yield return item;
            }
        }
    }

    private List<T> TryItemsOf(Commit commit)
    {
        try
        {
            return [.. _itemsOf(commit)];
        }
        catch (ObjectDisposedException) when (_database.Closing.IsCancellationRequested)
        {
            return [];
        }
    }

    private Subscription<T> Start(Action<T> handler, Action<Exception?> ended) =>
        new(stop => ItemsAsync(_database.WatchAsync(_after ?? _database.Snapshot(), stop), stop), handler, _database.Options.Logger, ended);
}
