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
    public nint Handle { get; private set; } = handle;

    public string Path { get; } = path;

    /// <summary>The commit that a reader sees, or that a writer would make.</summary>
    public ulong Id => mdb_txn_id(Handle);

    public bool TryGet(Table table, scoped ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        fixed (byte* start = key)
        {
            NativeBytes wanted = new(start, key.Length), found = default;
            bool exists = mdb_get(Handle, tables[(int)table], ref NativeBytes.AsValue(ref wanted), out NativeBytes.AsValue(ref found)).Found(Path);
            value = new ReadOnlySpan<byte>(found.Data, found.Span.Length);
            return exists;
        }
    }

    public LmdbCursor OpenCursor(Table table)
    {
        mdb_cursor_open(Handle, tables[(int)table], out nint cursor).Check(Path);
        return new LmdbCursor(cursor, Path);
    }

    /// <summary>Makes a table usable, and says whether it exists.</summary>
    public bool OpenTable(Table table, bool create)
    {
        bool exists = mdb_dbi_open(Handle, table.ToString(), create ? DatabaseOpenFlags.Create : DatabaseOpenFlags.None, out tables[(int)table]).Found(Path);
        if (exists && table is Table.Current or Table.History or Table.Containers or Table.Moves)
            NativeLmdb.PrefetchSearches(Handle, tables[(int)table]);
        return exists;
    }

    public void Empty(Table table) => mdb_drop(Handle, tables[(int)table], false).Check(Path);

    public void Commit()
    {
        MDBResultCode result = mdb_txn_commit(Handle);
        End();
        result.Check(Path);
    }

    public void Dispose()
    {
        if (Handle == 0)
            return;
        mdb_txn_abort(Handle);
        End();
    }

    private void End()
    {
        Handle = 0;
        ended?.Invoke();
    }
}
