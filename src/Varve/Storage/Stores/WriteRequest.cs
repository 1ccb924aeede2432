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
    private bool _hasRun, _finished;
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

    /// <summary>Runs a step that may wait, to its end. Others depend on it, so an interruption is put off until afterwards.</summary>
    public static void Uninterrupted(Action step)
    {
        for (bool interrupted = false; ; interrupted = true)
        {
            try
            {
                step();
            }
            catch (ThreadInterruptedException)
            {
                continue;
            }

            if (interrupted)
                Thread.CurrentThread.Interrupt();
            return;
        }
    }

    /// <summary>Has the waiting caller do the work, and waits until it has.</summary>
    public void RunOnCaller(Batch batch) => Uninterrupted(() =>
    {
        lock (_gate)
        {
            _turn = _hasRun ? null : batch;
            Monitor.PulseAll(_gate);
            while (!_hasRun)
                Monitor.Wait(_gate);
        }
    });

    /// <summary>Ends the request. Its own error, if it had one, comes before the batch's.</summary>
    public void Finish(Exception? batchError)
    {
        Uninterrupted(() =>
        {
            lock (_gate)
            {
                _error ??= batchError;
                _finished = true;
                Monitor.PulseAll(_gate);
            }
        });
        Finished?.Invoke(_error);
    }

    public void Wait()
    {
        Uninterrupted(() =>
        {
            lock (_gate)
            {
                for (; !_finished; Monitor.Wait(_gate))
                {
                    if (_turn is not { } batch)
                        continue;
                    Run(batch);
                    (_turn, _hasRun) = (null, true);
                    Monitor.PulseAll(_gate);
                }
            }
        });
        if (_error is not null)
            ExceptionDispatchInfo.Throw(_error);
    }
}
