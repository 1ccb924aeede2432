using Varve.Bundles;

namespace Varve.Storage;

/// <summary>The clearances of each address. They name no behaviour, so one clears every container there.</summary>
internal static class Clearances
{
    public static void Add(Reader reader, Muid address, Stamp stamp, long commit) =>
        reader.Rows.Put(Table.Clearances, new RowBuilder().Muid(address).Stamp(stamp).ToArray(), new RowBuilder().Varint(commit).ToArray());

    /// <summary>The timestamp of the last clearance in a view, or 0. Whatever was placed before it is hidden.</summary>
    public static long Latest(Reader reader, Muid address, View view)
    {
        using Cursor rows = reader.Open(Table.Clearances, new RowBuilder().Muid(address).ToArray());
        for (bool more = rows.SeekBefore(new RowBuilder().Muid(address).Muid(Muid.FirstAt(view.Before)).Span); more; more = rows.Next())
        {
            (Stamp stamp, long commit) = Read(rows);
            if (view.Sees(stamp, commit))
                return stamp.Timestamp;
        }

        return 0;
    }

    /// <summary>The clearance in a view that first hid something placed at this timestamp.</summary>
    public static (Stamp Stamp, long Commit)? FirstAfter(Reader reader, Muid address, long timestamp, View view)
    {
        using Cursor rows = reader.Open(Table.Clearances, new RowBuilder().Muid(address).ToArray());
        for (bool more = rows.Seek(new RowBuilder().Muid(address).Muid(Muid.FirstAt(timestamp + 1)).Span); more; more = rows.Next())
        {
            (Stamp stamp, long commit) = Read(rows);
            if (view.Sees(stamp, commit))
                return (stamp, commit);
        }

        return null;
    }

    private static (Stamp, long) Read(Cursor rows) => (Stamp.Read(rows.Key[Muid.Size..]), new RowParser(rows.Value).Varint());
}
