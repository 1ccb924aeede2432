using System.Text;
using Varve.Bundles;

namespace Varve.Storage;

/// <summary>Finds bundles in the log by chain and by timestamp, and keeps each chain's tip.</summary>
internal static class ChainIndex
{
    public static ChainTip? Tip(Reader reader, ChainId chain) =>
        reader.TryGet(Table.Chains, KeyOf(chain), out ReadOnlySpan<byte> row) ? ReadTip(chain, row) : null;

    /// <summary>The timestamp of a chain's last bundle, or 0 if none is held.</summary>
    public static long TipTimestamp(Reader reader, ChainId chain) => reader.TryGet(Table.Chains, KeyOf(chain), out ReadOnlySpan<byte> row) ? new RowParser(row).Number() : 0;

    public static List<ChainTip> Tips(Reader reader)
    {
        var tips = new List<ChainTip>();
        using Cursor chains = reader.Open(Table.Chains, []);
        for (bool more = chains.First(); more; more = chains.Next())
        {
            var key = new RowParser(chains.Key);
            tips.Add(ReadTip(new ChainId(key.Number(), new Timestamp(key.Number())), chains.Value));
        }

        return tips;
    }

    public static void Add(Reader reader, Bundle bundle, LogPosition position)
    {
        BundleId id = bundle.Id;
        ChainTip tip = ChainTip.After(Tip(reader, id.Chain), bundle);
        byte[] place = position.ToKey();
        reader.Rows.Put(Table.Chains, KeyOf(id.Chain), [.. new RowBuilder().Number(tip.Timestamp).Span, .. tip.Hash, .. tip.VerifyKey, .. Encoding.UTF8.GetBytes(tip.Identity)]);
        reader.Rows.Put(Table.Links, KeyOf(id), place);
        if (bundle.IsCommit)
            AddToTimeline(reader, id.Timestamp, position.Commit);
    }

    public static void AddToTimeline(Reader reader, long timestamp, long commit) => reader.Rows.Put(Table.Timeline, new RowBuilder().Number(timestamp).Number(commit).ToArray(), []);

    /// <summary>A chain's first bundle after a timestamp.</summary>
    public static (long Timestamp, LogPosition Position)? Next(Reader reader, ChainId chain, long after)
    {
        using Cursor links = reader.Open(Table.Links, KeyOf(chain));
        return links.Seek(KeyOf(BundleId.In(chain, after + 1))) ? (TimestampAt(links), LogPosition.Read(links.Value)) : null;
    }

    /// <summary>How many of a chain's bundles lie strictly between two timestamps, and their size.</summary>
    public static (long Bundles, long Bytes) Measure(Reader reader, ChainId chain, long after, long before)
    {
        long bundles = 0, bytes = 0;
        using Cursor links = reader.Open(Table.Links, KeyOf(chain));
        for (bool more = links.Seek(KeyOf(BundleId.In(chain, after + 1))); more && TimestampAt(links) < before; more = links.Next())
        {
            bundles++;
            bytes += LogRow.At(reader, LogPosition.Read(links.Value)).Bundle.Length;
        }

        return (bundles, bytes);
    }

    public static LogPosition? Find(Reader reader, BundleId id) =>
        reader.TryGet(Table.Links, KeyOf(id), out ReadOnlySpan<byte> place) ? LogPosition.Read(place) : null;

    /// <summary>The numbers of the commits dated from one time up to, but not including, another.</summary>
    public static List<long> CommitsBetween(Reader reader, long from, long to)
    {
        var commits = new List<long>();
        using Cursor timeline = reader.Open(Table.Timeline, []);
        for (bool more = timeline.Seek(new RowBuilder().Number(Math.Max(from, 0)).Span); more; more = timeline.Next())
        {
            var key = new RowParser(timeline.Key);
            if (key.Number() >= to)
                break;
            commits.Add(key.Number());
        }

        return commits;
    }

    private static long TimestampAt(Cursor links) => new RowParser(links.Key[^sizeof(long)..]).Number();

    private static byte[] KeyOf(ChainId chain) => new RowBuilder().Number(chain.Medallion).Number(chain.Start.Microseconds).ToArray();

    private static byte[] KeyOf(BundleId id) => new RowBuilder().Number(id.Medallion).Number(id.ChainStart).Number(id.Timestamp).ToArray();

    private static ChainTip ReadTip(ChainId chain, ReadOnlySpan<byte> row)
    {
        var parser = new RowParser(row);
        return new ChainTip(chain, parser.Number(), parser.Bytes(Crypto.HashSize).ToArray(), parser.Bytes(Crypto.KeySize).ToArray(), Encoding.UTF8.GetString(parser.Rest));
    }
}
