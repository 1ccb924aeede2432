using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>Adds about <paramref name="most"/> more items to a page, and says whether any may remain.</summary>
internal delegate bool PageReader<T>(Reader reader, View view, int most, List<T> page);

/// <summary>One handle's reads. They see this thread's open transaction, if there is one, and otherwise what is committed.</summary>
internal sealed class StoreReader(Store store, TimeProvider clock)
{
    private const int LargestPage = 1024;

    private volatile bool _closed;

    public Store Store { get; } = store;

    public long Wall => ((Timestamp)clock.GetUtcNow()).Microseconds;

    public void Close() => _closed = true;

    public void ThrowIfClosed() => ObjectDisposedException.ThrowIf(_closed, "Database");

    public Reader Read(out LogState state)
    {
        ThrowIfClosed();
        if (AmbientTransactions.On(Store) is not { } transaction)
            return Store.Read(out state);
        state = transaction.Before;
        return transaction.Read();
    }

    /// <summary>Opens a reader, with the view that a past or (for null) the present has at this instant.</summary>
    public Reader Read(View? past, out View view)
    {
        if (past is null && AmbientTransactions.On(Store) is { } transaction)
        {
            ThrowIfClosed();
            view = transaction.View;
            return transaction.Read();
        }

        // The clock is the caller's code, so it is asked before anything is held.
        long wall = past is null ? Wall : 0;
        Reader reader = Read(out LogState state);
        view = past is not { } at ? View.AtCommit(state.Commits, state.Clock(wall)) : at.IsWhole ? at : at with { Commit = Math.Min(at.Commit, state.Commits) };
        return reader;
    }

    public T Read<T>(View? past, Func<Reader, View, T> read)
    {
        using Reader reader = Read(past, out View view);
        return read(reader, view);
    }

    /// <summary>A view that later commits cannot change.</summary>
    public View Pin(View? past) => Read(past, (_, view) => view);

    public Snapshot Snapshot()
    {
        long wall = Wall;
        Read(out LogState state).Dispose();
        return new Snapshot(state.Commits, new Timestamp(state.Clock(wall)), state.Fingerprint);
    }

    /// <summary>The view of a moment; null for the present.</summary>
    public View? Resolve(Moment moment)
    {
        using Reader reader = Read(out LogState state);
        switch (moment.Kind)
        {
            case MomentKind.Time:
                return View.AtTime(View.Everything.Commit, moment.Number);
            case MomentKind.Back when moment.Number > state.Commits:
                throw new VarveException(FormattableString.Invariant($"Cannot go {moment.Number} commits back: the database has only {state.Commits}."));
            case MomentKind.Back:
                return View.Of(LogRow.SnapshotAt(reader, state.Commits - moment.Number));
            case MomentKind.Snapshot:
                Snapshot snapshot = moment.Snapshot;
                return snapshot.Number <= state.Commits && LogRow.SnapshotAt(reader, snapshot.Number).Fingerprint == snapshot.Fingerprint
                    ? View.Of(snapshot)
                    : throw new VarveException("The snapshot was not taken of this replica's history. To name one moment on several replicas, use a time.");
            default:
                return null;
        }
    }

    /// <summary>
    /// Enumerates one view, a page at a time. Between pages nothing is held, so the caller may wait, write or walk away.
    /// </summary>
    /// <param name="past">What to read; null for the present as of the first item.</param>
    /// <param name="start">Makes a reader of pages that begins at the beginning.</param>
    public IEnumerable<T> Pages<T>(View? past, Func<PageReader<T>> start)
    {
        Transaction? owner = past is null ? AmbientTransactions.On(Store) : null;
        PageReader<T> next = start();
        var page = new List<T>();
        bool more = true;
        for (int most = 1; more; most = Math.Min(8 * most, LargestPage))
        {
            if (owner is { WasAbandoned: true })
                throw new InvalidOperationException("The enumeration began in a transaction that was then abandoned.");
            page.Clear();
            using (Reader reader = Read(past, out View view))
            {
                past = view;
                more = next(reader, view, most, page);
            }

            for (int i = 0; i < page.Count; i++)
            {
                yield return page[i];
                ThrowIfClosed();
            }
        }
    }

    public IEnumerable<T> Rows<T>(View? past, RowRange range, Projection<T> project) => Pages<T>(past, () =>
    {
        RowRange? rest = range;
        return (reader, view, most, page) => (rest = RowBatches.Fill(reader, rest!, view, most, project, page)) is not null;
    });

    public IEnumerable<StoredEntry> Entries(View? past, ContainerId container, object? origin, bool withDelayed = false) =>
        Rows(past, new RowRange(container) { WithDelayed = withDelayed }, (suffix, in row) => StoredEntry.Of(container.Kind, suffix, row, origin));

    public StoredEntry? Find(View? past, ContainerId container, Subject subject, object? origin) =>
        Read(past, (reader, view) => Lookups.Find(reader, container, subject, view, origin));

    public CheckedBundle[] CheckSignatures(IReadOnlyList<Bundle> bundles) =>
        new Intake(chain => Read(null, (reader, _) => ChainIndex.Tip(reader, chain)?.VerifyKey)).CheckSignatures(bundles);

    public IEnumerable<ContainerId> Containers(View? past, ContainerKind? kind = null) => Pages<ContainerId>(past, () =>
    {
        ContainerId? last = null;
        return (reader, view, most, page) =>
        {
            page.AddRange(Lookups.Containers(reader, view, kind, last, most));
            last = page.LastOrDefault();
            return page.Count == most;
        };
    });
}
