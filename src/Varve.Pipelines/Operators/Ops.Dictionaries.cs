using System.Reactive.Linq;
using Varve.Graphs;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Dictionaries, and the stored maps that read like them.
public static partial class Ops
{
    /// <summary>
    /// The value for a key, or the fallback. In a database, slice or flat graph, it finds the atom with a uid or tag, or else what the root map has
    /// under that name.
    /// </summary>
    /// <example>{w: 1} | get["h", 0] → 0</example>
    /// <example>{w: 1} | get["h"] → error</example>
    /// <example>[1] | get[0] → error</example>
    /// <example>s3 | get[ana | uid] | F.Name → "Ana"</example>
    /// <example>db | get["settings"] | get["theme"] → "dark"</example>
    public static Op Get { get; } = Define("get[key, fallback?]", c => Lookups.Find(c, c.Input, c[0], out object? value) switch
    {
        null => throw Misuse.Needs("a dictionary, a database or a slice", c.Input),
        true => value,
        false => c.Has(1) ? c[1] : throw Lookups.NoKey(c.Input, c[0]),
    });

    /// <summary>Follows a path of keys. If one is missing, it gives the fallback.</summary>
    /// <example>{p: {q: 5}} | get_in[["p", "q"]] → 5</example>
    /// <example>{p: 5} | get_in[["p", "q"], 0] → 0</example>
    /// <example>{p: 5} | get_in[["q"]] → error</example>
    /// <example>{p: 5} | get_in[[]] → {p: 5}</example>
    /// <example>db | get_in[["settings", "theme"]] → "dark"</example>
    public static Op GetIn { get; } = Define("get_in[path, fallback?]", c =>
    {
        object? here = c.Input;
        foreach (object? key in PathIn(c))
        {
            if (Lookups.Find(c, here, key, out object? next) != true)
                return c.Has(1) ? c[1] : throw Lookups.NoKey(here, key);
            here = next;
        }

        return here;
    });

    /// <summary>Adds or overwrites a key, which keeps its place. On a flat graph, it grants a wish.</summary>
    /// <example>{w: 1, h: 2} | insert["w", 3] → {w: 3, h: 2}</example>
    /// <example>[] | flat_graph | insert[ET.Dish["d"]] | get["d"] | rae_type → ET.Dish</example>
    public static Op Insert { get; } = Define("insert[key, value?]", c => c.Input is FlatGraph flat ? flat.Insert(new WishReader(flat.Graph).Read(c[0])) : c.Map.With(c[0], c.Has(1) ? c[1] : throw new Misuse("It needs a key and a value.")));

    /// <summary>Sets the value at a path, making the missing levels.</summary>
    /// <example>{} | insert_in[["p", "q"], 5] → {p: {q: 5}}</example>
    /// <example>{p: 1} | insert_in[["p", "q"], 5] → error</example>
    /// <example>{} | insert_in[[], 5] → error</example>
    public static Op InsertIn { get; } = Define("insert_in[path, value]", c => Changed(c, c.Map, PathIn(c), make: true, (map, key) => map.With(key, c[1])));

    /// <summary>Puts the input, a pair of a key or position and a value, into a dictionary or list.</summary>
    /// <example>[1, "n"] | insert_into[[8, 9]] → [8, "n", 9]</example>
    /// <example>["h", 2] | insert_into[{w: 1}] → {w: 1, h: 2}</example>
    public static Op InsertInto { get; } = Define("insert_into[collection]", c => PairIn(c, c.Input) is var (key, value) ? c.Evaluation.Apply((c[0] is ItemMap ? Insert : InsertAt)![key, value], c[0]) : null);

    /// <summary>Transforms the value at a key.</summary>
    /// <example>{w: 4} | update["w", multiply[4]] → {w: 16}</example>
    /// <example>{} | update["w", add[1]] → error</example>
    public static Op Update { get; } = Define("update[key, function]", c => c.Map is var map && map.TryGetValue(c[0], out object? value) ? map.With(c[0], c.Function(1)(value)) : throw Lookups.NoKey(map, c[0]));

    /// <summary>Transforms the value at a path. An absent path changes nothing.</summary>
    /// <example>{p: {q: 5}} | update_in[["p", "q"], multiply[-1]] → {p: {q: -5}}</example>
    /// <example>{p: 1} | update_in[["p", "q"], add[1]] → {p: 1}</example>
    public static Op UpdateIn { get; } = Define("update_in[path, function]", c => Changed(c, c.Map, PathIn(c), make: false, (map, key) => map.TryGetValue(key, out object? value) ? map.With(key, c.Function(1)(value)) : map));

    /// <summary>Drops a key, if it is there. On a flat graph it drops an atom, or the one with a name, and the relations at it.</summary>
    /// <example>{w: 1, h: 2} | remove["h"] | remove["z"] → {w: 1}</example>
    /// <example>[1] | remove[1] → error</example>
    /// <example>[ET.Dish["d"]] | flat_graph | remove["d"] | all | length → 0</example>
    /// <example>[] | flat_graph | remove["d"] → error</example>
    public static Op Remove { get; } = Define("remove[key]", c => c.Input is FlatGraph flat ? flat.Remove(c[0] is string name ? flat[name] : References.Of(c[0])) : c.Map.Without(c[0]));

    /// <summary>Drops the key at the end of a path. An absent path changes nothing.</summary>
    /// <example>{p: {q: 5}} | remove_in[["p", "q"]] → {p: {}}</example>
    /// <example>{p: 1} | remove_in[["x", "q"]] → {p: 1}</example>
    public static Op RemoveIn { get; } = Define("remove_in[path]", c => Changed(c, c.Map, PathIn(c), make: false, (map, key) => map.Without(key)));

    /// <summary>Keeps the named keys, in the dictionary's own order.</summary>
    /// <example>{w: 1, h: 2, d: 3} | select_keys["d", "w", "z"] → {w: 1, d: 3}</example>
    public static Op SelectKeys { get; } = Define("select_keys[keys...]", c => new ItemSet(c.Arguments) is var wanted ? new ItemMap(c.Map.Entries.Where(entry => wanted.Has(entry.Key))) : null);

    /// <summary>Unites a list of dictionaries, or the input and the arguments; later values win. It also unites flat graphs, and streams.</summary>
    /// <example>{w: 1, h: 2} | merge[{h: 9}] → {w: 1, h: 9}</example>
    /// <example>[{w: 1}, {h: 2}] | merge → {w: 1, h: 2}</example>
    /// <example>[ET.A] | flat_graph | merge[[ET.B] | flat_graph] | all | length → 2</example>
    public static Op Merge { get; } = Define("merge[others...]", c => (c.Input is ItemMap or KeyMap or FlatGraph or IObservable<object?> ? c.Arguments.Prepend(c.Input) : c.Sources).ToList() switch
    {
        [FlatGraph, ..] and var graphs => graphs.Select(graph => Call.As<FlatGraph>(graph, "a flat graph")).Aggregate((left, right) => left.Merge(right)),
        [IObservable<object?>, ..] and var streams => streams.Select(c.StreamOf).Merge(),
        var maps => new ItemMap(maps.SelectMany(map => c.MapOf(map).Entries)),
    });

    /// <summary>As <c>merge</c>, settling each clash with a function of the earlier value and the later.</summary>
    /// <example>[{w: 2}, {w: 5, h: 1}] | merge_with[multiply] → {w: 10, h: 1}</example>
    /// <example>{w: [1]} | merge_with[concat, {w: [2]}] → {w: [1, 2]}</example>
    /// <example>[] | merge_with[add] → {}</example>
    public static Op MergeWith { get; } = Define("merge_with[function, others...]", c => new ItemMap((c.Has(1) || c.Input is ItemMap ? c.Arguments.Skip(1).Prepend(c.Input) : c.Items)
        .SelectMany(map => c.MapOf(map).Entries).GroupBy(entry => entry.Key, entry => entry.Value, Equality.Comparer).Select(values => (values.Key, values.Aggregate(c.Function2(0))))));

    /// <summary>The keys, in order. A database's are the names in its root map.</summary>
    /// <example>{w: 1, h: 2} | keys → ["w", "h"]</example>
    /// <example>db | keys → ["settings"]</example>
    public static Op Keys { get; } = Define("keys", c => Lookups.Entries(c).Select(entry => entry.Key));

    /// <summary>The values, in order.</summary>
    /// <example>{w: 1, h: 2} | values → [1, 2]</example>
    public static Op Values { get; } = Define("values", c => Lookups.Entries(c).Select(entry => entry.Value));

    /// <summary>The pairs of key and value, in order.</summary>
    /// <example>{w: 1} | items → [["w", 1]]</example>
    public static Op Items { get; } = Define("items", c => Lookups.Entries(c).Select(entry => (object)entry));

    /// <summary>A dictionary of pairs.</summary>
    /// <example>[["w", 1], ["w", 2]] | to_dict → {w: 2}</example>
    public static Op ToDict { get; } = Define("to_dict", c => new ItemMap(c.Items.Select(pair => PairIn(c, pair))));

    private static List<object?> PathIn(Call c) => [.. c[0] is string ? throw Misuse.Needs("a list of keys as its path", c[0]) : c.ItemsOf(c[0])];

    private static ItemMap Changed(Call c, ItemMap map, List<object?> path, bool make, Func<ItemMap, object?, ItemMap> change) => path switch
    {
        [] or { Count: > Sizes.Deepest } => throw new Misuse($"A path needs from 1 to {Sizes.Deepest} keys."),
        [var key] => change(map, key),
        [var key, .. var rest] when map.GetValueOrDefault(key, make ? ItemMap.None : null) is var inner && (make || inner is ItemMap) => map.With(key, Changed(c, c.MapOf(inner), rest, make, change)),
        _ => map,
    };
}
