namespace Varve.Storage;

/// <summary>Walks the Current table under a prefix, and for a past view the History table along with it, in key order.</summary>
internal sealed class BothTables(Reader reader, byte[] prefix, Reader? history) : IDisposable
{
    private readonly Cursor _current = reader.Open(Table.Current, prefix);
    private readonly Cursor? _history = history?.Open(Table.History, prefix);
    private bool _hasCurrent, _hasHistory, _backward;

    /// <summary>Whether the row is from the Current table, which comes first where keys are equal.</summary>
    public bool IsCurrent { get; private set; }

    public ReadOnlySpan<byte> Key => IsCurrent ? _current.Key : _history!.Key;

    public ReadOnlySpan<byte> Value => IsCurrent ? _current.Value : _history!.Value;

    /// <summary>Moves to the first row at or after a key, or going backward the last before it.</summary>
    public bool Seek(ReadOnlySpan<byte> key, bool backward = false)
    {
        _backward = backward;
        _hasCurrent = backward ? _current.SeekBefore(key) : _current.Seek(key);
        _hasHistory = _history is not null && (backward ? _history.SeekBefore(key) : _history.Seek(key));
        return Choose();
    }

    public bool Next()
    {
        if (IsCurrent)
            _hasCurrent = _current.Next();
        else
            _hasHistory = _history!.Next();
        return Choose();
    }

    /// <summary>Going forward, moves past every row that begins with a key. A few steps are cheaper than a seek.</summary>
    public bool Pass(byte[] key)
    {
        for (int steps = 0; steps < 4; steps++)
        {
            if (!Next())
                return false;
            if (!Key.StartsWith(key))
                return true;
        }

        return Seek(Cursor.After(key));
    }

    public void Dispose()
    {
        _current.Dispose();
        _history?.Dispose();
    }

    private bool Choose()
    {
        IsCurrent = !_hasHistory || (_hasCurrent && (_backward ? _history!.Key.SequenceCompareTo(_current.Key) : _current.Key.SequenceCompareTo(_history!.Key)) <= 0);
        return _hasCurrent || _hasHistory;
    }
}
