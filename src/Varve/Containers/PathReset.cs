using Varve.Storage;

namespace Varve;

/// <summary>
/// Gives a path what it held at a moment. An index names the item that was there then, wherever that is now, so that
/// resetting one item never overwrites a neighbour. It runs inside a transaction.
/// </summary>
internal sealed class PathReset(KeyMap start, KeyPath path, Transaction transaction, Moment to)
{
    public void Apply()
    {
        KeyMap past = start.At(to);
        Key[] today = [.. path];
        for (int step = 0; step < today.Length; step++)
        {
            if (ContainerAt(past, path.Keys[..step]) is Sequence then && PathSteps.IndexIn(path[step]) is { } index)
                today[step] = IndexToday(then, ContainerAt(start, today.AsSpan(..step)) as Sequence, index, step);
        }

        Location place = start.Path([.. today]);
        if (!past.Path(path).TryGet(out Value held))
        {
            place.Remove();
            return;
        }

        if (!place.TryGet(out Value now) || now != held)
            place.Value = held;
        if (PathSteps.ContainerIn(held) is { } container)
            new Resetter(start.Database, transaction, to).Container(container.Binding.Id, recursive: true);
    }

    private static Container? ContainerAt(KeyMap from, ReadOnlySpan<Key> steps) => PathSteps.Walk(from, steps) is { } value ? PathSteps.ContainerIn(value) : null;

    private static List<StoredEntry> ItemsOf(Sequence list) =>
        [.. list.Database.Reads.Entries(list.Binding.Past, list.Binding.Id, list)];

    // A plain item at the end is a replacement unless it was appended later.
    private static bool Replaces(StoredEntry item, StoredEntry old) =>
        item.Path is null ? item.Position <= old.Position : item.Label.SharesNodeWith(old.Label);

    // Puts the item back if it has gone.
    private int IndexToday(Sequence then, Sequence? now, int index, int step)
    {
        VarveException unclear = new($"'{KeyPath.Create(path.Keys[..(step + 1)])}' does not name one item both then and now. Reset '{KeyPath.Create(path.Keys[..step])}' instead.");
        if (!then.Equals(now))
            throw unclear;

        (List<StoredEntry> before, List<StoredEntry> after) = (ItemsOf(then), ItemsOf(now));
        HashSet<Muid> old = [.. before.Select(item => item.Id)];
        if (index >= before.Count)
            return index >= after.Count || !old.Contains(after[index].Id) ? index : throw unclear;

        // It is still there, or was replaced by a new item directly after the same neighbour.
        Dictionary<Muid, int> places = after.Index().DistinctBy(item => item.Item.Id).ToDictionary(item => item.Item.Id, item => item.Index);
        if (places.TryGetValue(before[index].Id, out int place))
            return place;
        int anchor = index == 0 ? -1 : before.FindLastIndex(index - 1, item => places.ContainsKey(item.Id));
        place = anchor < 0 ? 0 : places[before[anchor].Id] + 1;
        int newcomers = after.Skip(place).TakeWhile(item => !old.Contains(item.Id)).Count();
        int gone = before.Skip(anchor + 1).TakeWhile(item => !places.ContainsKey(item.Id)).Count();
        if (newcomers == gone
            && (place + newcomers < after.Count || Replaces(after[place + index - anchor - 1], before[index])))
        {
            return place + index - anchor - 1;
        }

        place += after.Skip(place).Take(newcomers).Count(item => item.Position < before[index].Position);
        now.Insert(place, before[index].Value.GetValueOrDefault());
        return place;
    }
}
