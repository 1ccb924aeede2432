using System.Globalization;
using System.Numerics;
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
        _ when Numbers.Is(left) && Numbers.Is(right) => Canonical(left).Equals(Canonical(right)),
        (Quantity first, Quantity second) => first.Unit == second.Unit && Same(Numbers.AmountOf(first), Numbers.AmountOf(second)),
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
        long number => Hash(number),
        double or decimal or BigInteger => Canonical(value) is var number && number is long or double ? Hash(number as long? ?? BitConverter.DoubleToInt64Bits((double)number)) : number.GetHashCode(),
        Quantity quantity => HashCode.Combine(quantity.Unit, Hash(Numbers.AmountOf(quantity))),
        string or bool or Atom => value.GetHashCode(),
        ItemMap map => map.Entries.Aggregate(1, (sum, entry) => sum + HashCode.Combine(Hash(entry.Key), Hash(entry.Value))),
        ItemSet set => set.Aggregate(2, (sum, item) => sum + Hash(item)),
        ItemList or LazyItems => ((IEnumerable<object?>)value).Aggregate(3, (sum, item) => HashCode.Combine(sum, Hash(item))),
        Graph graph => graph.Past?.Commit.GetHashCode() ?? 0,
        _ => Data.Scalar(value) is not { } scalar ? value.GetHashCode() : ValueOrder.PlaceOf(scalar) is (_, _, { } exact) ? HashCode.Combine((long)(exact >> 31), (int)(exact & int.MaxValue)) : scalar.GetHashCode(),
    };

    /// <summary>Lists compare item by item, so a tuple of keys sorts by each in turn.</summary>
    public static int Compare(object? left, object? right) => (left, right) switch
    {
        (long first, long second) => first.CompareTo(second),
        (bool first, bool second) => first.CompareTo(second),
        (LazyItems, _) or (_, LazyItems) => Compare(Data.Collected(left), Data.Collected(right)),
        (ItemList first and not ItemSet, ItemList second and not ItemSet) => first.Zip(second, Compare).FirstOrDefault(order => order != 0, first.Count.CompareTo(second.Count)),
        _ => (Data.Scalar(left) is { } first && Data.Scalar(right) is { } second ? ValueOrder.Compare(first, second) : null)
            ?? throw new WrongKind($"It cannot compare {OpText.Describe(left)} with {OpText.Describe(right)}.", left),
    };

    // The hash is seeded for each process, so that a sender cannot choose numbers that collide.
    private static int Hash(long number) => HashCode.Combine((int)number, (int)(number >> 32));

    // One form for each amount. A decimal is the float that is written the same, if there is one.
    private static object Canonical(object number) => number switch
    {
        double real when double.IsInteger(real) => Numbers.Narrowed(new BigInteger(real)),
        double.NaN => double.NaN,
        decimal exact when decimal.IsInteger(exact) => Numbers.Narrowed(new BigInteger(exact)),
        decimal exact when exact.ToString(CultureInfo.InvariantCulture).TrimEnd('0') is var text && double.Parse(text, CultureInfo.InvariantCulture) is var near => (decimal)(Value)near == exact ? near : text,
        _ => number,
    };
}
