using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Finds things in a database or slice: atoms by uid, tag or type, and containers by name.</summary>
internal static class Lookups
{
    private const int MostSuggested = 1000;

    public static Graph SliceOf(Call call, object? value) => value is Database database ? call.Evaluation.Latest(database) : References.GraphOf(value);

    /// <summary>Null if the value has no keys at all.</summary>
    public static bool? Find(Call call, object? from, object? key, out object? value)
    {
        if (References.GraphIn(from) is null)
            return Records.TryGet(from, key, out value);
        Graph slice = SliceOf(call, from);
        Uid? uid = key as Uid? ?? (References.TypeOf(key) is not null ? References.UidOf(key) : Uid.TryParse(key as string, out Uid parsed) ? parsed : null);
        value = References.Like(from, uid is { } known ? slice.Find(known, allowTombstone: from is Database) : key is string tag ? slice.FindTagged(tag) : null);
        return value is not null || Records.TryGet(RootOf(slice), key, out value) == true;
    }

    public static Misuse NoKey(object? from, object? key) => new Absence($"There is no key {OpText.Brief(key)}."
        + (key is string name ? Catalogue.Suggestion(name, (Records.EntriesOf(from is Database database ? database.Root : from) ?? []).Take(MostSuggested).Select(entry => entry.Key).OfType<string>()) : ""));

    public static IEnumerable<(object? Key, object? Value)> Entries(Call call) =>
        Records.EntriesOf(call.Input is Database or Graph ? RootOf(SliceOf(call, call.Input)) : call.Input) ?? call.Map.Entries;

    public static KeyMap MapIn(Call call) => (call.Input as Database)?.Root ?? call.In<KeyMap>("a database or a stored map");

    public static KeyPath PathIn(Call call) => (call[0] is string text ? text : KeyPath.Create([.. call.ItemsOf(call[0]).Select(Data.ToKey)])) is { Count: > 0 } path ? path : throw new Misuse("The path is empty.");

    public static IEnumerable<object?> Instances(Call call)
    {
        BlueprintEntry? entry = References.GraphIn(call.Input) is null ? Delegates.EntryOf(call.Input) ?? throw Misuse.Needs("a slice, a database or a delegate", call.Input) : null;
        Graph graph = References.GraphIn(call.Input) ?? References.Of(call.Input).Graph;
        object? type = call.Evaluation.Settled(call[0]), narrowest = entry?.Type ?? type;

        // A function is held to the rules of a type, as it is beside &, since the indexes serve both.
        Func<object?, bool> fits = type switch
        {
            null => _ => true,
            Op test => atom => call.Evaluation.IsA(test, atom),
            _ => call.TestOf(type),
        };
        IEnumerable<Atom> found = call.Input is Database or EternalAtom
            ? IndexedSearch.Universe(graph, narrowest).SelectMany(each => Ever(graph, each))
            : IndexedSearch.Candidates(graph.Pinned() is var still && still.IsSameAs(graph) ? graph : still, narrowest);

        // Each candidate is an item of a sequence of its own, so that limits and Ctrl-C reach a search that finds nothing.
        return call.ItemsOf(new LazyItems(found, null)).Cast<Atom>()
            .Where(atom => entry?.Source is null || entry == Delegates.Above(atom))
            .Select(atom => References.Like(call.Input, atom)).Where(fits);
    }

    private static IEnumerable<Atom> Ever(Graph graph, AtomType type) => type.Kind is AtomKind.Root or AtomKind.Delegate or AtomKind.Transaction
        ? graph.All(type)
        : graph.Read(slice => Searches.EverOf(slice, type)).Select(uid => new Atom(graph, uid));

    public static KeyMap RootOf(Graph slice) => (KeyMap)(slice.Database.Root.Binding with { Past = slice.Past }).Open();
}
