using System.Reactive.Linq;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Choosing some of a sequence's items.
public static partial class Ops
{
    /// <summary>The first item, or the first that passes a test.</summary>
    /// <example>[6, 4] | first → 6</example>
    /// <example>[6, "a"] | first[String] → "a"</example>
    /// <example>[] | first → error</example>
    public static Op First { get; } = Define("first[test?]", Traits.Lazy, c => Sequences.At(c.Has(0) ? c.Items.Where(c.Test(0)) : c.Items, 0), (c, stream) => Streams.At(c.Has(0) ? stream.Where(c.Test(0)) : stream, 0));

    /// <summary>The second item.</summary>
    /// <example>[6, 4] | second → 4</example>
    /// <example>[6] | second → error</example>
    public static Op Second { get; } = Define("second", Traits.Lazy, c => Sequences.At(c.Items, 1));

    /// <summary>The final item. A stream gives it on completion.</summary>
    /// <example>[6, 4, 1] | last → 1</example>
    /// <example>[] | last → error</example>
    public static Op Last { get; } = Define("last", Traits.None, c => Sequences.At(c.Items, -1), (_, stream) => Streams.At(stream, -1));

    /// <summary>The item at a position. Positions start at 0, and negative ones count from the end.</summary>
    /// <example>[10, 20, 30] | nth[1] → 20</example>
    /// <example>[10, 20, 30] | nth[-3] → 10</example>
    /// <example>[10] | nth[-2] → error</example>
    /// <example>"drum" | nth[1] → "r"</example>
    /// <example>{w: 1} | nth[0] → error</example>
    public static Op Nth { get; } = Define("nth[position]", Traits.Lazy | Traits.Text, c => Sequences.At(c.Positioned, c.Whole(0)), (c, stream) => Streams.At(stream, c.Whole(0)));

    /// <summary>The only item. It reads at most two.</summary>
    /// <example>["k"] | single → "k"</example>
    /// <example>[] | single → error</example>
    /// <example>range | single → error</example>
    public static Op Only { get; } = Define("single|only", c => Sequences.Only(c.Items.DefaultIfEmpty(Missing)) is var only && only != Missing ? only : throw new Absence("It needs exactly one item, and there are none."));

    /// <summary>The only item, or the fallback if there is none.</summary>
    /// <example>[] | single_or[0] → 0</example>
    /// <example>[1, 2] | single_or[0] → error</example>
    public static Op SingleOr { get; } = Define("single_or[fallback]", c => Sequences.Only(c.Items.DefaultIfEmpty(c[0])));

    /// <summary>The first so many items; or for a negative count, the last.</summary>
    /// <example>[1, 2, 3, 4] | take[2] → [1, 2]</example>
    /// <example>[1, 2, 3, 4] | take[-2] → [3, 4]</example>
    /// <example>"tea" | take[9] → "tea"</example>
    public static Op Take { get; } = Define(
        "take[count]", Traits.Lazy | Traits.Text,
        c => c.Like(c.Whole(0) >= 0 ? c.Items.Take(c.Whole(0)) : c.Items.TakeLast(-c.Whole(0))),
        (c, stream) => c.Whole(0) >= 0 ? stream.Take(c.Whole(0)) : stream.TakeLast(-c.Whole(0)));

    /// <summary>The items before the first that fails.</summary>
    /// <example>[2, 4, 5, 6] | take_while[is_even] → [2, 4]</example>
    public static Op TakeWhile { get; } = Define("take_while[test]", Traits.Lazy, c => c.Items.TakeWhile(c.Test(0)), (c, stream) => stream.TakeWhile(c.Test(0)));

    /// <summary>The items up to and including the first that passes.</summary>
    /// <example>[1, 3, 4, 5] | take_until[is_even] → [1, 3, 4]</example>
    /// <example>[1, 3] | take_until[is_even] → [1, 3]</example>
    public static Op TakeUntil { get; } = Define("take_until[test]", Traits.Lazy, c => Sequences.Until(c.Items, c.Test(0)), (c, stream) => stream.TakeUntil(c.Test(0)));

    /// <summary>The first item, and each next one while a test of it and the one before holds.</summary>
    /// <example>[1, 4, 6, 2, 9] | take_while_pair[less_than] → [1, 4, 6]</example>
    /// <example>[] | take_while_pair[less_than] → []</example>
    public static Op TakeWhilePair { get; } = Define("take_while_pair[test]", Traits.Lazy, c => Sequences.WhilePair(c.Items, c.Function2(0)));

    /// <summary>Leaves out the first so many items; or for a negative count, the last.</summary>
    /// <example>[1, 2, 3, 4] | skip[-3] → [1]</example>
    /// <example>[5, 6, 7] | drop[2] → [7]</example>
    /// <example>[5] | skip[2] → []</example>
    /// <example>"drum" | skip[1] → "rum"</example>
    public static Op Skip { get; } = Define(
        "skip|drop[count]", Traits.Lazy | Traits.Text,
        c => c.Like(c.Whole(0) >= 0 ? c.Items.Skip(c.Whole(0)) : c.Items.SkipLast(-c.Whole(0))),
        (c, stream) => c.Whole(0) >= 0 ? stream.Skip(c.Whole(0)) : stream.SkipLast(-c.Whole(0)));

    /// <summary>Leaves out the leading items that pass.</summary>
    /// <example>[2, 4, 5, 6] | skip_while[is_even] → [5, 6]</example>
    public static Op SkipWhile { get; } = Define("skip_while[test]", Traits.Lazy, c => c.Items.SkipWhile(c.Test(0)), (c, stream) => stream.SkipWhile(c.Test(0)));

    /// <summary>The items from a start, up to but not including an end, by a step. Negative bounds count from the end, and a nil end is open.</summary>
    /// <example>[10, 11, 12, 13, 14] | slice[1, -2] → [11, 12]</example>
    /// <example>[10, 11, 12, 13, 14] | slice[1][99][2] → [11, 13]</example>
    /// <example>"planets" | slice[-3, null] → "ets"</example>
    /// <example>range | slice[2, 4] → [2, 3]</example>
    public static Op Slice { get; } = Define("slice[start, end?, step?]", Traits.Lazy | Traits.Text, c =>
    {
        (int start, int? end, int step) = (c.Whole(0), c[1] is null ? null : c.Whole(1), c.Has(2) ? c.Positive(2) : 1);
        return c.Like(c.Items.Take(Bound(start)..(end is { } last ? Bound(last) : ^0)).Where((_, i) => i % step == 0));
        static Index Bound(int position) => new(Math.Abs(position), fromEnd: position < 0);
    });

    /// <summary>The first item, and every so many after it.</summary>
    /// <example>[1, 2, 3, 4, 5] | stride[2] → [1, 3, 5]</example>
    /// <example>"planets" | stride[2] → "paes"</example>
    /// <example>[1] | stride[0] → error</example>
    public static Op Stride { get; } = Define(
        "stride[step]", Traits.Lazy | Traits.Text,
        c => c.Positive(0) is var step ? c.Like(c.Items.Where((_, i) => i % step == 0)) : null,
        (c, stream) => c.Positive(0) is var step ? stream.Where((_, i) => i % step == 0) : null!);

    /// <summary>The items at a list of positions, which may repeat or omit some. It reads only as far as the largest.</summary>
    /// <example>["x", "y", "z"] | permute_to[[1, 1, 0]] → ["y", "y", "x"]</example>
    /// <example>range | permute_to[[2]] → [2]</example>
    /// <example>["x"] | permute_to[[1]] → error</example>
    public static Op PermuteTo { get; } = Define("permute_to[positions]", c =>
    {
        int[] positions = [.. c.ItemsOf(c[0]).Select(Conversion.To<int>)];
        List<object?> items = [.. positions.Any(position => position < 0) ? c.Items : c.Items.Take((int)Math.Min(int.MaxValue, positions.DefaultIfEmpty(-1).Max() + 1L))];
        return ItemList.Of(positions.Select(position => items[Sequences.Resolved(position, items.Count)]));
    });

    /// <summary>Keeps the first of equal items.</summary>
    /// <example>[3, 1, 3.0, 2, 1] | distinct → [3, 1, 2]</example>
    /// <example>[[1], {a: 1}, [1], {a: 1}] | distinct → [[1], {a: 1}]</example>
    public static Op Distinct { get; } = Define("distinct", Traits.Lazy, c => c.Items.Distinct(Equality.Comparer), (_, stream) => stream.Distinct(Equality.Comparer));

    /// <summary>Keeps the first item for each key.</summary>
    /// <example>["ox", "be", "elk"] | distinct_by[length] → ["ox", "elk"]</example>
    public static Op DistinctBy { get; } = Define("distinct_by[key]", Traits.Lazy, c => c.Items.DistinctBy(c.Function(0), Equality.Comparer), (c, stream) => stream.Distinct(c.Function(0), Equality.Comparer));

    /// <summary>Whether nothing repeats. It answers at the first repeat.</summary>
    /// <example>[1, 2, 1] | is_distinct → false</example>
    /// <example>"moon" | is_distinct → false</example>
    /// <example>[] | is_distinct → true</example>
    public static Op IsDistinct { get; } = Define("is_distinct", Traits.Test, c => c.Items.All(new HashSet<object?>(Equality.Comparer).Add), (_, stream) => Streams.IsDistinct(stream));

    /// <summary>Whether no key repeats.</summary>
    /// <example>["ox", "elk"] | is_distinct_by[length] → true</example>
    /// <example>["ox", "be"] | is_distinct_by[length] → false</example>
    public static Op IsDistinctBy { get; } = Define(
        "is_distinct_by[key]", Traits.Test, c => c.Items.Select(c.Function(0)).All(new HashSet<object?>(Equality.Comparer).Add), (c, stream) => Streams.IsDistinct(stream.Select(c.Function(0))));

    /// <summary>Whether the input holds an item, a substring or a key. It stops at the first.</summary>
    /// <example>"harbour" | contains["arb"] → true</example>
    /// <example>{w: 1} | contains["w"] → true</example>
    /// <example>range | contains[3] → true</example>
    public static Op Contains { get; } = Define("contains[item]", Traits.Test, c => Holds(c, c.Input, c[0]));

    /// <summary>Whether the argument holds the input.</summary>
    /// <example>4 | contained_in[[1, 2]] → false</example>
    /// <example>"arb" | contained_in["harbour"] → true</example>
    public static Op ContainedIn { get; } = Define("contained_in[collection]", Traits.Test, c => Holds(c, c[0], c.Input));

    private static bool Holds(Call c, object? collection, object? item) => collection switch
    {
        string text => text.Contains(Sought(c, text, item), StringComparison.Ordinal),
        ItemSet set => set.Has(item),
        KeySet keys => Data.AsKey(item) is { } key && keys.Contains(key),
        _ => Records.TryGet(collection, item, out _) ?? Searched(c, collection, item).Contains(item, Equality.Comparer),
    };

    // What is lazy cannot be read again for a note, so it is watched as it is searched.
    private static IEnumerable<object?> Searched(Call c, object? collection, object? item) =>
        collection is not ItemList && c.Context.Notes is { } notes
            ? notes.Comparisons.Watched(c.Step, c.ItemsOf(collection), item)
            : c.ItemsOf(collection);

    // At worst a search compares every character of one with every character of the other, and cannot be stopped.
    private static string Sought(Call c, string text, object? part)
    {
        string sought = part as string ?? throw Misuse.Needs("text to look for in text", part);
        c.Evaluation.Budget.Spend((long)text.Length * sought.Length / 4096);
        return sought;
    }
}
