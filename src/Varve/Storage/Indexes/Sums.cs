using System.Numerics;
using Varve.Bundles;

namespace Varve.Storage;

/// <summary>An accumulator's total after each commit, and its entries by time for reads that leave out the later ones.</summary>
internal static class Sums
{
    private const byte ByCommit = 0, ByStamp = 1;

    public static void Apply(Reader reader, scoped in Change entry, Stamp stamp, long commit)
    {
        var amount = (BigInteger)ValueReader.Read(entry.Value);
        BigInteger total = TotalAfter(reader, entry.Container, commit) + amount;
        reader.Rows.Put(Table.Sums, Prefix(entry.Container, ByCommit).Number(commit).ToArray(), total.ToByteArray());
        reader.Rows.Put(Table.Sums, Prefix(entry.Container, ByStamp).Stamp(stamp).ToArray(), [.. new RowBuilder().Varint(commit).Span, .. amount.ToByteArray()]);
    }

    /// <summary>The total in a view, in billionths.</summary>
    public static BigInteger Total(Reader reader, ContainerId container, View view)
    {
        BigInteger total = TotalAfter(reader, container, view.Commit);
        if (view.IsWhole)
            return total;

        using Cursor later = reader.Open(Table.Sums, Prefix(container, ByStamp).ToArray());
        for (bool more = later.Seek(Prefix(container, ByStamp).Muid(Muid.FirstAt(view.Before)).Span); more; more = later.Next())
        {
            var row = new RowParser(later.Value);
            if (row.Varint() <= view.Commit)
                total -= new BigInteger(row.Rest);
        }

        return total;
    }

    private static BigInteger TotalAfter(Reader reader, ContainerId container, long commit)
    {
        using Cursor totals = reader.Open(Table.Sums, Prefix(container, ByCommit).ToArray());
        return totals.SeekBefore(Prefix(container, ByCommit).Number(commit + 1).Span) ? new BigInteger(totals.Value) : BigInteger.Zero;
    }

    private static RowBuilder Prefix(ContainerId container, byte order) => new RowBuilder().Container(container).Byte(order);
}
