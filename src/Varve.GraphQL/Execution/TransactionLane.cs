using System.Collections.Concurrent;

namespace Varve.GraphQL;

/// <summary>
/// A transaction belongs to one thread, and Hot Chocolate may call a resolver on any. So the transaction's thread starts the
/// execution, and until that ends runs whatever resolver is called elsewhere.
/// </summary>
internal sealed class TransactionLane : IDisposable
{
    private readonly int _thread = Environment.CurrentManagedThreadId;
    private readonly BlockingCollection<Task> _work = [];

    public T Run<T>(Func<T> work)
    {
        if (Environment.CurrentManagedThreadId == _thread)
            return work();
        var task = new Task<T>(work);
        _work.Add(task);
        return task.GetAwaiter().GetResult();
    }

    public T Serve<T>(Task<T> execution)
    {
        _ = execution.ContinueWith(_ => _work.CompleteAdding(), CancellationToken.None, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
        foreach (Task task in _work.GetConsumingEnumerable())
            task.RunSynchronously(TaskScheduler.Default);
        return execution.GetAwaiter().GetResult();
    }

    public void Dispose() => _work.Dispose();
}
