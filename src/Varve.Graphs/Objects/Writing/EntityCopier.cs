namespace Varve.Graphs;

/// <summary>Gives the entity of a copied object what the original has that the object's class cannot see.</summary>
internal sealed class EntityCopier(Editor editor)
{
    private readonly Queue<(Atom From, Atom To, HashSet<RelationType> Skipped)> _pending = new();
    private readonly Dictionary<Uid, Atom> _copies = [];

    /// <summary>
    /// Values are copied too, since they may have parts that are unseen. What the original owns is copied whole.
    /// </summary>
    public void CopyUnseen(Atom original, Atom copy, EntityShape shape)
    {
        RelationType? key = shape.KeyGiven(editor.Keys.ModelledKeyOf(shape.Type))?.Field;
        _copies[original.Uid] = copy;
        IEnumerable<MemberField> written = shape.Fields.Where(field => field.HoldsObjects || field.Field == key);
        _pending.Enqueue((original, copy, [.. written.Select(field => field.Field)]));
        while (_pending.TryDequeue(out (Atom From, Atom To, HashSet<RelationType> Skipped) next))
        {
            foreach (IGrouping<RelationType, Link> field in next.From.Links(null, outgoing: true)
                .GroupBy(link => link.Type))
            {
                if (!next.Skipped.Contains(field.Key))
                    CopyField(next.From, next.To, [.. field]);
            }
        }
    }

    private void CopyField(Atom from, Atom to, List<Link> links)
    {
        List<Member> members =
            [.. links.Select(link => CopyOf(from, to, new Atom(from.Graph, link.Target))).OfType<Member>()];
        if (links is [{ IsField: true } lone])
        {
            editor.Fields.Store(to, lone.Type, members[0].Literal, isNew: true);
        }
        else
        {
            editor.Fields.SetMembers(
                to, links[0].Type, members, links.Exists(link => link.Marks.HasFlag(EdgeMarks.Listed)), isNew: true);
        }
    }

    // Null for what has ended since.
    private Member? CopyOf(Atom from, Atom to, Atom target)
    {
        if (target.Kind == AtomKind.Attribute)
            return new Member(null, target.Value);
        if (_copies.TryGetValue(target.Uid, out Atom? known))
            return new Member(known);
        if (from.Graph.Read(slice => slice.Ownership.OwnerOf(target.Uid)) != from.Uid)
            return editor.Graph.Find(target.Uid) is { } shared ? new Member(shared) : null;

        Atom child = _copies[target.Uid] = editor.AddVertex(target.Type);
        editor.Own(to, child);
        _pending.Enqueue((target, child, []));
        return new Member(child);
    }
}
