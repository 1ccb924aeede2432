using Varve.Bundles;

namespace Varve.Storage;

/// <summary>Questions about whole containers, and the look-ups that secondary keys answer.</summary>
internal static class Lookups
{
    /// <summary>How many entries a view reads. Only a past time, or the past of a timed container, needs a scan.</summary>
    public static long Count(Reader reader, ContainerId container, View view)
    {
        if (Header.Find(reader, container) is not { } header)
            return 0;
        if (header.IsCurrentIn(view))
            return header.Timed ? header.Rows - CountHidden(reader, container, view) : header.Rows;
        if (view.IsSnapshot && !header.Timed)
            return Touches.Latest(reader, container, view.Commit)?.Rows ?? 0;

        long count = 0;
        using var rows = new VisibleRows(reader, new RowRange(container), view);
        while (rows.Next())
            count++;
        return count;
    }

    /// <summary>The entry that a view reads for a subject, or for an item's address, delayed or not.</summary>
    public static StoredEntry? Find(Reader reader, ContainerId container, Subject subject, View view, object? origin)
    {
        if (container.Kind.IsOrdered())
            return OrderedRows.Find(reader, container, subject.Address.GetValueOrDefault(), view, origin).FirstOrDefault();
        return KeyedRows.TryFind(reader, RowKeys.Of(container, subject), view, out ReadOnlySpan<byte> row) ? StoredEntry.Of(subject, new Row(row), origin) : null;
    }

    public static bool Exists(Reader reader, ContainerId container, View view) => container.IsGlobal || Header.Find(reader, container)?.ExistsIn(view) == true;

    public static bool IsAlive(Reader reader, ContainerId vertex, View view) => Exists(reader, vertex, view) && Count(reader, vertex, view) == 0;

    /// <summary>What is at an address: what a change created there, or else what the address implies, or else what an entry named.</summary>
    public static ContainerKind? KindAt(Reader reader, Muid address, View view)
    {
        if (DerivedAddress.KindOf(address) is { } implied && (address.IsGlobal || Exists(reader, new ContainerId(implied, address), view)))
            return implied;

        ContainerKind? named = null;
        foreach (ContainerKind kind in ContainerKinds.All)
        {
            if (Header.Find(reader, new ContainerId(kind, address)) is not { } header || !header.ExistsIn(view))
                continue;
            if (header.Declared)
                return kind;
            named ??= kind;
        }

        return DerivedAddress.KindOf(address) ?? named;
    }

    /// <summary>Up to some number of the containers that exist in a view, by kind and address, starting beyond one.</summary>
    public static List<ContainerId> Containers(Reader reader, View view, ContainerKind? kind, ContainerId? after = null, int most = int.MaxValue)
    {
        var containers = new List<ContainerId>();
        using Cursor rows = reader.Open(Table.Containers, kind is null ? [] : [(byte)kind]);
        for (bool more = after is { } last ? rows.Seek([.. RowKeys.Prefix(last), 0]) : rows.First(); more && containers.Count < most; more = rows.Next())
        {
            if (Header.Read(rows.Value).ExistsIn(view))
                containers.Add(new RowParser(rows.Key).Container());
        }

        return containers;
    }

    /// <summary>The verbs that have ever had an edge at an end.</summary>
    public static List<Muid> VerbsAt(Reader reader, Muid end, bool outgoing)
    {
        var verbs = new List<Muid>();
        byte[] prefix = SecondaryKeys.EdgesAt(end, outgoing);
        using var rows = new BothTables(reader, prefix, history: reader);
        for (bool more = rows.Seek(prefix); more; more = rows.Seek(Cursor.After(SecondaryKeys.EdgesAt(end, outgoing, verbs[^1]))))
            verbs.Add(Muid.Read(rows.Key[prefix.Length..]));
        return verbs;
    }

    private static long CountHidden(Reader reader, ContainerId container, View view)
    {
        long hidden = Expiries.Due(reader, container, view.Now).Count;
        if (!container.Kind.IsOrdered())
            return hidden;

        using Cursor delayed = reader.Open(Table.Current, RowKeys.Prefix(container));
        for (bool more = delayed.Seek(new RowBuilder().Container(container).Signed(view.Now + 1).Span); more; more = delayed.Next())
            hidden += new Row(delayed.Value).IsPresentIn(view) ? 1 : 0;
        return hidden;
    }
}
