using System.Reactive.Linq;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

/// <summary>
/// The operators. Write <c>using static Varve.Pipelines.Ops;</c> to use them by name. Their examples are in pipeline text,
/// where names are in snake_case; docs/operators.md lists them all.
/// </summary>
public static partial class Ops
{
    /// <summary>
    /// Transforms each item. Given several functions, each item becomes a tuple of their results. On a dictionary, the function turns each key and
    /// value into a new pair.
    /// </summary>
    /// <example>[2, 7] | map[multiply[3]] → [6, 21]</example>
    /// <example>[2, 7] | map[add[1], is_even] → [[3, true], [8, false]]</example>
    /// <example>{a: 1} | map[reverse] → {1: "a"}</example>
    public static Op Map { get; } = Define(
        "map[function, more...]", Traits.Lazy,
        c => c.Input is ItemMap or KeyMap ? new ItemMap(c.Items.Select(Mapping(c)).Select(pair => PairIn(c, pair))) : OnceIfEffects(c, c.Items.Select(Mapping(c))),
        (c, stream) => Mapping(c) is var map ? stream.SelectMany(item => c.Guarded(item, each => [map(each)])) : null!);

    /// <summary>Turns each item into a sequence, and joins those.</summary>
    /// <example>[4, 9] | map_cat[repeat[2]] → [4, 4, 9, 9]</example>
    /// <example>[[[1]], []] | flat_map[identity] → [[1]]</example>
    public static Op MapCat { get; } = Define(
        "map_cat|flat_map[function]", Traits.Lazy,
        c => OnceIfEffects(c, c.Items.Select(c.Function(0))).SelectMany(c.ItemsOf),
        (c, stream) => stream.SelectMany(item => c.Guarded(item, each => c.ItemsOf(c.Function(0)(each)))));

    /// <summary>Keeps the items that pass. Here and elsewhere, a test is a function that answers true or false, a type, or a set of values.</summary>
    /// <example>[8, 3, 12] | filter[Z > 5] → [8, 12]</example>
    /// <example>[1, "a", 2] | filter[String | SetOf[2]] → ["a", 2]</example>
    /// <example>[1, 2, 3] | filter[{1, 3}] → [1, 3]</example>
    public static Op Filter { get; } = Define(
        "filter[test]", Traits.Lazy,
        c => c.Items.Where(c.Test(0)),
        (c, stream) => stream.SelectMany(item => c.Guarded(item, each => c.Test(0)(each) ? [each] : [])));

    /// <summary>Folds from the left, with a function of the state and the item. Without an initial value, the first item is the start.</summary>
    /// <example>[2, 3, 4] | reduce[multiply, 10] → 240</example>
    /// <example>[] | reduce[add, 0] → 0</example>
    /// <example>[] | reduce[add] → error</example>
    public static Op Reduce { get; } = Define("reduce[function, initial?]", c => States(c).DefaultIfEmpty(Missing).Last() is var last && last != Missing ? last : throw new Misuse("There are no items, and no initial value."));

    /// <summary>Every state of a <c>reduce</c>, with the initial value first if there is one.</summary>
    /// <example>[5, 1, 2] | scan[add, 100] → [100, 105, 106, 108]</example>
    /// <example>[5, 1, 2] | scan[add] → [5, 6, 8]</example>
    public static Op Scan { get; } = Define("scan[function, initial?]", Traits.Lazy, States, (c, stream) => (c.Has(1) ? Streams.Led(stream, c[1]) : stream).Scan(c.Function2(0)));

    /// <summary>An endless sequence: the input, then the function applied once, twice and so on.</summary>
    /// <example>1 | iterate[multiply[3]] | take[4] → [1, 3, 9, 27]</example>
    public static Op Iterate { get; } = Define("iterate[function]", Traits.Lazy, c => Sequences.Iterated(c.Input, c.Function(0)));

    /// <summary>The input as a single item, so many times, or endlessly.</summary>
    /// <example>"ho" | repeat[2] → ["ho", "ho"]</example>
    /// <example>"ho" | repeat[-1] → []</example>
    /// <example>0 | repeat | take[2] → [0, 0]</example>
    public static Op Repeat { get; } = Define("repeat[times?]", Traits.Lazy, c => c[0] is not null ? Enumerable.Repeat(c.Input, Math.Max(c.Whole(0), 0)).Select(item => item) : Sequences.Iterated(c.Input, item => item));

    /// <summary>Replays a sequence so many times, or endlessly. It reads its input only once.</summary>
    /// <example>[7, 8] | cycle[2] → [7, 8, 7, 8]</example>
    /// <example>[7, 8] | cycle[0] → []</example>
    /// <example>[] | cycle → []</example>
    /// <example>[7] | cycle[null] | take[2] → [7, 7]</example>
    public static Op Cycle { get; } = Define("cycle[times?]", Traits.Lazy, c => Sequences.Cycled(c.Items, c[0] is null ? null : c.Whole(0)));

    /// <summary>The integers from a lower bound, or 0, up to but not including an upper one, or endlessly. With no bounds, an integer or a pair as input gives them.</summary>
    /// <example>range[3, 6] → [3, 4, 5]</example>
    /// <example>Range(3, 6) == range[3][6] → true</example>
    /// <example>[1, 2] | map[$n => range[$n] | sum] → [0, 1]</example>
    /// <example>3 | range → [0, 1, 2]</example>
    /// <example>range[5, null] | take[2] → [5, 6]</example>
    /// <example>(2, 5) | Range → [2, 3, 4]</example>
    /// <example>range | first → 0</example>
    public static Op Integers { get; } = Define("range|Range[from?, to?]", Traits.Lazy, c => BoundsOf(c) switch
    {
        [] => Sequences.Counted(0, null),
        [var to] => Sequences.Counted(0, to),
        var bounds => Sequences.Counted(Call.As<long>(bounds[0], "a whole number to start from"), bounds[1]),
    });

    /// <summary>Pairs each item with its position, from 0.</summary>
    /// <example>["p", "q"] | enumerate → [[0, "p"], [1, "q"]]</example>
    /// <example>"hi" | enumerate | last → [1, "i"]</example>
    public static Op Enumerate { get; } = Define("enumerate", Traits.Lazy, c => c.Items.Select((item, i) => (object)(i, item)), (_, stream) => stream.Select((item, i) => (object)(i, item)));

    /// <summary>How many items, characters or entries there are, or how many pass a test.</summary>
    /// <example>[1, 2, 4] | count[is_even] → 2</example>
    /// <example>[9, 9, 9] | length → 3</example>
    /// <example>"añ😀" | length → 3</example>
    /// <example>{w: 1} | length → 1</example>
    public static Op Length { get; } = Define(
        "length|count[test?]", Traits.None,
        c => c.Has(0) ? c.Items.LongCount(c.Test(0))
            : (c.Input as ItemList)?.Count ?? (c.Input as ItemMap)?.Count ?? (c.Input as Container)?.Count ?? (c.Input as byte[])?.Length ?? c.Items.LongCount(),
        (c, stream) => (c.Has(0) ? stream.Where(c.Test(0)) : stream).LongCount().Select(count => (object)count));

    private static object Missing => DBNull.Value;

    private static ItemList BoundsOf(Call c) => c.Input switch
    {
        long when !c.Has(0) => ItemList.Of(c.Input),
        ItemList and [long, _] pair when !c.Has(0) => pair,
        _ => c.Arguments,
    };

    // Reading a result twice must not perform its effects twice.
    private static IEnumerable<object?> OnceIfEffects(Call c, IEnumerable<object?> results) =>
        c.Context.Limits is null && c.Arguments.Any(function => (function as Op)?.Mentions(step => step.Is(Run)) == true) ? Sequences.Remembered(results) : results;

    private static Func<object?, object?> Mapping(Call c) => !c.Has(1) ? c.Function(0) : item => ItemList.Of(c.Arguments.Select(function => c.FunctionOf(function)(item)));

    private static (object?, object?) PairIn(Call c, object? pair) => pair is ItemList or LazyItems && c.ItemsOf(pair).Take(3).ToList() is [var key, var value] ? (key, value) : throw Misuse.Needs("a pair", pair);

    private static IEnumerable<object?> States(Call c) => Sequences.Scanned(c.Has(1) ? c.Items.Prepend(c[1]) : c.Items, c.Function2(0));
}
