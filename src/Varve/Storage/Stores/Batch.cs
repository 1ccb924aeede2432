namespace Varve.Storage;

/// <summary>Work that will reach the disk in one flush. Each piece forks the rows, and hands its fork back only if it succeeds.</summary>
internal sealed class Batch(Store store, Overlay rows, LogState state)
{
    public Store Store { get; } = store;

    public Overlay Rows { get; private set; } = rows;

    public LogState State { get; private set; } = state;

    /// <summary>Asks for the newest commits' indexes to be written too, so that the next opening need not rebuild them.</summary>
    public bool FlushIndexes { get; set; }

    /// <summary>A reader whose writes count only once they are passed to <see cref="Keep"/>.</summary>
    public Reader Fork() => Store.Read(Rows.Fork());

    public List<byte[]> BundlesAfter(LogPosition position)
    {
        var bundles = new List<byte[]>();
        using Reader reader = Store.Read(Rows);
        using Cursor rows = reader.Open(Table.Log, []);
        for (bool more = rows.Seek(position.Next(isCommit: false).ToKey()); more; more = rows.Next())
        {
            if (LogRow.At(rows) is { HasBundle: true } row)
                bundles.Add(row.Bundle.ToArray());
        }

        return bundles;
    }

    public void Keep(Overlay rows, LogState state) => (Rows, State) = (rows, state);
}
