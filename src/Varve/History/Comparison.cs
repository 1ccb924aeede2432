using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>One subject or item in two views; null where it is absent.</summary>
internal readonly record struct Delta(StoredEntry? First, StoredEntry? Second);

/// <summary>Lines up a container's entries in two views. A diff reports the result, and a reset writes it.</summary>
internal sealed class Comparison(Container first, Container second)
{
    private ContainerId Id => first.Binding.Id;

    /// <summary>The subjects whose entries differ, in order.</summary>
    /// <param name="candidates">The only subjects that may differ, or null if any may.</param>
    public IEnumerable<Delta> Keyed(IEnumerable<Subject>? candidates)
    {
        IEnumerable<Delta> pairs = candidates?.Order(Comparer<Subject>.Create(Subject.Compare)).Select(subject => new Delta(Find(first, subject), Find(second, subject))) ?? Merge();
        return pairs.Where(pair => (pair.First is null, pair.First?.Value, pair.First?.Expiry) != (pair.Second is null, pair.Second?.Value, pair.Second?.Expiry));
    }

    /// <summary>
    /// Items paired up: those only in the first view, then all of the second in their order. An item that a reset restored
    /// has a new address, and is paired with the one it stands for.
    /// </summary>
    public List<Delta> Ordered(IEnumerable<Subject>? candidates, bool withDelayed)
    {
        (List<StoredEntry> before, List<StoredEntry> after) = (Items(first, candidates, withDelayed), Items(second, candidates, withDelayed));
        Dictionary<object, Queue<StoredEntry>> byId = Queues(before, entry => entry.Written);
        var pairs = after.ConvertAll(entry => new Delta(Take(byId, entry.Written), entry));
        IEnumerable<StoredEntry> gone = byId.Values.SelectMany(left => left);
        foreach (Func<StoredEntry, object> likeness in new[] { ContentAndNode, Content })
        {
            Dictionary<object, Queue<StoredEntry>> alike = Queues(gone, likeness);
            if (alike.Count > 0)
                pairs = pairs.ConvertAll(pair => pair with { First = pair.First ?? Take(alike, likeness(pair.Second!)) });
            gone = alike.Values.SelectMany(left => left);
        }

        return [.. gone.OrderBy(entry => entry.Label).Select(entry => new Delta(entry, null)), .. pairs];

        static object ContentAndNode(StoredEntry entry) => (Content(entry), PlacePath.Of(entry.Label.Node));

        // The first release, and Gink, restore an item at its position alone.
        static object Content(StoredEntry entry) => (entry.Position, entry.Value, entry.Ends, entry.Expiry);

        static Dictionary<object, Queue<StoredEntry>> Queues(IEnumerable<StoredEntry> entries, Func<StoredEntry, object> key) =>
            entries.GroupBy(key).ToDictionary(group => group.Key, group => new Queue<StoredEntry>(group));

        static StoredEntry? Take(Dictionary<object, Queue<StoredEntry>> queues, object key) =>
            queues.TryGetValue(key, out Queue<StoredEntry>? queue) && queue.TryDequeue(out StoredEntry? entry) ? entry : null;
    }

    private StoredEntry? Find(Container side, Subject subject) => side.Database.Reads.Find(side.Binding.Past, Id, subject, side);

    private List<StoredEntry> Items(Container side, IEnumerable<Subject>? candidates, bool withDelayed) => candidates is null
        ? [.. side.Database.Reads.Entries(side.Binding.Past, Id, side, withDelayed)]
        : [.. candidates.SelectMany(item => side.Read((reader, view) => OrderedRows.Find(reader, Id, item.Address.GetValueOrDefault(), view, side)))
            .Where(item => withDelayed || item.Position <= side.Binding.Past?.Now).OrderBy(item => item.Label)];

    private IEnumerable<Delta> Merge()
    {
        using IEnumerator<StoredEntry> left = first.Database.Reads.Entries(first.Binding.Past, Id, first).GetEnumerator();
        using IEnumerator<StoredEntry> right = second.Database.Reads.Entries(second.Binding.Past, Id, second).GetEnumerator();
        for ((bool hasLeft, bool hasRight) = (left.MoveNext(), right.MoveNext()); hasLeft || hasRight;)
        {
            int order = !hasRight ? -1 : !hasLeft ? 1 : Subject.Compare(left.Current.Subject, right.Current.Subject);
            yield return new Delta(order <= 0 ? left.Current : null, order >= 0 ? right.Current : null);
            hasLeft = order <= 0 ? left.MoveNext() : hasLeft;
            hasRight = order >= 0 ? right.MoveNext() : hasRight;
        }
    }
}
