using System.Reactive.Linq;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Making one sequence of several.
public static partial class Ops
{
    /// <summary>Joins sequences end to end: a sequence of them, or the input and the arguments.</summary>
    /// <example>[[1], [], [2, 3]] | concat → [1, 2, 3]</example>
    /// <example>[1] | concat[[2], [3]] → [1, 2, 3]</example>
    /// <example>["te", "a"] | concat → "tea"</example>
    /// <example>["TE", "A"] | map[to_lower_case] | concat → "tea"</example>
    /// <example>"te" | concat["a"] → "tea"</example>
    public static Op Concat { get; } = Define(
        "concat[others...]", Traits.Lazy | Traits.Text,
        c => Streams.Among(c)?.Concat() ?? (c.Sources is var sources && sources.FirstOrDefault() is string ? c.Joined(sources, "") : (object)sources.SelectMany(c.ItemsOf)),
        (c, stream) => c.Has(0) ? c.Sources.Select(c.StreamOf).Concat() : stream.Select(c.StreamOf).Concat());

    /// <summary>Puts one item in front. On a stored list, it gives the wish that does so.</summary>
    /// <example>[2, 3] | prepend[0] → [0, 2, 3]</example>
    /// <example>"pot" | prepend["tea"] → "teapot"</example>
    public static Op Prepend { get; } = Define("prepend[item]", Traits.Lazy | Traits.Text, c => c.Input is StoredList ? new WishStep(Prepend![c[0]], c.Input) : c.Like(c.Positioned.Prepend(c[0])), (c, stream) => Streams.Led(stream, c[0]));

    /// <summary>Puts one item at the end. On a stored list, it gives the wish that does so.</summary>
    /// <example>[1] | append[[2]] → [1, [2]]</example>
    /// <example>"tea" | append["pot"] → "teapot"</example>
    public static Op Append { get; } = Define("append[item]", Traits.Lazy | Traits.Text, c => c.Input is StoredList ? new WishStep(Append![c[0]], c.Input) : c.Like(c.Positioned.Append(c[0])), (c, stream) => stream.Append(c[0]));

    /// <summary>One item from each input in turn, in complete rounds only. It takes its inputs as <c>concat</c> does.</summary>
    /// <example>[1, 2, 3] | interleave[[8, 9]] → [1, 8, 2, 9]</example>
    /// <example>[[1, 2], [8]] | interleave → [1, 8]</example>
    public static Op Interleave { get; } = Define(
        "interleave[others...]", Traits.Lazy,
        c => Streams.Among(c)?.Zip().SelectMany(round => round) ?? (object)Rounds(c, complete: true).SelectMany(round => round),
        (c, stream) => Streams.Joined(c, stream, sources => sources.Zip().SelectMany(round => round)));

    /// <summary>As <c>interleave</c>, but it carries on past the inputs that have ended.</summary>
    /// <example>[1, 2, 3] | interleave_longest[[8]] → [1, 8, 2, 3]</example>
    /// <example>[[1], [7, 8, 9], []] | interleave_longest → [1, 7, 8, 9]</example>
    public static Op InterleaveLongest { get; } = Define(
        "interleave_longest[others...]", Traits.Lazy,
        c => Streams.Among(c) is { } streams ? Streams.InTurn(streams) : Rounds(c, complete: false).SelectMany(round => round),
        (c, stream) => Streams.Joined(c, stream, Streams.InTurn));

    /// <summary>Tuples of the items at equal positions, as many as the shortest input has. It takes its inputs as <c>concat</c> does, so it also unzips.</summary>
    /// <example>[1, 2, 3] | zip[["x", "y"]] → [[1, "x"], [2, "y"]]</example>
    /// <example>[[1, "x"], [2, "y"]] | zip → [[1, 2], ["x", "y"]]</example>
    /// <example>range(10) | zip["a", "b"][true, false, true] → [[0, "a", true], [1, "b", false]]</example>
    public static Op Zip { get; } = Define("zip[others...]", Traits.Lazy, c => Rounds(c, complete: true), (c, stream) => Streams.Joined(c, stream, sources => sources.Zip()));

    /// <summary>Rows to columns, cut to the shortest row. A row may be endless.</summary>
    /// <example>[[1, 2, 3], [7, 8]] | transpose → [[1, 7], [2, 8]]</example>
    /// <example>[] | transpose → []</example>
    public static Op Transpose { get; } = Define("transpose", Traits.Lazy, c => Rounds(c, complete: true));

    /// <summary>Every tuple with one item from each input, the last changing fastest. It takes its inputs as <c>concat</c> does.</summary>
    /// <example>[0, 1] | cartesian_product[["x", "y"]] → [[0, "x"], [0, "y"], [1, "x"], [1, "y"]]</example>
    /// <example>range | cartesian_product[[]] → []</example>
    public static Op CartesianProduct { get; } = Define("cartesian_product[others...]", Traits.Lazy, c => Combinatorics.Product([.. c.Sources.Select(c.ItemsOf)]));

    /// <summary>All orderings, or all of one length, in order of position.</summary>
    /// <example>[7, 8] | permutations → [[7, 8], [8, 7]]</example>
    /// <example>[1, 1, 2] | permutations[2] | length → 6</example>
    /// <example>[1] | permutations[2] → []</example>
    public static Op Permutations { get; } = Define("permutations[length?]", c => c.List is var items ? Combinatorics.Permutations(items, c.Has(0) ? c.Whole(0) : items.Count) : null);

    /// <summary>All selections of so many items, each in the input's order.</summary>
    /// <example>"xyz" | combinations[2] → [["x", "y"], ["x", "z"], ["y", "z"]]</example>
    /// <example>[1] | combinations[0] → [[]]</example>
    /// <example>[1] | combinations[2] → []</example>
    public static Op Combinations { get; } = Define("combinations[length]", c => Combinatorics.Combinations(c.List, c.Whole(0)));

    private static IEnumerable<ItemList> Rounds(Call c, bool complete) => Sequences.Rounds([.. c.Sources.Select(c.ItemsOf)], complete);
}
