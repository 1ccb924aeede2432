using Varve.Bundles;

namespace Varve.Graphs;

/// <summary>
/// Ends atoms. Reading would hide the relations of an ended atom, and all that it owns, by itself. They are removed all
/// the same, so that they cost later reads nothing.
/// </summary>
internal sealed class Terminator(Editor editor)
{
    private readonly List<Link> _links = [];
    private readonly List<Uid> _vertices = [];
    private readonly HashSet<Uid> _ending = [];

    private Graph Graph => editor.Graph;

    public void End(IEnumerable<Atom> atoms, bool keepsOwned)
    {
        List<(Uid, RelationType?)> typed = [.. atoms.Select(atom => (atom.Uid, editor.TypeNow(atom) as RelationType))];
        Graph.Read(slice => Gather(slice, typed));

        // What is cut from an owner that stays must be checked, and tidied after.
        List<Link> cut = _links.FindAll(link => !_ending.Contains(link.Source));
        foreach (Link link in cut.Where(link => link.IsField))
            editor.Keys.RequireUnchanged(new Atom(Graph, link.Source), link.Type, Value.Null);

        _vertices.ForEach(RemoveVertex);
        _links.ForEach(RemoveLink);
        foreach (var list in cut.Where(link => link.Marks.HasFlag(EdgeMarks.Listed))
            .GroupBy(link => (link.Source, link.Type)))
        {
            new ListEditor(editor, list.Key.Source, list.Key.Type).Drop(list.Select(link => link.Id.Start).ToHashSet());
        }

        foreach (Link link in cut.Where(link => !keepsOwned && link.JoinsVertices && !_ending.Contains(link.Target)))
            ReleaseIfLoose(link.Source, link.Target);
    }

    private bool Gather(Slice slice, List<(Uid Uid, RelationType? Type)> atoms)
    {
        var pending = new Queue<Uid>();
        foreach ((Uid atom, RelationType? type) in atoms.Where(atom => slice.IsAlive(atom.Uid, atom.Type)))
        {
            if ((atom.FieldPart is var (owner, field, _)
                ? Link.OfField(owner, field)
                : slice.LinkOf(atom, type)) is { } own)
            {
                AddLink(own);
            }
            else
            {
                AddVertex(atom);
            }
        }

        while (pending.TryDequeue(out Uid atom))
        {
            slice.Relations(atom, null, outgoing: true).ForEach(AddLink);
            slice.Relations(atom, null, outgoing: false).ForEach(AddLink);
            slice.Ownership.ChildrenOf(atom).FindAll(child => slice.VertexStands(child.Start)).ForEach(AddVertex);
        }

        return true;

        void AddVertex(Uid vertex)
        {
            if (!_ending.Add(vertex))
                return;
            _vertices.Add(vertex);
            pending.Enqueue(vertex);
        }

        void AddLink(Link link)
        {
            if (!_ending.Add(link.Id))
                return;
            _links.Add(link);
            pending.Enqueue(link.Id);
            if (link.IsField && _ending.Add(link.Target))
                pending.Enqueue(link.Target);
        }
    }

    private void RemoveVertex(Uid vertex)
    {
        AtomType type = new Atom(Graph, vertex).Type;
        editor.Transaction.Put(new Entry(new ContainerId(ContainerKind.Vertex, vertex.Start)) { Deletion = true });
        editor.Transaction.Remove(type.Members, new Subject(vertex.Start));
    }

    private void RemoveLink(Link link)
    {
        if (link.IsField)
        {
            editor.Transaction.Remove(link.Type.Field, new Subject(link.Source.Address));
            return;
        }

        foreach (Muid edge in Graph.Read(slice => slice.Edges.Find(link.Id.Start, link.Type)?.Live ?? []))
            editor.Transaction.Remove(link.Type.Members, new Subject(edge));
    }

    // Whoever only unlinks a child, knowing nothing of owners, may have given it to another. It must not end with this
    // one.
    private void ReleaseIfLoose(Uid owner, Uid child)
    {
        bool isLoose = Graph.Read(slice => slice.Ownership.OwnerOf(child) == owner
            && !slice.Relations(child, null, outgoing: false).Exists(link => link.Source == owner));
        if (isLoose)
            editor.Transaction.Remove(Addresses.Owners, new Subject(child.Start));
    }
}
