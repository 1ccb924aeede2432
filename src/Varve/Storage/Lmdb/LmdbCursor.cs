using System.Runtime.Intrinsics.X86;
using LightningDB;
using static LightningDB.Native.Lmdb;

namespace Varve.Storage;

/// <summary>A place in one LMDB table. Each move says whether it landed on a row.</summary>
internal sealed unsafe class LmdbCursor(nint handle, string path) : IDisposable
{
    private NativeBytes _key;
    private NativeBytes _value;

    public ReadOnlySpan<byte> Key => _key.Span;

    public ReadOnlySpan<byte> Value => _value.Span;

    /// <summary>Moves to the first row at or after a key.</summary>
    public bool Seek(ReadOnlySpan<byte> key)
    {
        fixed (byte* start = key)
        {
            _key = new NativeBytes(start, key.Length);
            return Move(key.IsEmpty ? CursorOperation.First : CursorOperation.SetRange);
        }
    }

    /// <summary>Moves to the last row before a key, or to the very last for an empty key.</summary>
    public bool SeekBefore(ReadOnlySpan<byte> key) => Move(!key.IsEmpty && Seek(key) ? CursorOperation.Previous : CursorOperation.Last);

    public bool Step(bool backward)
    {
        const int PageSize = 4096, LineSize = 64;
        nint left = (nint)_key.Data;
        bool found = Move(backward ? CursorOperation.Previous : CursorOperation.Next);

        // A page's rows lie in no order, so the processor cannot tell that a scan is about to read them all.
        if (Sse.IsSupported && (nuint)(left ^ (nint)_key.Data) >= PageSize)
        {
            for (int offset = PageSize - LineSize; offset > 0; offset -= LineSize)
                Sse.Prefetch0((byte*)((nint)_key.Data & -PageSize) + offset);
        }

        return found;
    }

    /// <param name="key">The row's key.</param>
    /// <param name="value">The row's content.</param>
    /// <param name="append">Whether the key is known to be the table's last, which packs pages full.</param>
    public void Put(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value, bool append = false)
    {
        fixed (byte* keyStart = key, valueStart = value)
        {
            _key = new NativeBytes(keyStart, key.Length);
            _value = new NativeBytes(valueStart, value.Length);
            mdb_cursor_put(handle, ref NativeBytes.AsValue(ref _key), ref NativeBytes.AsValue(ref _value), append ? CursorPutOptions.AppendData : CursorPutOptions.None)
                .Check(path);
        }
    }

    public void Delete(ReadOnlySpan<byte> key)
    {
        if (Seek(key) && Key.SequenceEqual(key))
            mdb_cursor_del(handle, CursorDeleteOption.None).Check(path);
    }

    public void Dispose() => mdb_cursor_close(handle);

    private bool Move(CursorOperation operation) =>
        mdb_cursor_get(handle, ref NativeBytes.AsValue(ref _key), ref NativeBytes.AsValue(ref _value), operation).Found(path);
}
