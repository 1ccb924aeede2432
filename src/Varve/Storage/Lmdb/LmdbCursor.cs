using LightningDB;
using static LightningDB.Native.Lmdb;

namespace Varve.Storage;

/// <summary>LMDB's own cursor, which can write, and which sees what its transaction has written.</summary>
internal sealed unsafe class LmdbCursor(nint handle, string path) : FileCursor
{
    private NativeBytes _key;
    private NativeBytes _value;

    public override ReadOnlySpan<byte> Key => _key.Span;

    public override ReadOnlySpan<byte> Value => _value.Span;

    public override bool Seek(ReadOnlySpan<byte> key)
    {
        fixed (byte* start = key)
        {
            _key = new NativeBytes(start, key.Length);
            return Move(key.IsEmpty ? CursorOperation.First : CursorOperation.SetRange);
        }
    }

    public override bool SeekBefore(ReadOnlySpan<byte> key) => Move(!key.IsEmpty && Seek(key) ? CursorOperation.Previous : CursorOperation.Last);

    public override bool Step(bool backward) => Move(backward ? CursorOperation.Previous : CursorOperation.Next);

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

    public override void Dispose()
    {
        mdb_cursor_close(handle);
        base.Dispose();
    }

    private bool Move(CursorOperation operation) =>
        mdb_cursor_get(handle, ref NativeBytes.AsValue(ref _key), ref NativeBytes.AsValue(ref _value), operation).Found(path);
}
