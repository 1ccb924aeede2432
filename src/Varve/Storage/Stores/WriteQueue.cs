using System.Diagnostics;

namespace Varve.Storage;

/// <summary>
/// Runs writes one at a time, in order, and lets those that wait together share one flush. A caller who finds the store
/// idle leads its own batch, so a lone writer changes no thread. Under load a writer thread leads, and leaves when idle.
/// </summary>
internal sealed class WriteQueue(Store store)
{
    private const int LargestBatch = 256;
    private static readonly TimeSpan LongestBatch = TimeSpan.FromMilliseconds(5);
    private static readonly TimeSpan Linger = TimeSpan.FromSeconds(1);

    private readonly Queue<WriteRequest> _waiting = new();
    private Leader _leader;
    private bool _hasThread;

    private enum Leader
    {
        Nobody,
        Caller,
        WriterThread,
    }

    /// <summary>Returns once the work is durable, or throws what stopped it.</summary>
    public void Run(WriteRequest request)
    {
        bool leads;
        lock (_waiting)
        {
            if (leads = _leader == Leader.Nobody)
                _leader = Leader.Caller;
            else
                _waiting.Enqueue(request);
        }

        if (leads)
        {
            Lead(request, Leader.Caller);
            WriteRequest.Uninterrupted(() =>
            {
                lock (_waiting)
                    PassOn();
            });
        }

        request.Wait();
    }

    /// <summary>Queues work that tells its outcome through <see cref="WriteRequest.Finished"/>.</summary>
    public void Post(WriteRequest request)
    {
        lock (_waiting)
        {
            _waiting.Enqueue(request);
            if (_leader == Leader.Nobody)
                PassOn();
        }
    }

    private void PassOn()
    {
        _leader = _waiting.Count == 0 ? Leader.Nobody : Leader.WriterThread;
        if (_leader == Leader.Nobody)
            return;
        if (_hasThread)
            Monitor.Pulse(_waiting);
        else
            new Thread(Serve) { IsBackground = true, Name = "Varve writer" }.UnsafeStart();
        _hasThread = true;
    }

    private void Serve()
    {
        while (NextToLead() is { } first)
            Lead(first, Leader.WriterThread);
    }

    private WriteRequest? NextToLead()
    {
        lock (_waiting)
        {
            if (_waiting.Count == 0)
                _leader = Leader.Nobody;
            while (_leader != Leader.WriterThread)
            {
                if (!Monitor.Wait(_waiting, Linger) && _leader != Leader.WriterThread)
                {
                    _hasThread = false;
                    return null;
                }
            }

            return _waiting.Dequeue();
        }
    }

    private void Lead(WriteRequest first, Leader leader)
    {
        List<WriteRequest> members = [first];
        Exception? failure = null;
        long start = Stopwatch.GetTimestamp();
        try
        {
            if (first.Alone is { } alone)
                alone();
            else
                store.Write(FillAndShow);
        }
        catch (Exception error)
        {
            failure = error;
        }

        StoreMetrics.RecordBatch(members.Count, Stopwatch.GetElapsedTime(start));
        members.ForEach(member => member.Finish(failure));

        void FillAndShow(Batch batch)
        {
            LogPosition before = batch.State.Position;
            Fill(batch, members, leader);
            store.BeforeStoring?.Invoke(batch.BundlesAfter(before));
        }
    }

    private void Fill(Batch batch, List<WriteRequest> members, Leader leader)
    {
        long start = Stopwatch.GetTimestamp();
        for (WriteRequest? next = members[0]; next is not null; next = TryJoin(members, leader))
        {
            if (next.RunsOn == RunsOn.Caller && (leader != Leader.Caller || members.Count > 1))
                next.RunOnCaller(batch);
            else
                next.Run(batch);
            if (members.Count == LargestBatch || Stopwatch.GetElapsedTime(start) > LongestBatch)
                return;
        }
    }

    private WriteRequest? TryJoin(List<WriteRequest> members, Leader leader)
    {
        lock (_waiting)
        {
            if (!_waiting.TryPeek(out WriteRequest? next) || next.Alone is not null || (next.RunsOn == RunsOn.WriterThread && leader == Leader.Caller))
                return null;
            members.Add(_waiting.Dequeue());
            return next;
        }
    }
}
