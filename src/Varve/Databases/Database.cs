using System.ComponentModel;
using System.Runtime.CompilerServices;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>
/// One replica of a database: its containers, and every change ever made to them. It is safe to use from any number of
/// threads, and several processes may open one file. Outside <see cref="Transact(Action)"/>, each write is its own durable commit.
/// </summary>
public sealed class Database : IDisposable
{
    private readonly CancellationTokenSource _closing = new();
    private int _disposed;

    internal Database(DatabaseOptions options, Func<Store> open)
    {
        string identity = options.ResolveIdentity();
        (Options, Keys) = (options, new KeyRing(options.Keys));
        Reads = new StoreReader(open(), options.Clock);
        Writes = new StoreWriter(Reads, options, identity);
        Closing = _closing.Token;
        Root = Global<KeyMap>();
        if (Keys.Keys.Length > 0 && !options.ReadOnly)
            StartUnlocking();
    }

    /// <summary>The map that every replica starts from, and that holds the named containers.</summary>
    public KeyMap Root { get; }

    /// <summary>The file's full path, or null for a database in memory.</summary>
    public string? Path => Reads.Store.Path;

    /// <summary>What all replicas of this database share, and others do not. Sync refuses to mix two by accident.</summary>
    public Guid Uid => Reads.Read(null, (reader, _) => Meta.Uid(reader));

    internal DatabaseOptions Options { get; }

    internal KeyRing Keys { get; }

    internal StoreReader Reads { get; }

    internal StoreWriter Writes { get; }

    internal CancellationToken Closing { get; }

    /// <summary>Opens a database file, making it if it does not exist.</summary>
    /// <exception cref="DatabaseFileException">The file cannot be used, and was left as it is.</exception>
    public static Database Open(string path, DatabaseOptions? options = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        options ??= new DatabaseOptions();
        FileAccessMode mode = !options.ReadOnly ? FileAccessMode.Create : options.LeaveNoTrace ? FileAccessMode.Visit : FileAccessMode.Read;
        return new Database(options, () => OpenFiles.Open(path, mode, options.AuditOnOpen, options.MapHeadroom));
    }

    /// <summary>Makes a database that behaves like any other, and is gone once disposed.</summary>
    public static Database InMemory(DatabaseOptions? options = null) => new(options ?? new DatabaseOptions(), () => new MemoryStore());

    /// <summary>The map of this name: the same one on every replica. See <see cref="KeyMap.Child{T}"/>.</summary>
    public KeyMap Map(string name) => Named<KeyMap>(name);

    /// <summary>The sequence of this name: the same one on every replica. See <see cref="KeyMap.Child{T}"/>.</summary>
    public Sequence Sequence(string name) => Named<Sequence>(name);

    /// <summary>The container of this kind and name: the same one on every replica. See <see cref="KeyMap.Child{T}"/>.</summary>
    public T Named<T>(string name)
        where T : Container => Root.Child<T>(name);

    /// <summary>The one container of this kind that exists on every replica from the start.</summary>
    public T Global<T>()
        where T : Container => Get<T>(Muid.Global(ContainerTypes.KindOf<T>()));

    /// <summary>The container of this kind at an address. It is empty until something here or elsewhere writes to it.</summary>
    public T Get<T>(Muid address)
        where T : Container => (T)new Binding(this, new ContainerId(ContainerTypes.KindOf<T>(), address)).Open();

    /// <summary>The container at an address, or null if none is known there.</summary>
    public Container? Find(Muid address, Moment asOf = default) => Binding.Find(this, address, Reads.Resolve(asOf));

    /// <summary>Every container that had been created or written by a moment, by kind and then address.</summary>
    public IEnumerable<Container> Containers(Moment asOf = default)
    {
        View? past = Reads.Resolve(asOf);
        return Reads.Containers(past).Select(id => new Binding(this, id, past).Open());
    }

    /// <summary>What this replica knows now. Inside a transaction, it is the state that the transaction began with.</summary>
    public Snapshot Snapshot() => Reads.Snapshot();

    /// <inheritdoc cref="Transact(string?, Action)"/>
    public void Transact(Action body) => Transact(null, body);

    /// <summary>
    /// Runs a body as one commit, which is on disk when this returns. Reads in it see its own writes, and no one else's.
    /// If it throws, nothing of it remains. It covers the calling thread only, and must not wait for another thread's write.
    /// Inside another transaction it joins that one, whose comment stands.
    /// </summary>
    public void Transact(string? comment, Action body) => Writes.WriteAtomically(TransactionBodies.Of(body), RunsOn.Caller, comment);

    /// <inheritdoc cref="Transact(string?, Action)"/>
    public T Transact<T>(Func<T> body) => Transact(null, body);

    /// <inheritdoc cref="Transact(string?, Action)"/>
    public T Transact<T>(string? comment, Func<T> body) => Writes.WriteAtomically(TransactionBodies.Of(body), RunsOn.Caller, comment);

    /// <inheritdoc cref="TransactAsync(string?, Action, CancellationToken)"/>
    public Task TransactAsync(Action body, CancellationToken cancellation = default) => TransactAsync(null, body, cancellation);

    /// <summary>
    /// Queues a body to run as one commit on the database's writer thread, and completes once that is on disk.
    /// Bodies run in the order they were queued, and share disk flushes. Cancelling stops only one that has not begun.
    /// </summary>
    public Task TransactAsync(string? comment, Action body, CancellationToken cancellation = default) =>
        Writes.WriteAsync(comment, TransactionBodies.Of(body), cancellation);

    /// <inheritdoc cref="TransactAsync(string?, Action, CancellationToken)"/>
    public Task<T> TransactAsync<T>(Func<T> body, CancellationToken cancellation = default) => TransactAsync(null, body, cancellation);

    /// <inheritdoc cref="TransactAsync(string?, Action, CancellationToken)"/>
    public Task<T> TransactAsync<T>(string? comment, Func<T> body, CancellationToken cancellation = default) =>
        Writes.WriteAsync(comment, TransactionBodies.Of(body), cancellation);

    // These four turn an async body into a compile error. Being generic, they leave a body that only throws alone.

    /// <summary>Not allowed: a body must be synchronous.</summary>
    [Obsolete(TransactionBodies.MustBeSynchronous, error: true), OverloadResolutionPriority(1), EditorBrowsable(EditorBrowsableState.Never)]
    public void Transact<TTask>(Func<TTask> body, params TTask[] unused)
        where TTask : Task => Transact(null, body, unused);

    /// <summary>Not allowed: a body must be synchronous.</summary>
    [Obsolete(TransactionBodies.MustBeSynchronous, error: true), OverloadResolutionPriority(1), EditorBrowsable(EditorBrowsableState.Never)]
    public void Transact<TTask>(string? comment, Func<TTask> body, params TTask[] unused)
        where TTask : Task => Writes.Write(TransactionBodies.Of(body));

    /// <summary>Not allowed: a body must be synchronous.</summary>
    [Obsolete(TransactionBodies.MustBeSynchronous, error: true), OverloadResolutionPriority(1), EditorBrowsable(EditorBrowsableState.Never)]
    public Task TransactAsync<TTask>(Func<TTask> body, CancellationToken cancellation = default, params TTask[] unused)
        where TTask : Task => TransactAsync(null, body, cancellation, unused);

    /// <summary>Not allowed: a body must be synchronous.</summary>
    [Obsolete(TransactionBodies.MustBeSynchronous, error: true), OverloadResolutionPriority(1), EditorBrowsable(EditorBrowsableState.Never)]
    public Task TransactAsync<TTask>(string? comment, Func<TTask> body, CancellationToken cancellation = default, params TTask[] unused)
        where TTask : Task => Writes.WriteAsync(comment, TransactionBodies.Of(body), cancellation);

    /// <summary>The commits up to a moment, the latest to arrive first.</summary>
    public IEnumerable<Commit> Log(Moment asOf = default) => CommitLog.Read(Reads, Reads.Resolve(asOf));

    /// <summary>What differs between two moments; the second is the present unless given.</summary>
    public IEnumerable<Difference> Diff(Moment from, Moment to = default) => new Differ(this, Reads.Pin(Reads.Resolve(from)), Reads.Pin(Reads.Resolve(to))).All();

    /// <summary>Undoes every change since a moment, with one new commit. History stays, so a reset can itself be undone.</summary>
    public void Reset(Moment to) => Writes.WriteAtomically(transaction => new Resetter(this, transaction, to).Everything());

    /// <summary>
    /// Calls a handler for each later commit, from this process, another or a peer, until the result is disposed.
    /// Calls come in order, one at a time, on the thread pool, and may write. A handler that throws is logged and kept.
    /// </summary>
    public IDisposable Subscribe(Action<Commit> handler) =>
        new Subscription<Commit>(stop => WatchAsync(Snapshot(), stop), handler ?? throw new ArgumentNullException(nameof(handler)), Options.Logger);

    /// <summary>Every commit after a snapshot, in order, waiting for new ones until cancelled or the database is disposed.</summary>
    public IAsyncEnumerable<Commit> WatchAsync(Snapshot after, CancellationToken cancellation = default)
    {
        _ = Reads.Resolve(after);
        return CommitLog.WatchAsync(Reads, after, Closing, cancellation);
    }

    /// <summary>Writes every container's contents at a moment as JSON, without history.</summary>
    public void ExportState(Stream output, Moment asOf = default) => new StateWriter(this, Reads.Pin(Reads.Resolve(asOf))).WriteAll(output);

    /// <summary>
    /// Loads what <see cref="ExportState"/> or <see cref="Container.Dump"/> wrote, as one commit, and gives its containers.
    /// They keep their addresses. Keys are set beside those already present; a sequence's items and a verb's edges are replaced.
    /// </summary>
    /// <exception cref="InvalidInputException">The text is no state export. Nothing was changed.</exception>
    public IReadOnlyList<Container> ImportState(Stream input) => StateLoader.Load(this, StateParser.Parse(input));

    /// <summary>Writes the signed history up to a moment, as a Gink binlog.</summary>
    public void ExportLog(Stream output, Moment asOf = default) => LogExchange.Export(Reads, Reads.Resolve(asOf), output);

    /// <summary>Merges a binlog's bundles, all or none, and gives how many commits were new.</summary>
    /// <exception cref="InvalidInputException">The log is truncated or damaged.</exception>
    /// <exception cref="BundleRefusedException">A bundle failed its checks.</exception>
    public long ImportLog(Stream input) => LogExchange.Import(this, [.. Binlog.Read(input)]);

    /// <summary>Checks every page, signature and link, and the indexes against the log, while others go on writing.</summary>
    public Verification Verify(IProgress<double>? progress = null) => new Verifier(Keys, progress).Run(Outside());

    /// <summary>Builds the indexes again from the log. Reads go on meanwhile; writes wait.</summary>
    public void Reindex(IProgress<double>? progress = null) => Writes.Run(new WriteRequest(RunsOn.AnyThread, null) { Alone = () => Reads.Store.Reindex(progress) });

    /// <summary>Writes a consistent, compact copy to a new file, while others go on writing. The copy is a replica in its own right.</summary>
    public void Backup(string path) => Outside().Backup(path);

    /// <summary>Finishes queued commits and closes. Whatever came from this database then throws <see cref="ObjectDisposedException"/>.</summary>
    public void Dispose()
    {
        Writes.ThrowIfInTransaction();
        if (Interlocked.Exchange(ref _disposed, 1) == 1)
            return;
        _closing.Cancel();
        Writes.Dispose();
        Reads.Close();
        if (Reads.Store is FileStore file)
            OpenFiles.Close(file);
        else
            Reads.Store.Dispose();
        _closing.Dispose();
    }

    private void StartUnlocking()
    {
        try
        {
            var unlocking = new Unlocking(Reads, Writes, Keys);
            LogState done = unlocking.CatchUp();
            if (Path is not null)
                _ = Task.Run(() => unlocking.FollowAsync(done, Options.Logger, Closing));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    private Store Outside()
    {
        Reads.ThrowIfClosed();
        Writes.ThrowIfInTransaction();
        return Reads.Store;
    }
}
