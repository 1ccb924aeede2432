using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>
/// Writes the ordinary changes that restore an earlier state. It undoes changes, not the passing of time: what has
/// expired since stays gone, and what was delayed then keeps its appointed time.
/// </summary>
internal sealed class Resetter
{
    private readonly Database _database;
    private readonly Transaction _transaction;
    private readonly View _present, _target;

    // A restored edge has a new address; this gives, for each, the edge that it stands for.
    private readonly Dictionary<Muid, Muid> _originalEdges = [];
    private HashSet<long>? _sharedMedallions;

    public Resetter(Database database, Transaction transaction, Moment to)
    {
        (_database, _transaction, _present) = (database, transaction, transaction.View);
        _target = database.Reads.Pin(database.Reads.Resolve(to)) with { Now = _present.Now };
    }

    private StoreReader Reads => _database.Reads;

    public bool Everything() => Restore(TouchedSubjects.Between(Reads, _present, _target));

    public bool Container(ContainerId container, bool recursive) =>
        Restore((recursive ? Reachable.From(Reads, container, _target) : [container]).Select(id => (id, default(HashSet<Subject>))));

    public bool Subject(ContainerId container, Subject subject, bool recursive)
    {
        List<ContainerId> below = recursive && Reads.Find(_target, container, subject, null)?.Value is { Kind: ValueKind.Reference } reference
            && Binding.Find(_database, (Muid)reference, _target) is { } pointee
            ? Reachable.From(Reads, pointee.Binding.Id, _target)
            : [];
        return Restore([.. below.Select(id => (id, default(HashSet<Subject>))), .. below.Contains(container) ? [] : new[] { (container, (HashSet<Subject>?)[subject]) }]);
    }

    private bool Restore(IEnumerable<(ContainerId Id, HashSet<Subject>? Subjects)> containers)
    {
        // Verbs go first, so that the rest know which edges were restored.
        foreach ((ContainerId id, HashSet<Subject>? subjects) in containers.OrderBy(container => container.Id.Kind != ContainerKind.Verb))
        {
            if (_transaction.IsClosed(id.Address) || id == LastingEdges.Originals || Reads.Read(_present, (reader, _) => Header.Find(reader, id)?.IsCurrentIn(_target) != false))
                continue;
            (Container now, Container then) = (new Binding(_database, id, _present).Open(), new Binding(_database, id, _target).Open());
            if ((now, then) is (Vertex vertex, Vertex earlier))
                _database.Get<Vertex>(vertex.Id).SetAlive(earlier.IsAlive);
            else if ((now, then) is (Accumulator sum, Accumulator earlierSum))
                _database.Get<Accumulator>(sum.Id).AddBillionths(earlierSum.Billionths - sum.Billionths);
            else if (id.Kind.IsOrdered())
                RestoreItems(id, PartTwins(id, new Comparison(now, then).Ordered(null, withDelayed: true)));
            else
                RestoreSubjects(id, new Comparison(now, then).Keyed(subjects));
        }

        if (_originalEdges.Count > 0)
            DescribeRestoredEdges();
        return true;
    }

    private void RestoreSubjects(ContainerId container, IEnumerable<Delta> deltas)
    {
        foreach ((StoredEntry? now, StoredEntry? then) in deltas)
        {
            if (then is not null)
                _transaction.Put(then.Restated(container));
            else if (container.Kind != ContainerKind.Property || !_originalEdges.ContainsKey(now!.Id))
                _transaction.Remove(container, now!.Subject);
        }
    }

    // Chains that share a medallion can give two items one address. Neither can be moved alone, so both are written anew.
    private List<Delta> PartTwins(ContainerId container, List<Delta> pairs)
    {
        _sharedMedallions ??= Reads.Read(_present, (reader, _) => ChainIndex.Tips(reader).CountBy(tip => tip.Chain.Medallion).Where(chains => chains.Value > 1).Select(chains => chains.Key).ToHashSet());
        HashSet<Delta> twins = [.. pairs.Where(pair => pair is ({ } now, not null) && _sharedMedallions.Contains(now.Id.Medallion) && Reads.Read(_present, (reader, _) => OrderedRows.HasTwins(reader, container, now.Id)))];
        return twins.Count == 0 ? pairs : [.. twins.Select(pair => pair with { Second = null }), .. pairs.Select(pair => twins.Contains(pair) ? pair with { First = null } : pair)];
    }

    private void RestoreItems(ContainerId container, List<Delta> pairs)
    {
        bool lasting = container.Kind == ContainerKind.Verb && IsLasting(container);
        foreach (Delta surplus in pairs.Where(pair => pair.Second is null))
            _transaction.Remove(container, surplus.First!.Subject);

        List<Delta> wanted = pairs.FindAll(pair => pair.Second is not null);
        List<Label> labels = wanted.ConvertAll(pair => pair.Second!.Label);
        Label? last = null;
        for (int i = 0; i < wanted.Count; i++)
        {
            (StoredEntry? now, StoredEntry then) = (wanted[i].First, wanted[i].Second!);
            Place? place =
                PlaceFor(now, labels[i], labels.ElementAtOrDefault(i - 1), labels.ElementAtOrDefault(i + 1), last);
            last = place is { } chosen ? LabelOfNext(chosen) : now!.Label;
            Muid id = now?.Id ?? _transaction.Put(then.Restated(container) with { Place = place!.Value });
            if (now is not null && place is not null)
                _transaction.Move(container, id, place.Value);
            if (lasting && now is null)
                _transaction.Put(LastingEdges.StandsFor(id, Reads.Find(null, LastingEdges.Originals, then.Subject, null)?.Value is { Kind: ValueKind.Reference } first ? (Muid)first : then.Id));
            else if (!lasting && container.Kind == ContainerKind.Verb && id != then.Id)
                _originalEdges[id] = then.Id;
        }
    }

    // An item goes back as a stand-in for what it was, so no neighbour has to move. Null if it stands there already.
    private Place? PlaceFor(StoredEntry? now, Label then, Label? previous, Label? next, Label? last)
    {
        Place place = then.PlaceAt(then.StandIn(previous, next), previous);
        bool isTied = then.IsTiedWith(previous) || then.IsTiedWith(next);
        bool isThere = now is not null && then.SharesNodeWith(now.Label)
            && (!isTied || now.Placer == then.Placer || place.Path!.Equals(now.Path));
        if (isThere && Follows(now!.Label))
            return null;
        if (Follows(LabelOfNext(place)))
            return place;

        // An item has outlasted its own stand-in, or another writer has left a path with no room.
        if (now?.Position == then.Position && Follows(now.Label))
            return null;
        return new Place(then.Position, last!.Placer.Bundle == _transaction.Id ? last.Path : last.StandIn(last, null));

        bool Follows(Label label) => last is null || last.CompareTo(label) < 0;
    }

    private Label LabelOfNext(Place place) =>
        new(place.Position, place.Path, _transaction.Id.StampAt(_transaction.ChangeCount + 1));

    // Once listed, always: an earlier reset may have taken it off the list.
    private bool IsLasting(ContainerId verb) =>
        Reads.Read(_present, (reader, view) => KeyedRows.Versions(reader, RowKeys.Of(LastingEdges.Verbs, new Subject(verb.Address)), view, null, 1).Count > 0);

    private void DescribeRestoredEdges()
    {
        foreach (ContainerId property in Reads.Containers(_present, ContainerKind.Property).Where(id => !_transaction.IsClosed(id.Address)))
        {
            foreach ((Muid edge, Muid original) in _originalEdges)
            {
                var subject = new Subject(edge);
                (StoredEntry? now, StoredEntry? then) = (Reads.Find(null, property, subject, null), Reads.Find(_target, property, new Subject(original), null));
                if (then is not null && (now is null || now.Value != then.Value))
                    _transaction.Put((then with { Subject = subject }).Restated(property));
                else if (then is null && now is not null)
                    _transaction.Remove(property, subject);
            }
        }
    }
}
