using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// The order in which each container's rows left the Current table. A recent snapshot differs from the present by only
/// the last few, so it can be read without walking the whole of History.
/// </summary>
internal static class Retirements
{
    // Gathering a row costs several times what passing over one in History does.
    private const int Advantage = 16, Few = 64, Most = 1 << 16;

    public static void Add(Reader reader, byte[] key, long number) =>
        reader.Rows.Put(Table.Retired, new RowBuilder().Bytes(key.AsSpan(0, RowKeys.ContainerSize)).Number(number).ToArray(), key[RowKeys.ContainerSize..]);

    /// <summary>Tables whose History has only what was retired since a view, or null if the real one would be cheaper.</summary>
    public static Reader? Since(Reader reader, ContainerId container, Header header, View view)
    {
        if (!view.IsWhole)
            return null;
        long before = Touches.Latest(reader, container, view.Offset == int.MaxValue ? view.Commit : view.Commit - 1)?.Retired ?? 0;
        if (header.Retired - before > Math.Clamp(before / Advantage, Few, Most))
            return null;

        var recent = new Overlay(coversFile: false);
        byte[] prefix = RowKeys.Prefix(container);
        using Cursor rows = reader.Open(Table.Retired, prefix);
        for (bool more = rows.Seek(new RowBuilder().Bytes(prefix).Number(before).Span); more; more = rows.Next())
        {
            // Of a keyed row only the subject matters, since its winner is looked up.
            byte[] key = [.. prefix, .. rows.Value];
            if (!container.Kind.IsOrdered())
                recent.Put(Table.History, new RowBuilder().Bytes(key).Stamp(default).ToArray(), []);
            else if (reader.TryGet(Table.History, key, out ReadOnlySpan<byte> row))
                recent.Put(Table.History, key, row.ToArray());
        }

        return new Reader(recent, null);
    }
}
