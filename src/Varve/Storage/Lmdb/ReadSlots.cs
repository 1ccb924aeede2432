using static LightningDB.Native.Lmdb;

namespace Varve.Storage;

/// <summary>A read transaction that is reset between uses, which is quicker than opening one.</summary>
internal sealed class ReadSlot
{
    private int _taken;

    public LmdbTransaction? Transaction { get; set; }

    public bool TryTake() => Volatile.Read(ref _taken) == 0 && Interlocked.CompareExchange(ref _taken, 1, 0) == 0;

    public void Free() => Volatile.Write(ref _taken, 0);

    /// <summary>Ends the read, and lets another thread have the slot.</summary>
    public void Release()
    {
        mdb_txn_reset(Transaction!.Handle);
        Free();
    }
}

/// <summary>
/// The only way for a short read to reach the map. No user code runs while a slot is held, so a few slots serve any
/// number of tasks, and whoever holds them all may remap or close the file.
/// </summary>
internal sealed class ReadSlots
{
    private readonly ReadSlot[] _slots = [.. Enumerable.Range(0, Math.Clamp(4 * Environment.ProcessorCount, 32, 128)).Select(_ => new ReadSlot())];
    private volatile bool _draining;
    private volatile bool _closed;

    public ReadSlot Take()
    {
        int first = Environment.CurrentManagedThreadId;
        for (SpinWait wait = default; ; wait.SpinOnce())
        {
            ObjectDisposedException.ThrowIf(_closed, "Database");
            for (int i = 0; i < _slots.Length && !_draining; i++)
            {
                ReadSlot slot = _slots[(uint)(first + i) % (uint)_slots.Length];
                if (slot.TryTake())
                    return slot;
            }
        }
    }

    /// <summary>Waits for every read to end, and holds new ones back until <see cref="Resume"/>.</summary>
    public void Drain()
    {
        _draining = true;
        foreach (ReadSlot slot in _slots)
            SpinWait.SpinUntil(slot.TryTake);
    }

    public void Resume()
    {
        _draining = false;
        foreach (ReadSlot slot in _slots)
            slot.Free();
    }

    /// <summary>Refuses all further reads. The slots must be drained.</summary>
    public void Close() => _closed = true;

    /// <summary>Lets go of the environment. The slots must be drained.</summary>
    public void EndTransactions()
    {
        foreach (ReadSlot slot in _slots)
        {
            slot.Transaction?.Dispose();
            slot.Transaction = null;
        }
    }
}
