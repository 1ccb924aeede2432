namespace Varve.Graphs;

/// <summary>
/// Part of the graph, named as a path: <c>ET.Film</c>, <c>ET.Film/UID</c> or <c>ET.Film/UID/title</c>. A key may stand
/// for the uid.
/// </summary>
internal sealed record GraphPath(IEnumerable<Atom> Atoms, RelationType? Field)
{
    public static KeyPath Of(Atom atom, RelationType? field = null) => [atom.Type.ToString(), atom.Uid.ToString(), .. field is null ? [] : (Key[])[field.Name]];

    public static GraphPath Everything(Database database, Moment moment)
    {
        Graph graph = Pinned(database, moment);
        return new GraphPath(graph.Blueprint.Select(entry => entry.Type).OfType<EntityType>().SelectMany(graph.All), null);
    }

    /// <summary>Null if the path does not begin with one of the graph's types, or the root has that key too.</summary>
    public static GraphPath? In(Database database, Moment moment, KeyPath path)
    {
        Graph graph = Pinned(database, moment);
        if (path.Count == 0 || database.Root.At(moment).ContainsKey(path[0]) || graph.Blueprint.FirstOrDefault(entry => entry.Type.ToString() == path[0].ToString())?.Type is not { } type)
            return null;
        if (path.Count == 1)
            return new GraphPath(graph.All(type), null);
        return path.Count <= 3
            && (WithUid(graph, type, path[1].ToString()) ?? WithKey(graph, type, path[1].ToString())) is { } atom
            ? new GraphPath([atom], path.Count == 3 ? Types.RT[path[2].ToString()] : null)
            : throw new GraphException($"There is nothing at '{path}'. 'varve show' on {type} lists its atoms.");
    }

    /// <summary>For commands that work on containers, and would otherwise make a map that hides the graph's type.</summary>
    public static KeyPath RequireOutside(Database database, KeyPath path) => path.Count == 0 || In(database, Moment.Now, [path[0]]) is null
        ? path
        : throw new GraphException($"'{path[0]}' is part of the graph. Read it with 'varve show', and change it with 'varve import --entity' or from a program.");

    /// <summary>The commits that changed it, newest first.</summary>
    public List<Commit> Log() =>
    [
        .. Atoms.SelectMany(atom => atom.History().Where(happened => Field is null || (happened.Target.Uid.FieldPart?.Field ?? happened.Target.Type) == Field))
            .Select(happened => happened.Commit!).DistinctBy(commit => commit.After.Number).OrderByDescending(commit => commit.After.Number),
    ];

    /// <summary>Each atom, and each value or target of its fields, with the commit that last set it.</summary>
    public IEnumerable<(KeyPath Path, Value? Value, Commit Commit)> Blame()
    {
        foreach (Atom atom in Atoms.Where(atom => atom.IsAlive))
        {
            Dictionary<Uid, Commit> latest = atom.History().GroupBy(happened => happened.Target.Uid).ToDictionary(events => events.Key, events => events.Last().Commit!);
            if (Field is null)
                yield return (Of(atom), null, latest[atom.Uid]);
            foreach (Atom relation in atom.OutRelations(Field))
            {
                (Atom target, Commit linked) = (relation.Target, latest[relation.Uid]);
                Commit? assigned = target.Kind != AtomKind.Attribute ? null : latest.GetValueOrDefault(target.Uid) ?? target.History().LastOrDefault(happened => happened.Target.Uid == target.Uid)?.Commit;
                yield return (Of(atom, (RelationType)relation.Type), ValueOf(target), assigned?.After.Number > linked.After.Number ? assigned : linked);
            }
        }
    }

    /// <summary>What an attribute holds, and for any other atom its path.</summary>
    public static Value ValueOf(Atom target) => target.Kind is AtomKind.Attribute or AtomKind.ValueNode ? target.Value : Of(target).ToString();

    private static Atom? WithUid(Graph graph, AtomType type, string text) =>
        Uid.TryParse(text, out Uid uid) && graph.Find(uid, allowTombstone: true) is { } atom && atom.Type == type
            ? atom
            : null;

    private static Atom? WithKey(Graph graph, AtomType type, string text)
    {
        if (type is not EntityType entity || graph.Present.Model?.KeyOf(type) is not { } rule)
            return null;
        if (graph.Find(entity, text) is { } alive)
            return alive;

        // One that has ended still has a history.
        var origin = Origin.OfKey(null, entity, rule.Field, KeyedEntities.TextOf(KeyRules.Fitted(rule, text)));
        return Enumerable.Range(0, graph.Read(slice => origin.Generations(slice.Reader)))
            .Select(generation => graph.Find(new Uid(origin.At(generation)), allowTombstone: true))
            .LastOrDefault(atom => atom is not null);
    }

    private static Graph Pinned(Database database, Moment moment) => database.Graph.At(moment).Pinned();
}
