namespace Varve.Graphs;

/// <summary>Writes the members that own their objects: each is updated in place, and ends when it is taken out.</summary>
internal sealed class OwnedMembers(ObjectWriter writer)
{
    // Children that were stored before their member was marked, or by a program that lacks the mark.
    private readonly List<(Atom Owner, Atom Child)> _adoptable = [];

    private Editor Editor => writer.Editor;

    /// <summary>Whether a child is its owner's, or could be made so because no other has it in such a field.</summary>
    public static bool CanOwn(Slice slice, Uid owner, RelationType field, Uid child) =>
        slice.Ownership.OwnerOf(child) is { } recorded
            ? recorded == owner
            : child != owner && slice.Relations(child, field, outgoing: false).TrueForAll(link => link.Source == owner)
                && !slice.Ownership.OwnersOf(owner).Contains(child);

    /// <summary>An entity, and all that its class says it owns.</summary>
    public static List<Atom> Tree(Atom root, EntityShape rootShape)
    {
        List<(Atom Entity, EntityShape Shape)> found = [(root, rootShape)];
        HashSet<Uid> seen = [root.Uid];
        for (int next = 0; next < found.Count; next++)
        {
            (Atom owner, EntityShape shape) = found[next];
            found.AddRange(
            [
                .. from field in shape.Fields
                   where field.IsOwned
                   from child in owner.Outs(field.Field)
                   let childShape = field.Family.Find(child.Type)
                   where childShape is not null
                       && owner.Graph.Read(slice => CanOwn(slice, owner.Uid, field.Field, child.Uid))
                       && seen.Add(child.Uid)
                   select (child, childShape),
            ]);
        }

        return found.ConvertAll(each => each.Entity);
    }

    public void Write(ObjectJob job)
    {
        if (!Array.Exists(job.Shape.Fields, field => field.IsOwned))
            return;

        var children = new OwnedChildren(writer, job);
        List<OwnedField> edited =
        [
            .. job.Shape.Fields.Where(field =>
                field.IsOwned && !SavesInPlace(job, field, children) && !writer.WroteAsOneValue(job, field))
                .Select(children.Begin),
        ];

        // Identity and keys are tried in every member before content is in any, so that a child can move between them.
        edited.ForEach(children.MatchByIdentity);
        edited.ForEach(children.MatchTheRest);
        Editor.Terminate([.. edited.SelectMany(children.Dropped)]);
        foreach (OwnedField field in edited)
            writer.SetTargets(job, field.Member, field.Targets, field.Held);
        _adoptable.AddRange(children.Unrecorded.Select(child => (job.Entity, child)));
    }

    /// <summary>Records the owners of those that had none. A write that changes nothing else leaves them.</summary>
    public void Adopt() => _adoptable.ForEach(each => Editor.Own(each.Owner, each.Child));

    // A member with the very objects that it had needs no look at its field.
    private bool SavesInPlace(ObjectJob job, MemberField field, OwnedChildren children)
    {
        if (!writer.Changes.IsUntouched(job, field, out List<object?> items))
            return false;

        Dictionary<object, Uid> recalled = job.Baseline?.ChildrenIn(field) ?? [];
        List<(object Item, Uid Entity)> known =
        [
            .. from item in items.OfType<object>()
               let entity = recalled.TryGetValue(item, out Uid own) ? own : writer.EntityOf(item)
               where entity is not null
               select (item, entity.Value),
        ];
        if (!job.MayBeStale && !Editor.Graph.Read(slice =>
            known.TrueForAll(each => slice.Ownership.OwnerOf(each.Entity) == job.Entity.Uid)))
        {
            return false;
        }

        foreach ((object item, Uid entity) in known)
            children.Keep(field, item, entity);
        return true;
    }
}
