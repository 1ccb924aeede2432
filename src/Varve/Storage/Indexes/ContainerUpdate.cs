using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// One change's effect on one container. A row lives in the Current table while it is the present truth and in the
/// History table ever after, so history costs the present nothing. This keeps the header and every index in step.
/// It is passed by reference, since there is one for every change.
/// </summary>
internal struct ContainerUpdate
{
    private readonly Reader _reader;
    private readonly long _commit;
    private Header _header;

    public ContainerUpdate(Reader reader, ContainerId container, Header header, Stamp stamp, long commit)
    {
        (_reader, Container, _header, _commit) = (reader, container, header, commit);
        if (_header.Expiring > 0 && _header.LastCommit != commit)
        {
            foreach (byte[] key in Expiries.Due(reader, container, stamp.Timestamp))
                Retire(key);
        }

        _header.LastOffset = _header.LastCommit == commit ? Math.Max(_header.LastOffset, stamp.Muid.Offset) : stamp.Muid.Offset;
        _header.LastCommit = commit;
        Notice(stamp);
    }

    public ContainerId Container { get; }

    /// <summary>Starts the update for a change that makes its container exist.</summary>
    public static ContainerUpdate Naming(Reader reader, ContainerId container, UnsavedHeaders headers, Stamp stamp, long commit)
    {
        if (headers.Find(reader, container) is not { } header)
        {
            long cleared = headers.ClearedAt(reader, container);
            header = new Header { FirstTimestamp = stamp.Timestamp, FirstCommit = commit, HighestTimestamp = cleared, ClearedAt = cleared };
        }

        var update = new ContainerUpdate(reader, container, header, stamp, commit);
        update._header.FirstTimestamp = Math.Min(update._header.FirstTimestamp, stamp.Timestamp);
        return update;
    }

    /// <summary>Notes a change that bears on the container, though it may have arrived before the container did.</summary>
    public void Notice(Stamp stamp) => _header.HighestTimestamp = Math.Max(_header.HighestTimestamp, stamp.Timestamp);

    /// <summary>Stores a row: as current if nothing supersedes or clears it, and otherwise as history.</summary>
    public void Add(byte[] key, byte[] bytes, bool superseded)
    {
        var row = new Row(bytes);
        Notice(row.Placer);
        if (!_header.Timed && (row.Expiry != 0 || (Container.Kind.IsOrdered() && RowKeys.PositionIn(key.AsSpan(RowKeys.ContainerSize)) > row.Placer.Timestamp)))
        {
            _header.Timed = true;
            Expiries.MarkTimed(_reader, Container);
        }

        if (superseded || row.Content == Content.Deletion || row.Placer.Timestamp < _header.ClearedAt)
        {
            Archive(key, bytes, SecondaryKeys.Of(Container, key, bytes));
            return;
        }

        _reader.Rows.Put(Table.Current, key, bytes);
        foreach ((byte[] otherKey, byte[] otherRow) in SecondaryKeys.Of(Container, key, bytes))
            _reader.Rows.Put(Table.Current, otherKey, otherRow);
        _header.Rows++;
        if (row.Expiry != 0)
        {
            _reader.Rows.Put(Table.Expiries, Expiries.KeyOf(key, row.Expiry), []);
            _header.Expiring++;
        }
    }

    /// <summary>Moves a row to history, if it is current.</summary>
    public void Retire(byte[] key)
    {
        if (_reader.TryGet(Table.Current, key, out ReadOnlySpan<byte> row))
            Retire(key, row.ToArray());
    }

    public void Retire(byte[] key, byte[] bytes)
    {
        if (Container.Kind.IsOrdered())
            bytes = new Row(bytes) { RetiredBy = _commit }.ToArray();
        (byte[] Key, byte[] Row)[] secondaries = SecondaryKeys.Of(Container, key, bytes);
        _reader.Rows.Delete(Table.Current, key);
        foreach ((byte[] otherKey, _) in secondaries)
            _reader.Rows.Delete(Table.Current, otherKey);
        _header.Rows--;
        Retirements.Add(_reader, key, _header.Retired++);
        if (new Row(bytes).Expiry is not 0 and long expiry)
        {
            _reader.Rows.Delete(Table.Expiries, Expiries.KeyOf(key, expiry));
            _header.Expiring--;
        }

        Archive(key, bytes, secondaries);
    }

    public void Clear(long timestamp)
    {
        if (timestamp <= _header.ClearedAt)
            return;
        _header.ClearedAt = timestamp;

        var hidden = new List<(byte[] Key, byte[] Row)>();
        using (Cursor rows = _reader.Open(Table.Current, RowKeys.Prefix(Container)))
        {
            for (bool more = rows.First(); more; more = rows.Next())
            {
                if (new Row(rows.Value).Placer.Timestamp < timestamp)
                    hidden.Add((rows.Key.ToArray(), rows.Value.ToArray()));
            }
        }

        foreach ((byte[] key, byte[] row) in hidden)
            Retire(key, row);
    }

    /// <summary>Ends an update that created the container. A new header already says when, and needs no touch.</summary>
    public void SaveDeclared()
    {
        _header.Declared = true;
        if (_header.FirstCommit == _commit)
            _reader.Rows.Put(Table.Containers, RowKeys.Prefix(Container), _header.ToRow());
        else
            Save();
    }

    public readonly void SaveLater(UnsavedHeaders headers) => headers.Keep(_reader.Rows, Container, _header);

    public readonly void Save() => _header.Save(_reader.Rows, Container);

    private readonly void Archive(byte[] key, byte[] bytes, (byte[] Key, byte[] Row)[] secondaries)
    {
        _reader.Rows.Put(Table.History, Container.Kind.IsOrdered() ? key : new RowBuilder().Bytes(key).Stamp(new Row(bytes).Placer).ToArray(), bytes);
        foreach ((byte[] otherKey, byte[] otherRow) in secondaries)
            _reader.Rows.Put(Table.History, otherKey, otherRow);
    }
}
