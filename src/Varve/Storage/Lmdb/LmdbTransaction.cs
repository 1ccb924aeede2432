using System.Runtime.CompilerServices;
using LightningDB;
using static LightningDB.Native.Lmdb;

namespace Varve.Storage;

/// <summary>LMDB's pointer and length, which LightningDB gives no way to make.</summary>
internal readonly unsafe struct NativeBytes(byte* data, int size)
{
    private readonly nint _size = size;

    public byte* Data { get; } = data;

    public ReadOnlySpan<byte> Span => new(Data, (int)_size);

    public static ref MDBValue AsValue(ref NativeBytes bytes) => ref Unsafe.As<NativeBytes, MDBValue>(ref bytes);
}

/// <summary>An open LMDB transaction. The spans it gives die with it, and with its next write.</summary>
internal sealed unsafe class LmdbTransaction(nint handle, uint[] tables, string path, Action? ended = null) : IDisposable
{
    // The unnamed table, whose rows are the records of the others.
    private const uint ListOfTables = 1;

    private MappedTree?[]? _trees;
    private long _mapSize;

    public nint Handle { get; private set; } = handle;

    public string Path { get; } = path;

    public bool FlushesAfterCommit { get; init; }

    /// <summary>The commit that a reader sees, or that a writer would make.</summary>
    public ulong Id { get; private set; } = mdb_txn_id(handle);

    /// <summary>Has a short read search the map itself. It must be called after each renewal, since the commit or the map may be another.</summary>
    public void SearchInPlace(ulong id, long mapSize)
    {
        if ((id, mapSize) != (Id, _mapSize))
            (Id, _mapSize, _trees) = (id, mapSize, Usage().PageSize <= Environment.SystemPageSize ? new MappedTree?[Tables.Count] : null);
    }

    /// <summary>The file's page size, and how many pages its latest commit uses.</summary>
    public (int PageSize, long Pages) Usage() => LmdbFile.UsageOf(mdb_txn_env(Handle));

    public bool TryGet(Table table, scoped ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value) =>
        _trees is null ? TryGet(tables[(int)table], key, out value) : (_trees[(int)table] ??= FindTree(table)).TryGet(key, out value);

    public FileCursor OpenForReading(Table table) => _trees is null ? OpenCursor(table) : new MappedCursor(_trees[(int)table] ??= FindTree(table));

    public LmdbCursor OpenCursor(Table table)
    {
        mdb_cursor_open(Handle, tables[(int)table], out nint cursor).Check(Path);
        return new LmdbCursor(cursor, Path);
    }

    /// <summary>Makes a table usable, and says whether it exists.</summary>
    public bool OpenTable(Table table, bool create) =>
        mdb_dbi_open(Handle, table.ToString(), create ? DatabaseOpenFlags.Create : DatabaseOpenFlags.None, out tables[(int)table]).Found(Path);

    public void Empty(Table table) => mdb_drop(Handle, tables[(int)table], false).Check(Path);

    public void Commit()
    {
        nint environment = mdb_txn_env(Handle);
        MDBResultCode result = mdb_txn_commit(Handle);
        bool flushFailed = FlushesAfterCommit && result == MDBResultCode.Success
            && mdb_env_sync(environment, true) != MDBResultCode.Success;
        End();
        result.Check(Path);
        if (flushFailed)
            throw DatabaseFileException.Unavailable(Path, "the disk failed to flush. The commit was made, but may not survive a power cut");
    }

    public void Dispose()
    {
        if (Handle == 0)
            return;
        mdb_txn_abort(Handle);
        End();
    }

    private bool TryGet(uint table, scoped ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        fixed (byte* start = key)
        {
            NativeBytes wanted = new(start, key.Length), found = default;
            bool exists = mdb_get(Handle, table, ref NativeBytes.AsValue(ref wanted), out NativeBytes.AsValue(ref found)).Found(Path);
            value = new ReadOnlySpan<byte>(found.Data, found.Span.Length);
            return exists;
        }
    }

    private MappedTree FindTree(Table table)
    {
        if (!TryGet(ListOfTables, Tables.StoredNames[(int)table], out ReadOnlySpan<byte> record) || record.Length != PageLayout.TreeSize)
            throw DatabaseFileException.Damaged(Path, "a table is missing");
        (int pageSize, long pages) = Usage();
        fixed (byte* start = record)
            return new MappedTree(start, pageSize, Math.Min(pages, _mapSize / pageSize), Path);
    }

    private void End()
    {
        Handle = 0;
        ended?.Invoke();
    }
}
