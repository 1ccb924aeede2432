using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// The merge rule of containers with subjects: for each subject the last entry wins. A current row is always the
/// last of its subject, so a view that sees it need look no further.
/// </summary>
internal static class KeyedRows
{
    public static void Apply(Reader reader, ref ContainerUpdate update, scoped in Change entry, Stamp stamp, Arrival arrival)
    {
        byte[] key = RowKeys.Of(entry);
        bool superseded;
        if (!reader.TryGet(Table.Current, key, out ReadOnlySpan<byte> current))
            superseded = arrival.IsLate && TryFindInHistory(reader, key, View.Everything, out ReadOnlySpan<byte> last) && new Row(last).Placer > stamp;
        else if (!(superseded = new Row(current).Placer > stamp))
            update.Retire(key, current.ToArray());
        update.Add(key, Row.Encode(entry, stamp, arrival.Commit), superseded);
    }

    /// <summary>The row that a view reads for a subject, if it is present.</summary>
    public static bool TryFind(Reader reader, scoped ReadOnlySpan<byte> key, View view, out ReadOnlySpan<byte> bytes)
    {
        if (reader.TryGet(Table.Current, key, out bytes) && new Row(bytes) is var current && view.Sees(current.Placer, current.Commit))
            return current.IsPresentIn(view);

        ContainerId container = new RowParser(key).Container();
        return Header.Find(reader, container) is { } header && !header.IsCurrentIn(view)
            && TryFindInHistory(reader, key.ToArray(), view, out bytes)
            && new Row(bytes) is var past && past.IsPresentIn(view)
            && (past.Placer.Timestamp >= header.ClearedAt || past.Placer.Timestamp >= Clearances.Latest(reader, container.Address, view));
    }

    /// <summary>Up to some number of a subject's rows, deletions included, newest first and all before a stamp.</summary>
    public static List<byte[]> Versions(Reader reader, byte[] key, View view, Stamp? before, int most)
    {
        var versions = new List<byte[]>();
        if (before is null && reader.TryGet(Table.Current, key, out ReadOnlySpan<byte> current) && new Row(current) is var row && view.Sees(row.Placer, row.Commit))
            versions.Add(current.ToArray());

        using Cursor history = reader.Open(Table.History, key);
        Stamp bound = before ?? new Stamp(Muid.FirstAt(view.Before), 0);
        for (bool more = history.SeekBefore(new RowBuilder().Bytes(key).Stamp(bound).Span); more && versions.Count < most; more = history.Next())
        {
            if (new Row(history.Value) is var past && view.Sees(past.Placer, past.Commit))
                versions.Add(history.Value.ToArray());
        }

        return versions;
    }

    /// <summary>The change that made an absent subject absent, or the default if it was never written.</summary>
    public static Muid LastRemoval(Reader reader, ContainerId container, byte[] key, View view)
    {
        if (Versions(reader, key, view, null, 1) is not [byte[] bytes])
            return default;
        var last = new Row(bytes);
        return (last.Content == Content.Deletion ? last.Placer : Clearances.FirstAfter(reader, container.Address, last.Placer.Timestamp, view)?.Stamp ?? last.Placer).Muid;
    }

    private static bool TryFindInHistory(Reader reader, byte[] key, View view, out ReadOnlySpan<byte> bytes)
    {
        using Cursor history = reader.Open(Table.History, key);
        for (bool more = history.SeekBefore(new RowBuilder().Bytes(key).Muid(Muid.FirstAt(view.Before)).Span); more; more = history.Next())
        {
            bytes = history.Value;
            if (new Row(bytes) is var row && view.Sees(row.Placer, row.Commit))
                return true;
        }

        bytes = default;
        return false;
    }
}
