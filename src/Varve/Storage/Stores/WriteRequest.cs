using System.Runtime.ExceptionServices;

namespace Varve.Storage;

/// <summary>Which thread may do a request's work.</summary>
internal enum RunsOn
{
    /// <summary>Whichever leads the batch: the work is Varve's own.</summary>
    AnyThread,

    /// <summary>The waiting caller's, whose locks and thread-local state a body may rely on.</summary>
    Caller,

    /// <summary>The store's own, as no caller waits and another's thread must not be borrowed.</summary>
    WriterThread,
}

/// <summary>Work waiting for the write lock, and then for the flush that makes it durable.</summary>
internal sealed class WriteRequest(RunsOn runsOn, Action<Batch>? work)
{
    private readonly object _gate = new();
    private Batch? _turn;
    private bool _finished;
    private Exception? _error;

    public RunsOn RunsOn { get; } = runsOn;

    /// <summary>Work that takes the store to itself, in place of joining a batch.</summary>
    public Action? Alone { get; init; }

    /// <summary>Hears the outcome, where no caller waits.</summary>
    public Action<Exception?>? Finished { get; init; }

    public void Run(Batch batch)
    {
        try
        {
            work!(batch);
        }
        catch (Exception error)
        {
            _error = error;
        }
    }

    /// <summary>Has the waiting caller do the work, and waits until it has.</summary>
    public void RunOnCaller(Batch batch)
    {
        lock (_gate)
        {
            _turn = batch;
            Monitor.PulseAll(_gate);
            while (_turn is not null)
                Monitor.Wait(_gate);
        }
    }

    /// <summary>Ends the request. Its own error, if it had one, comes before the batch's.</summary>
    public void Finish(Exception? batchError)
    {
        lock (_gate)
        {
            _error ??= batchError;
            _finished = true;
            Monitor.PulseAll(_gate);
        }

        Finished?.Invoke(_error);
    }

    public void Wait()
    {
        lock (_gate)
        {
            while (!_finished)
            {
                if (_turn is { } batch)
                {
                    Run(batch);
                    _turn = null;
                    Monitor.PulseAll(_gate);
                }

                Monitor.Wait(_gate);
            }
        }

        if (_error is not null)
            ExceptionDispatchInfo.Throw(_error);
    }
}
