using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Equality and order by value. Numbers are equal by amount and times by instant, as they are to the indexes.</summary>
internal static class Equality
{
    public static readonly IEqualityComparer<object?> Comparer = EqualityComparer<object?>.Create(Same, Hash);
    public static readonly IComparer<object?> Order = Comparer<object?>.Create(Compare);

    public static bool Same(object? left, object? right) => (left, right) switch
    {
        (null, _) or (_, null) => left == right,
        (long first, long second) => first == second,
        (string or bool or Atom, _) => left.Equals(right),
        (ItemMap first, ItemMap second) => first.Count == second.Count && first.Entries.All(entry => second.TryGetValue(entry.Key, out object? value) && Same(entry.Value, value)),
        (ItemSet first, ItemSet second) => first.Count == second.Count && first.All(second.Has),
        (ItemMap or ItemSet, _) or (_, ItemMap or ItemSet) => false,
        (IEnumerable<object?> first and (ItemList or LazyItems), IEnumerable<object?> second and (ItemList or LazyItems)) => first.SequenceEqual(second, Comparer),
        (ItemList, _) => false,
        (Graph first, Graph second) => first.IsSameAs(second),
        _ => Data.Scalar(left) is { } first && Data.Scalar(right) is { } second ? first == second || ValueOrder.Compare(first, second) == 0 : left.Equals(right),
    };

    public static int Hash(object? value) => value switch
    {
        null => 0,
        long number => Hash((double)number),
        string or bool or Atom => value.GetHashCode(),
        ItemMap map => map.Entries.Aggregate(1, (sum, entry) => sum + HashCode.Combine(Hash(entry.Key), Hash(entry.Value))),
        ItemSet set => set.Aggregate(2, (sum, item) => sum + Hash(item)),
        ItemList or LazyItems => ((IEnumerable<object?>)value).Aggregate(3, (sum, item) => HashCode.Combine(sum, Hash(item))),
        Graph graph => graph.Past?.Commit.GetHashCode() ?? 0,
        _ => Data.Scalar(value) is not { } scalar ? value.GetHashCode() : ValueOrder.PlaceOf(scalar) is var (_, rough, _) ? Hash(rough) : scalar.GetHashCode(),
    };

    /// <summary>Lists compare item by item, so a tuple of keys sorts by each in turn.</summary>
    public static int Compare(object? left, object? right) => (left, right) switch
    {
        (long first, long second) => first.CompareTo(second),
        (bool first, bool second) => first.CompareTo(second),
        (ItemList first and not ItemSet, ItemList second and not ItemSet) => first.Zip(second, Compare).FirstOrDefault(order => order != 0, first.Count.CompareTo(second.Count)),
        _ => (Data.Scalar(left) is { } first && Data.Scalar(right) is { } second ? ValueOrder.Compare(first, second) : null)
            ?? throw new Misuse($"It cannot compare {OpText.Describe(left)} with {OpText.Describe(right)}."),
    };

    // The hash is seeded for each process, so that a sender cannot choose numbers that collide.
    private static int Hash(double number) => BitConverter.DoubleToInt64Bits(number + 0.0) is var bits ? HashCode.Combine((int)bits, (int)(bits >> 32)) : 0;
}
