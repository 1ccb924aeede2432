using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>
/// Writes listed containers into a database. They keep their addresses, since an entry may name a container that no
/// change created. Only edges, and containers reserved for another writer, get new ones, and references follow them.
/// </summary>
internal sealed class StateLoader(Database database, Transaction transaction)
{
    private readonly Dictionary<Muid, Muid> _newAddresses = [];

    private StoreReader Reads => database.Reads;

    public static List<Container> Load(Database database, List<ListedContainer> listed) =>
        database.Writes.WriteAtomically(transaction => new StateLoader(database, transaction).Load(listed));

    private List<Container> Load(List<ListedContainer> listed)
    {
        foreach (ListedContainer reserved in listed.Where(container => transaction.IsClosed(container.Id.Address)))
            _newAddresses[reserved.Id.Address] = transaction.Create(reserved.Id.Kind).Address;
        listed = listed.ConvertAll(container => container with { Id = container.Id with { Address = Renamed(container.Id.Address) } });

        // An edge may lead to one listed later, so all their addresses are settled before any is written.
        List<ListedContainer> replaced = [.. listed.Where(container => container.Id.Kind.IsOrdered() && !AlreadyHolds(container))];
        foreach (ListedContainer container in replaced.Where(container => Reads.Entries(null, container.Id, null, withDelayed: true).Any()))
            transaction.Clear(container.Id);
        List<(Muid Old, Muid New)> lasting = AssignEdgeAddresses(replaced, listed);
        replaced.ForEach(WriteItems);
        Dictionary<Muid, Value?> originals = listed.Where(container => container.Id == LastingEdges.Originals).SelectMany(container => container.Entries).DistinctBy(entry => entry.Id).ToDictionary(entry => entry.Id, entry => entry.Value);
        lasting.ForEach(edge => transaction.Put(LastingEdges.StandsFor(edge.New, originals.GetValueOrDefault(edge.Old) is { Kind: ValueKind.Reference } first ? (Muid)first : edge.Old)));

        listed.ForEach(container => WriteRest(container, new Binding(database, container.Id).Open()));
        return listed.ConvertAll(container => new Binding(database, container.Id).Open());
    }

    // Gives the edges that keep their identity; references to the others will follow them.
    private List<(Muid Old, Muid New)> AssignEdgeAddresses(List<ListedContainer> replaced, List<ListedContainer> all)
    {
        HashSet<Muid> lastingVerbs = [.. all.Where(container => container.Id == LastingEdges.Verbs).SelectMany(container => container.Entries).Select(entry => entry.Id)];
        var lasting = new List<(Muid, Muid)>();
        foreach ((int ahead, (Muid verb, StoredEntry item)) in replaced.SelectMany(container => container.Entries.Select(item => (container.Id.Address, item))).Index())
        {
            if (item.Subject.Address is not null && lastingVerbs.Contains(verb))
                lasting.Add((item.Id, transaction.AddressAhead(ahead)));
            else if (item.Subject.Address is not null)
                _newAddresses[item.Id] = transaction.AddressAhead(ahead);
        }

        return lasting;
    }

    private bool AlreadyHolds(ListedContainer container)
    {
        bool edges = container.Id.Kind == ContainerKind.Verb;
        return Reads.Entries(null, container.Id, null, withDelayed: true).Select(Meaning).SequenceEqual(container.Entries.Select(Meaning));

        (Muid, Value?, Pair, long, long) Meaning(StoredEntry item) =>
            (edges ? item.Id : default, item.Value, item.Ends, item.Expiry, item.Position > transaction.Timestamp ? item.Position : 0);
    }

    private void WriteItems(ListedContainer container)
    {
        // An item that has come due since the export still belongs after the rest.
        foreach (StoredEntry item in container.Entries)
        {
            transaction.Put(
                Renamed(item with { Position = Math.Max(item.Position, transaction.Timestamp) }).Restated(container.Id));
        }
    }

    private void WriteRest(ListedContainer listed, Container container)
    {
        if (container is Vertex vertex)
        {
            if (!Exists(listed.Id) || vertex.IsAlive != listed.Alive)
                transaction.Put(new Entry(listed.Id) { Deletion = !listed.Alive });
        }
        else if (container is Accumulator sum)
        {
            sum.AddBillionths(listed.Billionths - sum.Billionths);
        }
        else if (!listed.Id.Kind.IsOrdered())
        {
            foreach (StoredEntry entry in listed.Entries.Select(Renamed))
            {
                if (Reads.Find(null, listed.Id, entry.Subject, null) is not { } held || (held.Value, held.Expiry) != (entry.Value, entry.Expiry))
                    transaction.Put(entry.Restated(listed.Id));
            }
        }

        foreach (Key name in listed.FreedNames)
        {
            if (Reads.Read(null, (reader, view) => KeyedRows.Versions(reader, RowKeys.Of(listed.Id, new Subject(name)), view, null, 1)).Count == 0)
                transaction.Remove(listed.Id, new Subject(name));
        }

        if (!Exists(listed.Id))
            transaction.Put(Entry.Void(listed.Id));
    }

    private bool Exists(ContainerId container) => Reads.Read(null, (reader, view) => Lookups.Exists(reader, container, view));

    private Muid Renamed(Muid address) => _newAddresses.GetValueOrDefault(address, address);

    private Pair Renamed(Pair pair) => new(Renamed(pair.Left), Renamed(pair.Right));

    private StoredEntry Renamed(StoredEntry entry) => _newAddresses.Count == 0 ? entry : entry with
    {
        Subject = entry.Subject.Address is { } address ? new Subject(Renamed(address)) : entry.Subject.Pair is { } pair ? new Subject(Renamed(pair)) : entry.Subject,
        Ends = Renamed(entry.Ends),
        Value = entry.Value is { Kind: ValueKind.Reference } reference ? Value.Reference(Renamed((Muid)reference)) : entry.Value,
    };
}
