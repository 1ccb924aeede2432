namespace Varve.Graphs;

/// <summary>
/// Writes the members that refer to entities which they do not own. An object that the graph knows is linked, one with a
/// key is upserted, and one that equals what the field already leads to is that. Any other becomes a new entity.
/// </summary>
internal sealed class LinkedMembers(ObjectWriter writer)
{
    private Editor Editor => writer.Editor;

    public void Write(ObjectJob job)
    {
        foreach (MemberField field in job.Shape.Fields.Where(field =>
            field.HoldsAtoms || field is { HoldsObjects: true, IsOwned: false }))
        {
            if (writer.Changes.IsUntouched(job, field, out List<object?> kept))
                SaveEdits(field, kept);
            else if (!writer.WroteAsOneValue(job, field))
                Write(job, field);
        }
    }

    public void Write(ObjectJob job, MemberField field)
    {
        List<object?> items = writer.Changes.ItemsToWrite(job, field);
        List<Atom?> held = writer.TargetsIn(job, field);
        HashSet<Uid> linked = [.. held.OfType<Atom>().Select(atom => atom.Uid)];
        List<Atom?> targets = items.ConvertAll(item => item switch
        {
            null => null,
            Atom atom => Local(atom),
            _ => Recognised(job, field, item, linked),
        });
        if (items.Zip(targets).Any(pair => pair is (not null, null)))
            ResolveStrangers(job, field, items, targets, held);
        writer.SetTargets(job, field, targets, held);
    }

    private void SaveEdits(MemberField field, List<object?> items)
    {
        foreach (object item in field.HoldsObjects ? items.OfType<object>() : [])
        {
            EntityShape shape = field.Family.ShapeOf(item);
            if (!shape.IsFixed && writer.Settled(item) is null && writer.ImageOf(item) is { } image)
                writer.Since(image, image.Entity, shape, item);
        }
    }

    private Atom Local(Atom atom) =>
        Editor.Graph.SharesDatabaseWith(atom.Graph) ? new Atom(Editor.Graph, atom.Uid) : Editor.Graph.Transact(atom)[0];

    private Atom? Recognised(ObjectJob job, MemberField field, object item, HashSet<Uid> linked)
    {
        EntityShape shape = field.Family.ShapeOf(item);
        if (writer.Settled(item) is { } settled)
            return settled;

        if (writer.ImageOf(item) is { } held && linked.Contains(held.Entity))
            return writer.Since(held, held.Entity, shape, item);

        MemberField? key = writer.Keyed.KeyOf(shape);
        if (writer.ImageOf(item) is not { } image
            || Editor.Graph.Find(image.Entity, allowTombstone: true) is not { } known)
        {
            return key is null ? null : writer.Keyed.InMember(job, shape, item, linked);
        }

        // One that was removed is not quietly put back, but its key may since have been used again.
        if (key is not null && !known.IsAlive && writer.Keyed.Find(shape, key, shape.KeyIn(item, key)) is { } successor)
            return successor;
        return writer.Since(image, image.Entity, shape, item);
    }

    private void ResolveStrangers(
        ObjectJob job, MemberField field, List<object?> items, List<Atom?> targets, List<Atom?> held)
    {
        int[] sources = ChildAlignment.Of(writer.Stored, field, held, items, targets);
        for (int at = 0; at < items.Count; at++)
        {
            if (items[at] is { } item && targets[at] is null)
            {
                targets[at] = writer.Settled(item)
                    ?? Resolve(job, field, item, sources[at] == Alignment.None ? null : held[sources[at]]);
            }
        }
    }

    private Atom Resolve(ObjectJob job, MemberField field, object item, Atom? counterpart)
    {
        EntityShape shape = field.Family.ShapeOf(item);

        // Another version of the program may have made the member's children its own.
        bool isOwned = counterpart is not null
            && Editor.Graph.Read(slice => slice.Ownership.OwnerOf(counterpart.Uid)) == job.Entity.Uid
            && !Array.Exists(job.Shape.Fields, other => other.IsOwned && other.Family.Find(shape.Type) is not null);
        if (counterpart is not null && (isOwned || writer.Stored.Holds(counterpart.Uid, shape, item, writer.EntityOf)))
            return writer.Over(counterpart, shape, item);

        // Others may refer to the entity that was copied, so it stays as it is.
        bool isCopy = counterpart is not null && writer.Stored.WasCopied(counterpart.Uid, shape, item);
        return writer.Into(writer.MakeChild(job, field, shape, item), shape, item, isCopy ? counterpart!.Uid : null);
    }
}
