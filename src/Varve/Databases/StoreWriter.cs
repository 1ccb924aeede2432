using Microsoft.Extensions.Logging;
using Varve.Storage;

namespace Varve;

/// <summary>One handle's writes. They join this thread's open transaction, if there is one, and otherwise make their own.</summary>
internal sealed partial class StoreWriter : IDisposable
{
    private readonly StoreReader _reads;
    private readonly DatabaseOptions _options;
    private readonly ChainWriter _chain;
    private readonly Lock _admission = new();
    private int _unfinished;
    private bool _hasWritten, _closing;
    private TaskCompletionSource? _drained;

    public StoreWriter(StoreReader reads, DatabaseOptions options, string identity)
    {
        (_reads, _options) = (reads, options);
        WriterRecords? records = !options.ReadOnly && Store.Path is { } path && options.ResolveHome() is { } home
            ? new WriterRecords(Path.Combine(home, "writers"), path, identity)
            : null;
        _chain = new ChainWriter(identity, options.Keys is [var first, ..] ? first : null, records, options.SeededRandom, options.Logger);
    }

    /// <summary>Sees each transaction just before it is signed, and may refuse it by throwing.</summary>
    public Action<Transaction>? Validator { get; set; }

    private Store Store => _reads.Store;

    /// <summary>Runs Varve's own code, which fails before its first change or not at all.</summary>
    public T Write<T>(Func<Transaction, T> change) => Joined() is { } open ? change(open) : Commit(RunsOn.AnyThread, null, change);

    /// <summary>Runs code that may fail midway. Inside a transaction, only its own changes are then undone.</summary>
    public T WriteAtomically<T>(Func<Transaction, T> steps, RunsOn runsOn = RunsOn.AnyThread, string? comment = null) =>
        Joined() is { } open ? open.Atomically(steps) : Commit(runsOn, comment, steps);

    public Task<T> WriteAsync<T>(string? comment, Func<Transaction, T> body, CancellationToken cancellation)
    {
        if (AmbientTransactions.On(Store) is not null)
            throw new InvalidOperationException("A queued transaction cannot run until this one ends, so it cannot be started inside it. Call Transact.");

        var outcome = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        ExecutionContext? context = ExecutionContext.Capture();
        T result = default!;

        // The body and the cancellation race for this, so that one that has begun is never reported as cancelled.
        int claimed = 0;
        Action<Batch> work = Work(comment, transaction => Interlocked.Exchange(ref claimed, 1) == 0 ? result = body(transaction) : result);
        Admit();
        CancellationTokenRegistration waiting = cancellation.Register(() => _ = Interlocked.Exchange(ref claimed, 1) == 0 && outcome.TrySetCanceled(cancellation));
        Store.Writes.Post(new WriteRequest(RunsOn.WriterThread, context is null ? work : batch => ExecutionContext.Run(context, _ => work(batch), null))
        {
            Finished = error =>
            {
                Leave();
                waiting.Dispose();
                _ = error is null ? outcome.TrySetResult(result) : outcome.TrySetException(error);
            },
        });
        return outcome.Task;
    }

    /// <summary>Runs work on the log itself, which no transaction can hold.</summary>
    public void Run(WriteRequest request)
    {
        ThrowIfInTransaction();
        Admit();
        try
        {
            Store.Writes.Run(request);
        }
        finally
        {
            Leave();
        }
    }

    /// <summary>Changes facts that are not in the log, which makes no commit.</summary>
    public void SetMeta(Action<Overlay> change) => Run(new WriteRequest(RunsOn.AnyThread, batch =>
    {
        using Reader reader = batch.Fork();
        change(reader.Rows);
        batch.Keep(reader.Rows, batch.State);
    }));

    public void ThrowIfInTransaction()
    {
        if (AmbientTransactions.On(Store) is not null)
            throw new InvalidOperationException("This cannot be done inside a transaction. Call it before or after.");
    }

    /// <summary>Lets the writes already asked for finish, then leaves the file and the chain ready for the next run.</summary>
    public void Dispose()
    {
        lock (_admission)
            (_closing, _drained) = (true, _unfinished > 0 ? new TaskCompletionSource() : null);
        _drained?.Task.Wait();
        try
        {
            if (!_hasWritten)
                return;
            Store.Writes.Run(new WriteRequest(RunsOn.AnyThread, batch => batch.FlushIndexes = true));
            using Reader reader = Store.Read(out _);
            _chain.HandOver(reader);
        }
        catch (Exception error) when (error is VarveException or ObjectDisposedException)
        {
            CloseWasUnclean(_options.Logger, error);
        }
        finally
        {
            _chain.Dispose();
        }
    }

    [LoggerMessage(LogLevel.Warning, "The database closed without tidying up. No commit is lost.")]
    private static partial void CloseWasUnclean(ILogger logger, Exception error);

    private Transaction? Joined()
    {
        _reads.ThrowIfClosed();
        ThrowIfReadOnly();
        return AmbientTransactions.On(Store);
    }

    private T Commit<T>(RunsOn runsOn, string? comment, Func<Transaction, T> body)
    {
        T result = default!;
        Run(new WriteRequest(runsOn, Work(comment, transaction => result = body(transaction))));
        return result;
    }

    private Action<Batch> Work<T>(string? comment, Func<Transaction, T> body)
    {
        if (comment is not null && Utf8Text.ByteCount(comment) > Limits.CommentBytes)
            throw Limits.CommentTooLong("The comment");
        return batch => Transaction.Run(batch, _chain, _reads.Wall, comment, transaction => AmbientTransactions.Within(transaction, _ =>
        {
            T result = body(transaction);
            if (transaction.ChangeCount == 0)
                return result;
            if (_reads.Read(null, (reader, _) => Meta.ViewOnlyAt(reader)) is { } hub)
                throw HubException.NoAppend(hub);
            Validator?.Invoke(transaction);
            return result;
        }));
    }

    private void Admit()
    {
        ThrowIfReadOnly();
        lock (_admission)
        {
            ObjectDisposedException.ThrowIf(_closing, "Database");
            _hasWritten = true;
            _unfinished++;
        }
    }

    private void Leave() => WriteRequest.Uninterrupted(() =>
    {
        lock (_admission)
        {
            if (--_unfinished == 0)
                _drained?.TrySetResult();
        }
    });

    private void ThrowIfReadOnly()
    {
        if (_options.ReadOnly)
            throw new NotSupportedException("The database was opened read-only. Open it without ReadOnly to write.");
    }
}
