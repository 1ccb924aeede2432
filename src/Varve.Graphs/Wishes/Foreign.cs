namespace Varve.Graphs;

/// <summary>
/// Merges atoms of other databases. A copy keeps its uid, so merging again finds it, merging it back finds the original,
/// and replicas that each merge one atom have merged the same. They are read before the transaction begins.
/// </summary>
internal sealed class Foreign
{
    private static readonly Foreign None = new();

    private readonly Dictionary<Uid, (AtomType Type, Link? Link, Value Value)> _read = [];
    private readonly Dictionary<(Uid Owner, RelationType Field), List<Uid>> _orders = [];

    public static Foreign ReadFor(Graph graph, Wish[] wishes)
    {
        var pending = new Stack<Atom>(Wish.Flatten(wishes).OfType<Wish.Existing>().Select(wish => wish.Atom).Where(atom => !graph.SharesDatabaseWith(atom.Graph)));
        Foreign foreign = pending.Count == 0 ? None : new Foreign();
        while (pending.TryPop(out Atom? atom))
        {
            if (foreign._read.ContainsKey(atom.Uid))
                continue;
            if (!atom.IsAlive || atom.Kind == AtomKind.Transaction)
                throw new GraphException($"{atom} cannot be merged: it has ended, or is a transaction of another database.");

            // A single-valued field's relation and attribute come as one, with their owner.
            Link? link = atom.Uid.FieldPart is var (owner, field, _) ? Link.OfField(owner, field) : atom.Kind == AtomKind.Relation ? atom.AsLink : null;
            Value value = link is { IsField: true } own ? new Atom(atom.Graph, own.Target).Value : atom.Kind is AtomKind.Attribute or AtomKind.ValueNode ? atom.Value : default;
            foreign._read[atom.Uid] = (atom.Type, link, value);
            if (link is { } listed && listed.Marks.HasFlag(EdgeMarks.Listed) && !foreign._orders.ContainsKey((listed.Source, listed.Type)))
                foreign._orders[(listed.Source, listed.Type)] = new Atom(atom.Graph, listed.Source).Links(listed.Type, outgoing: true).ConvertAll(each => each.Id);
            foreach (Uid end in link is { } ends ? [ends.Source, ends.Target] : Array.Empty<Uid>())
                pending.Push(new Atom(atom.Graph, end));
        }

        return foreign;
    }

    /// <summary>The local atom for one from anywhere.</summary>
    public Atom Merge(Editor editor, Atom atom) => editor.Graph.SharesDatabaseWith(atom.Graph)
        ? atom.Graph == editor.Graph ? atom : new Atom(editor.Graph, atom.Uid)
        : Merge(editor, atom.Uid);

    /// <summary>Gives the merged items of ordered fields the order that they had.</summary>
    public void Arrange(Editor editor)
    {
        foreach (((Uid owner, RelationType field), List<Uid> order) in _orders)
            new ListEditor(editor, owner, field).Reorder(order.Where(_read.ContainsKey));
    }

    private Atom Merge(Editor editor, Uid uid)
    {
        System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
        (AtomType type, Link? link, Value value) = _read[uid];
        if (link is { IsField: true } field)
        {
            Atom owner = Merge(editor, field.Source);
            if (editor.Graph.Read(slice => slice.ValueOf(field.Target)) != value)
                editor.Fields.Store(owner, field.Type, value);
            return new Atom(editor.Graph, uid);
        }

        if (type.Kind is AtomKind.ValueNode or AtomKind.Delegate)
            return type.Kind == AtomKind.ValueNode ? editor.EnsureValueNode(value) : editor.EnsureDelegate(BlueprintEntry.TryParse(uid.DelegateKey!)!);
        if (editor.Graph.Find(uid, allowTombstone: true) is { } known)
        {
            editor.RequireAlive(known);
            if (type is AttributeType)
                editor.Assign(known, value);
            return known;
        }

        if (link is not { } edge)
            return type is AttributeType attribute ? editor.AddAttribute(attribute, value, uid.Start) : editor.AddVertex(type, uid.Start);
        Atom source = Merge(editor, edge.Source), relation = editor.Relate(source, edge.Type, Merge(editor, edge.Target), edge.Marks.HasFlag(EdgeMarks.Listed), uid.Start);
        if (edge.Marks.HasFlag(EdgeMarks.Listed))
            new ListEditor(editor, source.Uid, edge.Type).Append(relation.Uid);
        return relation;
    }
}
