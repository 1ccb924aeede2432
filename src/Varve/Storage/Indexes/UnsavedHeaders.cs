using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// The headers that a run of entries in one commit is changing. Each would otherwise be read and written for every entry.
/// They must be saved before anything else reads the tables.
/// </summary>
internal sealed class UnsavedHeaders
{
    private const int Most = 16;

    private readonly List<(ContainerId Container, Header Header)> _headers = [];
    private bool? _anyClearances;

    public Header? Find(Reader reader, ContainerId container) => IndexOf(container) is >= 0 and int at ? _headers[at].Header : Header.Find(reader, container);

    /// <summary>The time of a new container's last clearance. Most databases have none at all, which is found out once.</summary>
    public long ClearedAt(Reader reader, ContainerId container) =>
        (_anyClearances ??= !reader.IsEmpty(Table.Clearances)) ? Clearances.Latest(reader, container.Address, View.Everything) : 0;

    public void NoteClearance() => _anyClearances = true;

    public bool Has(ContainerId container) => IndexOf(container) >= 0;

    public void Keep(Overlay rows, ContainerId container, in Header header)
    {
        if (IndexOf(container) is >= 0 and int at)
        {
            _headers[at] = (container, header);
            return;
        }

        if (_headers.Count == Most)
            Save(rows);
        _headers.Add((container, header));
    }

    public void Save(Overlay rows)
    {
        foreach ((ContainerId container, Header header) in _headers)
            header.Save(rows, container);
        _headers.Clear();
    }

    private int IndexOf(ContainerId container)
    {
        int at = _headers.Count - 1;
        while (at >= 0 && _headers[at].Container != container)
            at--;
        return at;
    }
}
