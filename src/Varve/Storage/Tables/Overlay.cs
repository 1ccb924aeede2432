namespace Varve.Storage;

/// <summary>
/// Rows in memory, laid over those in the file. It is a transaction's workspace, the index of the newest commits, and
/// the whole of an in-memory database. Once forked or shared with readers, it must not be written again.
/// </summary>
internal sealed class Overlay
{
    private const int RowOverhead = 32;

    private readonly RowNode?[] _roots;
    private readonly object _owner = new();
    private readonly bool _coversFile;

    /// <param name="coversFile">Whether rows may lie beneath, so that a deletion must leave a tombstone.</param>
    public Overlay(bool coversFile) => (_roots, _coversFile) = (new RowNode?[Tables.Count], coversFile);

    private Overlay(Overlay source)
    {
        (_roots, _coversFile, IndexBytes, DeadRanges) = ([.. source._roots], source._coversFile, source.IndexBytes, source.DeadRanges);
        HidesIndexes = source.HidesIndexes;
    }

    /// <summary>Whether it holds the indexes whole, and those in the file are not to be read.</summary>
    public bool HidesIndexes { get; init; }

    /// <summary>Roughly how much has been written to the indexes, overwrites included.</summary>
    public long IndexBytes { get; private set; }

    /// <summary>A hint only, so readers may add to it at any time.</summary>
    public DeadRanges DeadRanges { get; set; } = DeadRanges.None;

    /// <summary>Tells this overlay from its forks, without keeping its rows alive.</summary>
    public object Identity => _owner;

    public RowNode? RootOf(Table table) => _roots[(int)table];

    public Overlay Fork() => new(this);

    public void Put(Table table, byte[] key, byte[] value)
    {
        DeadRanges = DeadRanges.Without(table, key);
        Store(table, key, value);
    }

    public void Delete(Table table, byte[] key)
    {
        if (_coversFile)
            Store(table, key, null);
        else
            _roots[(int)table] = RowNode.Remove(RootOf(table), _owner, key);
    }

    /// <summary>The same rows, less those of some tables.</summary>
    public Overlay Without(Table[] tables)
    {
        Overlay rest = Fork();
        foreach (Table table in tables)
            rest._roots[(int)table] = null;
        return rest;
    }

    public void WriteTo(LmdbTransaction write, Table[] tables, bool logOnlyGrows = true)
    {
        foreach (Table table in tables)
        {
            if (RootOf(table) is not { } root)
                continue;

            using LmdbCursor target = write.OpenCursor(table);
            var rows = new RowNodeCursor(root);
            for (bool more = rows.Seek([]); more; more = rows.Step(backward: false))
            {
                if (!rows.IsTombstone)
                    target.Put(rows.Key, rows.Value, append: logOnlyGrows && table == Table.Log);
                else
                    target.Delete(rows.Key);
            }
        }
    }

    private void Store(Table table, byte[] key, byte[]? value)
    {
        _roots[(int)table] = RowNode.Put(RootOf(table), _owner, key, value);
        IndexBytes += table < Table.Chains ? 0 : RowOverhead + key.Length + (value?.Length ?? 0);
    }
}
