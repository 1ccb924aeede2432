using Varve.Bundles;

namespace Varve.Storage;

/// <summary>A bundle of which only the start has arrived.</summary>
/// <param name="Hash">The hash of the whole, which names it.</param>
/// <param name="Id">Where its sender says that it belongs.</param>
/// <param name="Length">The size of the whole.</param>
/// <param name="Held">How much of it is here.</param>
/// <param name="SavedAt">When it last grew.</param>
internal sealed record UnfinishedBundle(byte[] Hash, BundleId Id, int Length, int Held, long SavedAt);

/// <summary>
/// Keeps the starts of bundles whose transfer was cut, so that any link, in any process, can go on from there.
/// Nothing here is trusted or needed: a whole bundle is checked against its hash, and a lost start is sent again.
/// </summary>
internal static class UnfinishedBundles
{
    public const int MostBundles = 64;
    public const int MostBytes = Limits.CommitBytes;

    public static readonly TimeSpan KeptFor = TimeSpan.FromDays(7);

    private const int RowBytes = 1 << 20;

    // Two large transfers would otherwise push each other out at every save.
    private static readonly TimeSpan UnderWayFor = TimeSpan.FromMinutes(1);

    private static ReadOnlySpan<byte> HeadPrefix => "unfinished/"u8;

    private static ReadOnlySpan<byte> BytesPrefix => "unfinished-bytes/"u8;

    public static List<UnfinishedBundle> All(Reader reader)
    {
        var all = new List<UnfinishedBundle>();
        using Cursor heads = reader.Open(Table.Meta, [.. HeadPrefix]);
        for (bool more = heads.First(); more; more = heads.Next())
        {
            var row = new RowParser(heads.Value);
            var id = new BundleId(Timestamp: row.Number(), Medallion: row.Number(), ChainStart: row.Number());
            byte[] hash = heads.Key[HeadPrefix.Length..].ToArray();
            all.Add(new UnfinishedBundle(
                hash, id, Length: (int)row.Number(), Held: (int)row.Number(), SavedAt: row.Number()));
        }

        return all;
    }

    /// <summary>Whether it has arrived whole since, or has been given up on.</summary>
    public static bool IsStale(Reader reader, UnfinishedBundle bundle, long now) =>
        Math.Abs(now - bundle.SavedAt) > KeptFor.TotalMicroseconds
        || ChainIndex.TipTimestamp(reader, bundle.Id.Chain) >= bundle.Id.Timestamp;

    /// <summary>A bundle's first bytes, or null if fewer are kept.</summary>
    public static byte[]? ReadStart(Reader reader, byte[] hash, int length)
    {
        if (!All(reader).Exists(kept => kept.Hash.SequenceEqual(hash) && kept.Held >= length))
            return null;

        byte[] start = new byte[length];
        Span<byte> rest = start;
        using Cursor rows = reader.Open(Table.Meta, [.. BytesPrefix, .. hash]);
        for (bool more = rows.First(); more && !rest.IsEmpty; more = rows.Next())
        {
            int size = Math.Min(rows.Value.Length, rest.Length);
            rows.Value[..size].CopyTo(rest);
            rest = rest[size..];
        }

        return start;
    }

    /// <summary>Writes what is not kept yet of a bundle's start, if room can be made for it.</summary>
    public static void Save(Reader reader, UnfinishedBundle bundle, ReadOnlySpan<byte> start)
    {
        long now = bundle.SavedAt;
        Sweep(reader, now);
        if (IsStale(reader, bundle, now))
            return;

        List<UnfinishedBundle> others = All(reader);
        UnfinishedBundle? earlier = others.Find(kept => kept.Hash.SequenceEqual(bundle.Hash));
        int saved = earlier?.Length == bundle.Length ? earlier.Held : 0;
        others.RemoveAll(kept => kept == earlier);
        if (saved >= bundle.Held || !MakeRoom(reader, others, bundle.Held, now))
            return;
        if (saved == 0)
            Forget(reader, bundle.Hash);

        for (int offset = saved; offset < bundle.Held; offset += RowBytes)
        {
            byte[] key = [.. BytesPrefix, .. bundle.Hash, .. new RowBuilder().Number(offset).Span];
            reader.Rows.Put(Table.Meta, key, start[offset..Math.Min(offset + RowBytes, bundle.Held)].ToArray());
        }

        byte[] head = new RowBuilder()
            .Number(bundle.Id.Timestamp).Number(bundle.Id.Medallion).Number(bundle.Id.ChainStart)
            .Number(bundle.Length).Number(bundle.Held).Number(now)
            .ToArray();
        reader.Rows.Put(Table.Meta, [.. HeadPrefix, .. bundle.Hash], head);
    }

    public static void Sweep(Reader reader, long now)
    {
        foreach (UnfinishedBundle stale in All(reader).FindAll(bundle => IsStale(reader, bundle, now)))
            Forget(reader, stale.Hash);
    }

    public static void Forget(Reader reader, byte[] hash)
    {
        List<byte[]> keys = [[.. HeadPrefix, .. hash]];
        using (Cursor rows = reader.Open(Table.Meta, [.. BytesPrefix, .. hash]))
        {
            for (bool more = rows.First(); more; more = rows.Next())
                keys.Add(rows.Key.ToArray());
        }

        keys.ForEach(key => reader.Rows.Delete(Table.Meta, key));
    }

    /// <summary>Drops those that have rested longest, unless even that would not make room.</summary>
    private static bool MakeRoom(Reader reader, List<UnfinishedBundle> others, int needed, long now)
    {
        var kept = new Queue<UnfinishedBundle>(others.OrderBy(bundle => bundle.SavedAt));
        var dropped = new List<UnfinishedBundle>();
        while (kept.Count >= MostBundles || kept.Sum(bundle => (long)bundle.Held) + needed > MostBytes)
        {
            dropped.Add(kept.Dequeue());
            if (Math.Abs(now - dropped[^1].SavedAt) < UnderWayFor.TotalMicroseconds)
                return false;
        }

        dropped.ForEach(bundle => Forget(reader, bundle.Hash));
        return true;
    }
}
