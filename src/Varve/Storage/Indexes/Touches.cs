using Varve.Bundles;

namespace Varve.Storage;

/// <summary>The commits that changed each container, with how many rows each left it.</summary>
internal static class Touches
{
    public static void Record(Reader reader, ContainerId container, long commit, long rows) =>
        reader.Rows.Put(Table.Touches, new RowBuilder().Container(container).Number(commit).ToArray(), new RowBuilder().Varint(rows).ToArray());

    /// <summary>The last commit, up to a given one, that changed a container. Its creation counts.</summary>
    public static (long Commit, long Rows)? Latest(Reader reader, ContainerId container, long upTo)
    {
        using Cursor rows = reader.Open(Table.Touches, RowKeys.Prefix(container));
        if (rows.SeekBefore(new RowBuilder().Container(container).Number(upTo + 1).Span))
            return (new RowParser(rows.Key[RowKeys.ContainerSize..]).Number(), new RowParser(rows.Value).Varint());
        return Header.Find(reader, container) is { } header && header.FirstCommit <= upTo ? (header.FirstCommit, 0) : null;
    }
}
