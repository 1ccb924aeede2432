using Varve.Bundles;

namespace Varve.Storage;

/// <summary>Walks the rows that a view reads as present.</summary>
internal sealed class VisibleRows : IDisposable
{
    private readonly Reader _reader;
    private readonly RowRange _range;
    private readonly View _view;
    private readonly BothTables? _tables;
    private readonly bool _ordered, _past, _timed;
    private readonly long _clearedAt;

    // A keyed container's past has many rows for each subject, of which these are the key and the winner.
    private byte[]? _subject, _winner;
    private bool _started;

    public VisibleRows(Reader reader, RowRange range, View view)
    {
        (_reader, _range, _view, _ordered) = (reader, range, view, range.Container.Kind.IsOrdered());
        if (Header.Find(reader, range.Container) is not { } header)
            return;
        (_past, _timed) = (!header.IsCurrentIn(view), header.Timed);
        _clearedAt = _past && header.ClearedAt > 0 ? Clearances.Latest(reader, range.Container.Address, view) : 0;
        _tables = new BothTables(reader, range.Prefix, !_past ? null : (range.IsPrimary ? Retirements.Since(reader, range.Container, header, view) : null) ?? reader);
    }

    public ReadOnlySpan<byte> Key => _subject is null ? _tables!.Key : _subject;

    /// <summary>The row's key, without the prefix.</summary>
    public ReadOnlySpan<byte> Suffix => Key[_range.Prefix.Length..];

    public Row Row => new(_winner is null ? _tables!.Value : _winner);

    public bool Next()
    {
        if (_tables is null)
            return false;
        for (bool more = Advance(_tables); more; more = Advance(_tables))
        {
            if (!_past && !_timed)
                return true;
            if (_ordered && !_range.WithDelayed && RowKeys.PositionIn(Suffix) > _view.Now)
                return false;
            if (_past && !_ordered ? FindWinner(_tables) : Stands(_tables))
                return true;
        }

        return false;
    }

    public StoredEntry ToEntry(object? origin) => StoredEntry.Of(_range.Container.Kind, Suffix, Row, origin);

    public void Dispose() => _tables?.Dispose();

    private bool Advance(BothTables tables)
    {
        if (_started)
            return _subject is null ? tables.Next() : tables.Pass(_subject);
        _started = true;
        if (!_range.Backward)
            return tables.Seek(_range.After is not { } after ? _range.Prefix : _ordered ? [.. after, 0] : Cursor.After(after));
        return tables.Seek(_range.After ?? (_range.WithDelayed ? Cursor.After(_range.Prefix) : new RowBuilder().Bytes(_range.Prefix).Signed(_view.Now + 1).ToArray()), backward: true);
    }

    private bool Stands(BothTables tables)
    {
        var row = new Row(tables.Value);
        return row.IsPresentIn(_view) && _view.Sees(row.Placer, row.Commit)
            && (tables.IsCurrent || (row.Placer.Timestamp >= _clearedAt && OrderedRows.StillStands(_reader, _range.Container.Address, row, _view)));
    }

    private bool FindWinner(BothTables tables)
    {
        _subject = (tables.IsCurrent ? tables.Key : tables.Key[..^Stamp.Size]).ToArray();
        _winner = null;
        if (tables.IsCurrent && new Row(tables.Value) is var current && _view.Sees(current.Placer, current.Commit))
            return current.IsPresentIn(_view);
        _winner = KeyedRows.TryFind(_reader, _subject, _view, out ReadOnlySpan<byte> winner) ? winner.ToArray() : null;
        return _winner is not null;
    }
}
