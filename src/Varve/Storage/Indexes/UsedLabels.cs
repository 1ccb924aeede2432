using Varve.Bundles;

namespace Varve.Storage;

/// <summary>The labels that items have ever had at one position, whether or not they are still there.</summary>
internal static class UsedLabels
{
    /// <summary>
    /// Those on one side of an item, nearest first, leaving out those that have stood in its very place.
    /// </summary>
    public static IEnumerable<Label> Beside(Reader reader, ContainerId container, Label item, bool forward) =>
        Walk(reader, container, item.Position, RowKeys.AroundNode(container, item, after: forward), forward);

    /// <summary>
    /// The last that a walk in some direction passes before it comes to an item, or for null to the end.
    /// </summary>
    public static Label? LastBefore(Reader reader, ContainerId container, long position, Label? item, bool forward)
    {
        byte[] prefix = PrefixOf(container, position);
        byte[] end = forward ? Cursor.After(prefix) : prefix;
        byte[] from = item is null ? end : RowKeys.AroundNode(container, item, after: !forward);
        return Walk(reader, container, position, from, !forward).FirstOrDefault();
    }

    private static IEnumerable<Label> Walk(Reader reader, ContainerId container, long position, byte[] from, bool forward)
    {
        using var rows = new BothTables(reader, PrefixOf(container, position), history: reader);
        for (bool more = rows.Seek(from, backward: !forward); more; more = rows.Next())
        {
            var row = new Row(rows.Value);
            yield return new Label(position, RowKeys.PathIn(rows.Key[RowKeys.ContainerSize..], row), row.Placer);
        }
    }

    private static byte[] PrefixOf(ContainerId container, long position) =>
        new RowBuilder().Container(container).Signed(position).ToArray();
}
