using System.Diagnostics.CodeAnalysis;
using LightningDB;
using LightningDB.Native;
using Microsoft.Win32.SafeHandles;
using static LightningDB.Native.Lmdb;

namespace Varve.Storage;

/// <summary>
/// One LMDB environment, whose map grows by itself. The map is address space, not memory or disk, so it is kept far
/// ahead of the data. Moving it, and closing it, wait for every transaction in this process.
/// </summary>
internal sealed class LmdbFile : IDisposable
{
    private const MDBResultCode Unmapped = (MDBResultCode)LmdbResults.MapResized;

    private readonly uint[] _tables = new uint[Tables.Count];
    private readonly ReadSlots _slots = new();

    [SuppressMessage("Usage", "CA2213", Justification = "Threads that lose the race with Dispose still enter it, to find the file closed.")]
    private readonly ReaderWriterLockSlim _mapLock = new();
    private readonly SafeFileHandle? _heldInsteadOfLock;
    private readonly EnvironmentOpener _opener;
    private long _headroom;
    private long _mapSize;
    private ulong _commitsBeforeGrowing;
    private bool _isDisposed;

    // Zero once disposed, and while there is too little address space to map the file at all.
    private nint _environment;

    public LmdbFile(string path, FileAccessMode mode, long? headroom = null)
    {
        NativeLmdb.EnsureLoaded();
        Path = path;
        (IsWritable, _heldInsteadOfLock) = mode == FileAccessMode.Scratch ? new FileAdmission(true, null) : FileAdmission.Admit(path, mode);
        _headroom = headroom ?? 16L << 30;

        EnvironmentOpenFlags flags = EnvironmentOpenFlags.NoSubDir | EnvironmentOpenFlags.NoThreadLocalStorage
            | (IsWritable ? 0 : EnvironmentOpenFlags.ReadOnly)
            | (_heldInsteadOfLock is null ? 0 : EnvironmentOpenFlags.NoLock)
            | (mode == FileAccessMode.Scratch ? EnvironmentOpenFlags.NoLock | EnvironmentOpenFlags.NoSync : 0);
        _opener = new EnvironmentOpener(path, flags, mode == FileAccessMode.Scratch ? 0b110_000_000 : 0b110_110_110);
        try
        {
            Open(MapSizeFor(_opener.FileLength));
        }
        catch
        {
            _heldInsteadOfLock?.Dispose();
            throw;
        }
    }

    public string Path { get; }

    public bool IsWritable { get; }

    public static (int PageSize, long Pages) UsageOf(nint environment)
    {
        _ = mdb_env_info(environment, out MDBEnvInfo info);
        _ = mdb_env_stat(environment, out MDBStat pages);
        return ((int)pages.ms_psize, info.me_last_pgno + 1L);
    }

    /// <summary>Starts a short read. The caller must release the slot without running user code first.</summary>
    public ReadSlot BeginShortRead()
    {
        while (true)
        {
            ReadSlot slot = _slots.Take();
            long size = _mapSize;
            MDBResultCode result;
            if (slot.Transaction is { } reused)
                result = mdb_txn_renew(reused.Handle);
            else if (_environment == 0)
                result = Unmapped;
            else if ((result = mdb_txn_begin(_environment, 0, TransactionBeginFlags.ReadOnly, out nint handle)) == MDBResultCode.Success)
                slot.Transaction = new LmdbTransaction(handle, _tables, Path);

            if (result != MDBResultCode.Success)
            {
                slot.Free();
            }
            else if (mdb_txn_id(slot.Transaction!.Handle) is var id && IsStillLatest(id, out result))
            {
                slot.Transaction.SearchInPlace(id, size);
                return slot;
            }
            else
            {
                slot.Release();
            }

            if (result != MDBResultCode.Success)
                GrowOrThrow(result, size);
        }
    }

    /// <summary>Starts a read that may last. It must end on the thread that began it.</summary>
    public LmdbTransaction BeginLongRead()
    {
        while (true)
        {
            LmdbTransaction read = Begin(TransactionBeginFlags.ReadOnly);
            long size = _mapSize;
            if (IsStillLatest(read.Id, out MDBResultCode result))
                return read;
            read.Dispose();
            if (result != MDBResultCode.Success)
                GrowOrThrow(result, size);
        }
    }

    /// <summary>
    /// Runs a write under the lock that all processes share; unless it commits, it leaves nothing.
    /// If it overflows the map, the map grows and it is run again.
    /// </summary>
    public void Write(Action<LmdbTransaction> change)
    {
        while (true)
        {
            long size;
            bool overflowed = false;
            using (LmdbTransaction write = Begin(TransactionBeginFlags.None))
            {
                size = _mapSize;
                if (size - UsedBytes() >= _headroom / 2)
                {
                    if (TryWrite(write, change))
                        return;
                    overflowed = true;
                }
            }

            if (!Grow(size) && overflowed)
                throw _opener.NoAddressSpace();
        }
    }

    /// <summary>Starts a long read of a state whose pages have been checked.</summary>
    public LmdbTransaction BeginAuditedRead(bool everything)
    {
        for (int attempt = 0; attempt < 1000; attempt++)
        {
            LmdbTransaction read = BeginLongRead();
            bool audited = false;
            try
            {
                if (audited = PageAudit.TryRun(read, everything))
                    return read;
            }
            finally
            {
                if (!audited)
                    read.Dispose();
            }
        }

        throw DatabaseFileException.Damaged(Path, "its first pages do not match its lock file");
    }

    /// <summary>Writes a compact copy of one consistent state, while others read and write.</summary>
    public void CopyTo(SafeFileHandle target, string targetPath)
    {
        using LmdbTransaction keepsTheMapStill = BeginLongRead();
        mdb_env_copyfd2(_environment, target.DangerousGetHandle(), EnvironmentCopyFlags.Compact).Check(targetPath);
    }

    public void Dispose() => WithTheMapAlone(() =>
    {
        _isDisposed = true;
        Unmap();
        _slots.Close();
        _heldInsteadOfLock?.Dispose();
    });

    private void Open(long wanted)
    {
        (_environment, _mapSize) = _opener.Open(wanted);

        // Where address space is rationed, settle for less.
        if (_mapSize < wanted)
            _headroom = Math.Clamp(_mapSize - UsedBytes(), 0, _headroom);
    }

    private bool TryWrite(LmdbTransaction write, Action<LmdbTransaction> change)
    {
        // A reader that was killed would otherwise pin old pages, and the file would grow without end.
        _ = mdb_reader_check(_environment, out _);
        try
        {
            change(write);
            return true;
        }
        catch (MapFullException)
        {
            return false;
        }
    }

    private LmdbTransaction Begin(TransactionBeginFlags flags)
    {
        while (true)
        {
            _mapLock.EnterReadLock();
            long size = _mapSize;
            nint handle = 0;
            MDBResultCode result = _environment == 0 ? Unmapped : mdb_txn_begin(_environment, 0, flags, out handle);
            if (result == MDBResultCode.Success)
            {
                return new LmdbTransaction(handle, _tables, Path, _mapLock.ExitReadLock)
                {
                    FlushesAfterCommit = flags == TransactionBeginFlags.None && _opener.NeedsOwnFlush,
                };
            }

            _mapLock.ExitReadLock();
            ObjectDisposedException.ThrowIf(_isDisposed, "Database");
            GrowOrThrow(result, size);
        }
    }

    /// <summary>
    /// LMDB gives a reader a commit's number, and only then copies its roots, from a page that the commit after the next overwrites. So a
    /// reader that is held up in between has a later commit under that number, unless no other has ended by the time it has both.
    /// </summary>
    private bool IsStillLatest(ulong id, out MDBResultCode result)
    {
        result = MDBResultCode.Success;
        _ = mdb_env_info(_environment, out MDBEnvInfo info);
        if ((ulong)info.me_last_txnid == id)
            return true;

        // That also counts a commit which is still being flushed, and a read must not wait for one. A second reader is not given it.
        if ((result = mdb_txn_begin(_environment, 0, TransactionBeginFlags.ReadOnly, out nint second)) != MDBResultCode.Success)
            return false;
        ulong latest = mdb_txn_id(second);
        mdb_txn_abort(second);
        return latest == id;
    }

    // Another process has written past the end of this one's map.
    private void GrowOrThrow(MDBResultCode result, long size)
    {
        if ((int)result != LmdbResults.MapResized)
            result.Check(Path);
        Grow(size);
    }

    /// <summary>Says whether the map is now larger than it was found to be.</summary>
    private bool Grow(long tooSmall)
    {
        WithTheMapAlone(() =>
        {
            if (_environment != 0 && _mapSize != tooSmall)
                return;
            long wanted = Math.Max(2 * _mapSize, MapSizeFor(_environment == 0 ? _opener.FileLength : UsedBytes()));
            if (_environment != 0)
                _commitsBeforeGrowing = LastCommit();
            if (_environment != 0 && EnvironmentOpener.TryResize(_environment, wanted))
                _mapSize = wanted;
            else
                Reopen(wanted);
        });
        ObjectDisposedException.ThrowIf(_isDisposed, "Database");
        return _mapSize > tooSmall;
    }

    /// <summary>LMDB lets go of the old map before it tries for a new one, and after a failure can only be opened afresh.</summary>
    private void Reopen(long wanted)
    {
        Unmap();
        if (!File.Exists(Path))
            throw DatabaseFileException.Unavailable(Path, "it was deleted while this process had it open");
        Open(wanted);
        try
        {
            // A backup that was put in its place has made fewer commits.
            if (LastCommit() < _commitsBeforeGrowing)
                throw DatabaseFileException.Unavailable(Path, "it was replaced while this process had it open");
            mdb_txn_begin(_environment, 0, TransactionBeginFlags.ReadOnly, out nint handle).Check(Path);
            using var read = new LmdbTransaction(handle, _tables, Path);
            Array.ForEach(Tables.All, table => read.OpenTable(table, create: false));
            read.Commit();
        }
        catch
        {
            Unmap();
            throw;
        }
    }

    private void WithTheMapAlone(Action change)
    {
        _mapLock.EnterWriteLock();
        try
        {
            if (_isDisposed)
                return;
            _slots.Drain();
            change();
        }
        finally
        {
            if (!_isDisposed)
                _slots.Resume();
            _mapLock.ExitWriteLock();
        }
    }

    private void Unmap()
    {
        _slots.EndTransactions();
        if (_environment != 0)
            mdb_env_close(_environment);
        _environment = 0;
    }

    private ulong LastCommit()
    {
        _ = mdb_env_info(_environment, out MDBEnvInfo info);
        return (ulong)info.me_last_txnid;
    }

    private long MapSizeFor(long used) => ((2 * used) + _headroom + 0xFFFF) & ~0xFFFFL;

    private long UsedBytes()
    {
        (int pageSize, long pages) = UsageOf(_environment);
        return pages * pageSize;
    }
}
