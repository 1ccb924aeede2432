using Varve.Bundles;

namespace Varve.Storage;

/// <summary>The commits that changed each container, with how many rows each left it and how many had been retired by then.</summary>
internal static class Touches
{
    public static void Record(Overlay rows, ContainerId container, long commit, Header header) =>
        rows.Put(Table.Touches, new RowBuilder().Container(container).Number(commit).ToArray(), new RowBuilder().Varint(header.Rows).Varint(header.Retired).ToArray());

    /// <summary>The last commit, up to a given one, that changed a container. Its creation counts.</summary>
    public static (long Commit, long Rows, long Retired)? Latest(Reader reader, ContainerId container, long upTo)
    {
        using Cursor rows = reader.Open(Table.Touches, RowKeys.Prefix(container));
        if (rows.SeekBefore(new RowBuilder().Container(container).Number(upTo + 1).Span))
        {
            var row = new RowParser(rows.Value);
            return (new RowParser(rows.Key[RowKeys.ContainerSize..]).Number(), row.Varint(), row.Varint());
        }

        return Header.Find(reader, container) is { } header && header.FirstCommit <= upTo ? (header.FirstCommit, 0, 0) : null;
    }
}
