using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>Reports what differs between two views.</summary>
internal sealed class Differ(Database database, View from, View to)
{
    public IEnumerable<Difference> All()
    {
        foreach ((ContainerId id, HashSet<Subject>? subjects) in TouchedSubjects.Between(database.Reads, from, to))
        {
            foreach (Difference difference in Of(new Binding(database, id, from).Open(), new Binding(database, id, to).Open(), subjects))
                yield return difference;
        }
    }

    private static IEnumerable<Difference> Of(Container before, Container after, HashSet<Subject>? subjects) => (before, after) switch
    {
        (Vertex was, Vertex now) => was.IsAlive == now.IsAlive ? [] : [new Difference(now, now.IsAlive ? DifferenceKind.Added : DifferenceKind.Removed)],
        (Accumulator was, Accumulator now) =>
            was.Billionths == now.Billionths ? [] : [new Difference(now, DifferenceKind.Changed) { Before = was.TotalAsValue, After = now.TotalAsValue }],
        _ when after.Kind.IsOrdered() => OfItems(after, new Comparison(before, after), subjects),
        _ => new Comparison(before, after).Keyed(subjects)
            .Where(delta => delta.First is null || delta.Second is null || delta.First.Value != delta.Second.Value)
            .Select(delta => Report(after, delta, DifferenceKind.Changed)),
    };

    private static IEnumerable<Difference> OfItems(Container container, Comparison comparison, HashSet<Subject>? subjects)
    {
        List<Delta> pairs = comparison.Ordered(subjects, withDelayed: false);

        // Whether an item really changed places, or only made room, shows only beside all the others.
        if (subjects is not null && pairs.Any(pair => pair is ({ } first, { } second) && first.Placer != second.Placer))
            pairs = comparison.Ordered(null, withDelayed: false);
        HashSet<StoredEntry> stayed = Stayed([.. pairs.Where(pair => pair is (not null, not null))]);
        pairs.RemoveAll(pair => pair.Second is not null && stayed.Contains(pair.Second));

        Dictionary<StoredEntry, StoredEntry> replaced = container is Sequence ? Replacements(pairs) : [];
        HashSet<StoredEntry> superseded = [.. replaced.Values];
        foreach (Delta pair in pairs.Where(pair => pair.First is null || !superseded.Contains(pair.First)))
        {
            if (pair.Second is null || !replaced.TryGetValue(pair.Second, out StoredEntry? old))
                yield return Report(container, pair, DifferenceKind.Moved);
            else if (pair.Second.Value != old.Value)
                yield return Report(container, pair with { First = old }, DifferenceKind.Changed);
        }
    }

    // Gives, for each item that took the place of one that went, that one. A plain item's place is its position.
    private static Dictionary<StoredEntry, StoredEntry> Replacements(List<Delta> pairs)
    {
        List<StoredEntry> gone = [.. pairs.Where(pair => pair.Second is null).Select(pair => pair.First!)];
        List<StoredEntry> come = [.. pairs.Where(pair => pair.First is null).Select(pair => pair.Second!)];
        var replaced = new Dictionary<StoredEntry, StoredEntry>();
        Match(come, item => (item.Position, PlacePath.Of(item.Label.Node)));
        Match(come.FindAll(item => item.Path is null), item => item.Position);
        return replaced;

        void Match<TPlace>(List<StoredEntry> newcomers, Func<StoredEntry, TPlace> placeOf)
        {
            ILookup<TPlace, StoredEntry> vacated = gone.Except(replaced.Values).ToLookup(placeOf);
            foreach (IGrouping<TPlace, StoredEntry> arrivals in newcomers.GroupBy(placeOf))
            {
                if (arrivals.ToList() is [var item] && vacated[arrivals.Key].Take(2).ToList() is [var old])
                    replaced.TryAdd(item, old);
            }
        }
    }

    // The heaviest run of items that is in order in both views, where an untouched item outweighs all that were placed anew.
    private static HashSet<StoredEntry> Stayed(List<Delta> pairs)
    {
        int[] rank = new int[pairs.Count], previous = new int[pairs.Count];
        foreach ((int place, int index) in Enumerable.Range(0, pairs.Count)
            .OrderBy(index => pairs[index].First!.Label)
            .Index())
        {
            rank[index] = place + 1;
        }

        // A Fenwick tree of the best run that ends at each rank.
        var best = new (long Weight, int Last)[pairs.Count + 1];
        for (int i = 0; i < pairs.Count; i++)
        {
            (long weight, previous[i]) = BestUpTo(rank[i]);
            weight += pairs[i].First!.Placer == pairs[i].Second!.Placer ? pairs.Count : 1;
            for (int node = rank[i]; node < best.Length; node += node & -node)
                best[node] = weight > best[node].Weight ? (weight, i) : best[node];
        }

        var stayed = new HashSet<StoredEntry>(ReferenceEqualityComparer.Instance);
        for (int i = BestUpTo(pairs.Count).Last; i >= 0; i = previous[i])
            stayed.Add(pairs[i].Second!);
        return stayed;

        (long Weight, int Last) BestUpTo(int node)
        {
            (long Weight, int Last) found = (0, -1);
            for (; node > 0; node -= node & -node)
                found = best[node].Weight > found.Weight ? best[node] : found;
            return found;
        }
    }

    private static Difference Report(Container container, Delta delta, DifferenceKind ifInBoth)
    {
        StoredEntry entry = delta.Second ?? delta.First!;
        return new Difference(container, delta.First is null ? DifferenceKind.Added : delta.Second is null ? DifferenceKind.Removed : ifInBoth)
        {
            Subject = entry.Subject,
            Before = delta.First?.Value,
            After = delta.Second?.Value,
            Ends = container.Kind == ContainerKind.Verb ? entry.Ends : null,
        };
    }
}
