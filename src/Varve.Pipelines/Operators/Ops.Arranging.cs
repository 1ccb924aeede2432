using System.Reactive.Linq;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Ordering and grouping a sequence.
public static partial class Ops
{
    /// <summary>The opposite order. A stream gives its items on completion.</summary>
    /// <example>[1, 2] | reverse → [2, 1]</example>
    /// <example>"drum" | reverse → "murd"</example>
    public static Op Reverse { get; } = Define("reverse", Traits.Text, c => c.Like(c.Items.Reverse()), (_, stream) => stream.ToList().SelectMany(items => items.Reverse()));

    /// <summary>A stable sort, by the items or a key of each, and descending if the last argument is true. Lists compare item by item.</summary>
    /// <example>["ccc", "a", "bb"] | sort[length] → ["a", "bb", "ccc"]</example>
    /// <example>[1, 2.5, 2] | sort[true] → [2.5, 2, 1]</example>
    /// <example>["b", "a", "cc"] | sort[length, true] → ["cc", "b", "a"]</example>
    /// <example>[1, "a"] | sort → error</example>
    public static Op Sort { get; } = Define("sort[key?, descending?]", c =>
    {
        Func<object?, object?> keyOf = c[0] is null or bool ? item => item : c.Function(0), key = item => Data.Collected(keyOf(item));
        var order = Comparer<object?>.Create((left, right) =>
        {
            c.Evaluation.Budget.Spend(0);
            return Equality.Compare(left, right);
        });
        return ItemList.Of(c[0] is true || c.Flag(1) ? c.Items.OrderByDescending(key, order) : c.Items.OrderBy(key, order));
    });

    /// <summary>A random order. With a seed it is the same on every run, in every version.</summary>
    /// <example>[1, 2, 3, 4, 5] | shuffle[7] → [5, 2, 4, 1, 3]</example>
    /// <example>[1, 2, 3] | shuffle | sort → [1, 2, 3]</example>
    public static Op Shuffle { get; } = Define("shuffle[seed?]", c => Combinatorics.Shuffled([.. c.Items], c.Has(0) ? c.Argument<long>(0, "a whole number") : Random.Shared.NextInt64()));

    /// <summary>Consecutive groups of so many, of which the last may be short. On a stream, each group is both a stream and a list.</summary>
    /// <example>[1, 2, 3, 4, 5] | chunk[2] → [[1, 2], [3, 4], [5]]</example>
    /// <example>[1, 2] | chunk[2] → [[1, 2]]</example>
    /// <example>"drum" | chunk[3] → ["dru", "m"]</example>
    /// <example>[1] | chunk[0] → error</example>
    public static Op Chunk { get; } = Define("chunk[size]", Traits.Lazy | Traits.Text, c => c.Items.Chunk(c.Positive(0)).Select(c.Like), (c, stream) => stream.Buffer(c.Positive(0)).Select(group => new ItemGroup(group)));

    /// <summary>Windows of one size, advancing by a step or by 1. A short last one is left out, unless the third argument is true.</summary>
    /// <example>[3, 5, 8, 9] | sliding[2] → [[3, 5], [5, 8], [8, 9]]</example>
    /// <example>[1, 2, 3, 4] | sliding[3, 2] → [[1, 2, 3]]</example>
    /// <example>[1, 2, 3, 4] | sliding[3, 2, true] → [[1, 2, 3], [3, 4]]</example>
    /// <example>[1, 2, 3, 4] | sliding[1, 3] → [[1], [4]]</example>
    public static Op Sliding { get; } = Define("sliding[size, step?, keep_tail?]", Traits.Lazy, c => Sequences.Windows(c.Items, c.Positive(0), c.Has(1) ? c.Positive(1) : 1, c.Flag(2)));

    /// <summary>Pairs of a key and its items, in order of first appearance. Given the keys to expect, it has those, in that order, and any other is an error.</summary>
    /// <example>[1, 2, 3] | group_by[is_even] → [[false, [1, 3]], [true, [2]]]</example>
    /// <example>[1, 3] | group_by[is_even, [true, false]] → [[true, []], [false, [1, 3]]]</example>
    /// <example>[1] | group_by[is_even, [true]] → error</example>
    public static Op GroupBy { get; } = Define("group_by[key, expected?]", c =>
    {
        ILookup<object?, object?> groups = c.Items.ToLookup(c.Function(0), Equality.Comparer);
        var keys = new ItemSet(c.Has(1) ? c.ItemsOf(c[1]) : groups.Select(group => group.Key));
        return groups.FirstOrDefault(group => !keys.Has(group.Key)) is { } stray
            ? throw new Misuse($"The key {OpText.Brief(stray.Key)} is not among those expected.")
            : ItemList.Of(keys.Select(key => (object)(key, ItemList.Of(groups[key]))));
    });

    /// <summary>A dictionary of how often each item comes, in order of first appearance.</summary>
    /// <example>["u", "v", "u", null] | frequencies → {u: 2, v: 1, null: 1}</example>
    public static Op Frequencies { get; } = Define("frequencies", c => new ItemMap(c.Items.CountBy(item => item ?? Missing, Equality.Comparer).Select(count => (count.Key == Missing ? null : count.Key, (object?)count.Value))));

    /// <summary>Cuts at each separator, and drops it. Empty pieces are kept. It can stop after so many cuts.</summary>
    /// <example>[0, 1, 0, 0, 2] | split[0] → [[], [1], [], [2]]</example>
    /// <example>"a, b, c" | split[", ", 1] → ["a", "b, c"]</example>
    public static Op Split { get; } = Define("split[separator, most?]", Traits.Lazy | Traits.Text, c => c.Input is string text
        ? text.Split(Sought(c, text, c[0]) is { Length: > 0 } separator ? separator : throw new Misuse("The separator is empty."), (int)Math.Min(int.MaxValue, MostCuts(c) + 1L))
        : Sequences.Pieces(c.Items, item => Equality.Same(item, c[0]), MostCuts(c)));

    /// <summary>As <c>split</c>, cutting at the items or characters that pass a test.</summary>
    /// <example>"a1bc2" | split_if[is_numeric] → ["a", "bc", ""]</example>
    /// <example>[1, 2, 3] | split_if[is_even] → [[1], [3]]</example>
    public static Op SplitIf { get; } = Define("split_if[test, most?]", Traits.Lazy | Traits.Text, c => Sequences.Pieces(c.Items, c.Test(0), MostCuts(c)).Select(c.Like));

    /// <summary>The items as a set.</summary>
    /// <example>[1, 2, 1] | to_set → {1, 2}</example>
    public static Op ToSet { get; } = Define("to_set", c => new ItemSet(c.Items.Select(Data.Collected)));

    private static int MostCuts(Call c) => c.Has(1) && c.Whole(1) >= 0 ? c.Whole(1) : int.MaxValue;
}
