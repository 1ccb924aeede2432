using Varve.Bundles;

namespace Varve.Storage;

/// <summary>The current rows that will expire, soonest first, and the containers that time alone can change.</summary>
internal static class Expiries
{
    // No behaviour has this number, so the list cannot meet a container's rows.
    private const byte TimedList = 0;

    public static byte[] KeyOf(byte[] rowKey, long expiry) =>
        new RowBuilder().Bytes(rowKey.AsSpan(0, RowKeys.ContainerSize)).Number(expiry).Bytes(rowKey.AsSpan(RowKeys.ContainerSize)).ToArray();

    /// <summary>The keys of a container's current rows that have expired by a time.</summary>
    public static List<byte[]> Due(Reader reader, ContainerId container, long now)
    {
        var due = new List<byte[]>();
        byte[] prefix = RowKeys.Prefix(container);
        using Cursor rows = reader.Open(Table.Expiries, prefix);
        for (bool more = rows.First(); more && new RowParser(rows.Key[prefix.Length..]).Number() < now; more = rows.Next())
            due.Add([.. prefix, .. rows.Key[(prefix.Length + sizeof(long))..]]);
        return due;
    }

    public static void MarkTimed(Reader reader, ContainerId container) =>
        reader.Rows.Put(Table.Expiries, new RowBuilder().Byte(TimedList).Container(container).ToArray(), []);

    public static List<ContainerId> TimedContainers(Reader reader)
    {
        var timed = new List<ContainerId>();
        using Cursor rows = reader.Open(Table.Expiries, [TimedList]);
        for (bool more = rows.First(); more; more = rows.Next())
            timed.Add(new RowParser(rows.Key[1..]).Container());
        return timed;
    }
}
