using Varve.Storage;

namespace Varve.Graphs;

/// <summary>Finds the fields that a commit changed, of atoms that were alive both before it and after.</summary>
internal sealed class FieldChanges(Slice before, Slice after)
{
    private readonly HashSet<(Uid Owner, RelationType Field)> _assigned = [];
    private readonly List<(Uid Owner, RelationType Field, Uid? Relation)> _changed = [];

    /// <summary>Those that no assignment tells of, each with the relation that began or ended, if one did.</summary>
    public static List<(Uid Owner, RelationType Field, Uid? Relation)> In(
        GraphState graph, GraphChanges changes, View before, View after) =>
        graph.Compare(before, after, (earlier, later) => new FieldChanges(earlier, later).Find(changes));

    private List<(Uid Owner, RelationType Field, Uid? Relation)> Find(GraphChanges changes)
    {
        foreach (AtomChange change in changes.Changes)
        {
            if (change.Link is { } link)
            {
                _changed.Add((link.Source, link.Type, link.Id));
            }
            else if (change.Previous != change.Current)
            {
                _assigned.UnionWith(
                    after.Relations(change.Atom, null, outgoing: false).Select(held => (held.Source, held.Type)));
            }
        }

        foreach ((Uid owner, RelationType field) in changes.Lists.Where(WasReordered).Concat(changes.Emptied))
            _changed.Add((owner, field, null));

        foreach (Uid edited in _changed.Select(each => each.Owner)
            .Union(_assigned.Select(each => each.Owner))
            .Where(Lasted)
            .ToList())
        {
            AddOwnersOf(edited);
        }

        return _changed.FindAll(each => !_assigned.Contains((each.Owner, each.Field)) && Lasted(each.Owner));
    }

    private void AddOwnersOf(Uid child)
    {
        foreach (Uid owner in after.Ownership.OwnersOf(child))
        {
            foreach (Link link in after.Relations(child, null, outgoing: false).Where(link => link.Source == owner))
                _changed.Add((owner, link.Type, null));
            child = owner;
        }
    }

    private bool Lasted(Uid atom) => before.IsAlive(atom) && after.IsAlive(atom);

    private bool WasReordered((Uid Owner, RelationType Field) list)
    {
        List<Link> earlier = before.Relations(list.Owner, list.Field, outgoing: true);
        List<Link> later = after.Relations(list.Owner, list.Field, outgoing: true);
        return !earlier.Intersect(later).SequenceEqual(later.Intersect(earlier));
    }
}
