namespace Varve.Storage;

/// <summary>Walks the rows under a prefix, merging an overlay with the file. It keeps the direction of its last seek.</summary>
internal sealed class Cursor(Reader reader, Table table, byte[] prefix) : IDisposable
{
    private const int WorthRemembering = 8;

    private readonly RowNodeCursor? _upper = reader.Rows.RootOf(table) is { } root ? new RowNodeCursor(root) : null;
    private readonly FileCursor? _lower = reader.Beneath(table)?.OpenForReading(table);
    private bool _hasUpper, _hasLower, _backward;

    // Negative when the overlay's row is the current one, positive for the file's, and 0 when one hides the other.
    private int _order;

    public ReadOnlySpan<byte> Key => _order <= 0 ? _upper!.Key : _lower!.Key;

    public ReadOnlySpan<byte> Value => _order <= 0 ? _upper!.Value : _lower!.Value;

    /// <summary>The least key greater than all that begin with a prefix; empty if there is none.</summary>
    public static byte[] After(ReadOnlySpan<byte> prefix)
    {
        byte[] next = prefix.TrimEnd(byte.MaxValue).ToArray();
        if (next.Length > 0)
            next[^1]++;
        return next;
    }

    public bool First() => Seek(prefix);

    public bool Last() => SeekBefore(After(prefix));

    /// <summary>Moves to the first row at or after a key, to go forward.</summary>
    public bool Seek(ReadOnlySpan<byte> key) => Start(key, backward: false);

    /// <summary>Moves to the last row before a key, to go backward.</summary>
    public bool SeekBefore(ReadOnlySpan<byte> key) => Start(key, backward: true);

    public bool Next()
    {
        Advance();
        return Settle();
    }

    public void Dispose() => _lower?.Dispose();

    private bool Start(ReadOnlySpan<byte> key, bool backward)
    {
        _backward = backward;
        ReadOnlySpan<byte> from = reader.Rows.DeadRanges.Skip(table, key, backward);
        _hasUpper = _upper is not null && (backward ? _upper.SeekBefore(from) : _upper.Seek(from)) && _upper.Key.StartsWith(prefix);
        _hasLower = _lower is not null && (backward ? _lower.SeekBefore(from) : _lower.Seek(from)) && _lower.Key.StartsWith(prefix);

        int before = reader.Visited;
        bool found = Settle();
        if (reader.Visited - before > WorthRemembering && prefix.Length > 0)
        {
            reader.Rows.DeadRanges = backward
                ? reader.Rows.DeadRanges.With(table, found ? [.. Key, 0] : prefix, key.ToArray())
                : reader.Rows.DeadRanges.With(table, key.ToArray(), found ? Key.ToArray() : After(prefix));
        }

        return found;
    }

    private void Advance()
    {
        if (_order <= 0)
            _hasUpper = _upper!.Step(_backward) && _upper.Key.StartsWith(prefix);
        if (_order >= 0)
            _hasLower = _lower!.Step(_backward) && _lower.Key.StartsWith(prefix);
    }

    private bool Settle()
    {
        for (; ; Advance())
        {
            reader.Visited++;
            if (!_hasUpper)
            {
                _order = 1;
                return _hasLower;
            }

            _order = !_hasLower ? -1 : _backward ? _lower!.Key.SequenceCompareTo(_upper!.Key) : _upper!.Key.SequenceCompareTo(_lower!.Key);
            if (_order > 0 || !_upper!.IsTombstone)
                return true;
        }
    }
}
