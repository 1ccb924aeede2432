namespace Varve.Graphs;

/// <summary>How one atom differs between two views.</summary>
internal readonly record struct AtomChange(Uid Atom, Link? Link, bool WasAlive, bool IsAlive, Value Previous, Value Current)
{
    public bool Differs => WasAlive != IsAlive || Previous != Current;

    public static AtomChange Of(Slice before, Slice after, Uid atom, Link? link)
    {
        (bool was, bool now) = (before.IsAlive(atom, link?.Type), after.IsAlive(atom, link?.Type));
        return link is not null || !now || after.TypeOf(atom)?.Kind != AtomKind.Attribute
            ? new AtomChange(atom, link, was, now, default, default)
            : new AtomChange(atom, link, was, now, was ? before.ValueOf(atom).GetValueOrDefault() : default, after.ValueOf(atom).GetValueOrDefault());
    }

    /// <summary>Instantiations, then assignments, then terminations.</summary>
    public static List<GraphEvent> ToEvents(List<AtomChange> changes, Graph after, Commit? commit) =>
    [
        .. changes.Where(change => change is { WasAlive: false, IsAlive: true }).Select(change => new Instantiated(change.In(after), commit)),
        .. changes.Where(change => change.Previous != change.Current).Select(change => new Assigned(change.In(after), commit, change.Previous, change.Current)),
        .. changes.Where(change => change is { WasAlive: true, IsAlive: false }).Select(change => new Terminated(change.In(after), commit)),
    ];

    private Atom In(Graph graph) => Link is { } link ? new Atom(graph, link) : new Atom(graph, Atom);
}
