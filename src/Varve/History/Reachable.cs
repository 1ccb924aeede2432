using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>Follows pointers from container to container.</summary>
internal static class Reachable
{
    /// <summary>A container, then all that it points to in a view, and so on down, each once.</summary>
    public static List<ContainerId> From(StoreReader reads, ContainerId start, View view) => Close(reads, [start], view, container =>
        reads.Rows(view, new RowRange(container) { WithDelayed = true }, (_, in row) => PointeeOf(row)).OfType<Muid>());

    /// <summary>Some containers, and all that they have ever pointed to, and so on down.</summary>
    public static List<ContainerId> EverFrom(StoreReader reads, IEnumerable<ContainerId> starts, View view) => Close(reads, starts, view, container => reads.Read(view, (reader, _) =>
    {
        var pointees = new HashSet<Muid>();
        byte[] prefix = RowKeys.Prefix(container);
        using var rows = new BothTables(reader, prefix, history: reader);
        for (bool more = rows.Seek(prefix); more; more = rows.Next())
        {
            if (PointeeOf(new Row(rows.Value)) is { } pointee)
                pointees.Add(pointee);
        }

        return pointees;
    }));

    private static Muid? PointeeOf(in Row row) => row.Content == Content.Pointee ? Muid.Read(row.Payload) : null;

    private static List<ContainerId> Close(StoreReader reads, IEnumerable<ContainerId> starts, View view, Func<ContainerId, IEnumerable<Muid>> pointees)
    {
        List<ContainerId> found = [.. starts.Distinct()];
        HashSet<Muid> seen = [.. found.Select(container => container.Address)];
        for (int i = 0; i < found.Count; i++)
        {
            foreach (Muid address in pointees(found[i]).Where(seen.Add))
            {
                if (reads.Read(view, (reader, _) => Lookups.KindAt(reader, address, view)) is { } kind)
                    found.Add(new ContainerId(kind, address));
            }
        }

        return found;
    }
}
