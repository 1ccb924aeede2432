namespace Varve.Storage;

/// <summary>One consistent state of the tables: an overlay, and the file beneath it. Its spans die with it.</summary>
internal sealed class Reader(Overlay rows, LmdbTransaction? file, ReadSlot? slot = null) : IDisposable
{
    [ThreadStatic]
    private static long _visitedByThread;

    /// <summary>How many rows this thread has looked at, which lets tests hold costs to account without a clock.</summary>
    public static long VisitedByThread => _visitedByThread;

    /// <summary>Where writes go.</summary>
    public Overlay Rows { get; } = rows;

    public LmdbTransaction? File { get; } = file;

    public int Visited { get; set; }

    public bool TryGet(Table table, scoped ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        Visited++;
        if (Rows.RootOf(table) is { } root && root.TryGet(key, out value, out bool isTombstone))
            return !isTombstone;
        value = default;
        return Beneath(table) is { } lower && lower.TryGet(table, key, out value);
    }

    /// <summary>The file, if a table's rows in it count.</summary>
    public LmdbTransaction? Beneath(Table table) => Rows.HidesIndexes && table >= Table.Chains ? null : File;

    /// <summary>A cursor over the rows whose keys begin with a prefix. The overlay must not change while it is in use.</summary>
    public Cursor Open(Table table, byte[] prefix) => new(this, table, prefix);

    public bool IsEmpty(Table table)
    {
        using Cursor rows = Open(table, []);
        return !rows.First();
    }

    public void Dispose()
    {
        slot?.Release();
        _visitedByThread += Visited;
    }
}
