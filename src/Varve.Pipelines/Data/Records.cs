using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Something of Varve's whose parts a pipeline may read by name, with no reflection.</summary>
internal interface IRecord
{
    ItemMap Parts();
}

/// <summary>Reads dictionaries, stored maps and records alike.</summary>
internal static class Records
{
    public static ItemMap? PartsOf(object? value) => value switch
    {
        ItemMap map => map,
        IRecord record => record.Parts(),
        Assigned assigned => PartsOf(assigned, ("previous", assigned.Previous), ("current", assigned.Current)),
        FieldChanged changed => PartsOf(changed, ("field", changed.Field)),
        GraphEvent happened => PartsOf(happened, []),
        Commit commit => ItemMap.Of(("time", commit.Timestamp), ("identity", commit.Identity), ("comment", commit.Comment), ("changes", commit.ChangeCount)),
        Quantity quantity => ItemMap.Of(("amount", quantity.Amount), ("unit", quantity.Unit)),
        EnumValue member => ItemMap.Of(("kind", member.Kind), ("member", member.Member)),
        Exception error => ItemMap.Of(("message", error.Message)),
        _ => null,
    };

    /// <summary>Its keys and values, read lazily from a stored map; null if it has none.</summary>
    public static IEnumerable<(object? Key, object? Value)>? EntriesOf(object? value) => value switch
    {
        KeyMap map => map.Select(entry => (Data.From(entry.Key), Data.From(entry.Value))),
        Property property => property.Select(entry => ((object?)entry.Key, Data.From(entry.Value))),
        PairMap map => map.Select(entry => ((object?)ItemList.Of(entry.Key.Left, entry.Key.Right), Data.From(entry.Value))),
        _ => PartsOf(value)?.Entries,
    };

    /// <summary>The items of a container that is no map, read lazily; null for anything else.</summary>
    public static IEnumerable<object?>? MembersOf(object? value) => value switch
    {
        Sequence sequence => sequence.Select(Data.From),
        KeySet keys => keys.Select(key => Data.From(key)),
        Group group => group.Cast<object?>(),
        PairSet pairs => pairs.Select(pair => ItemList.Of(pair.Left, pair.Right)),
        Verb verb => verb.Select(edge => ItemMap.Of(("id", edge.Id), ("source", edge.Source), ("target", edge.Target), ("value", edge.Value))),
        _ => null,
    };

    /// <summary>What a box, accumulator or vertex holds.</summary>
    public static Value? ContentOf(object? value) => value switch
    {
        Box box => box.Value,
        Accumulator sum => sum.TotalAsValue,
        Vertex vertex => vertex.IsAlive,
        _ => default(Value?),
    };

    /// <summary>Null if the value has no keys at all.</summary>
    public static bool? TryGet(object? from, object? key, out object? value)
    {
        value = null;
        if (from is KeyMap map)
        {
            Value held = default;
            bool found = Data.AsKey(key) is { } stored && map.TryGetValue(stored, out held);
            value = Data.From(held);
            return found;
        }

        return (PartsOf(from) ?? (EntriesOf(from) is { } entries ? new ItemMap(entries.Where(entry => Equality.Same(entry.Key, key))) : null))?.TryGetValue(key, out value);
    }

    private static ItemMap PartsOf(GraphEvent happened, params (object?, object?)[] more) =>
        ItemMap.Of([("event", happened.GetType().Name), ("target", happened.Target), .. more, ("commit", happened.Commit)]);
}
