using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>A pipeline's values as JSON: Varve's notation, with <c>@atom</c>, <c>@op</c> and <c>@map</c> for what a database does not store.</summary>
internal sealed class Json(Utf8JsonWriter json, Budget? budget)
{
    private const string AtomTag = "@atom", OpTag = "@op", MapTag = "@map";

    private readonly HashSet<Container> _open = [];

    public static string Write(object? value, Budget? budget = null)
    {
        using var bytes = new MemoryStream();
        using (var writer = new Utf8JsonWriter(bytes, JsonNotationWriter.Options(indented: false)))
            new Json(writer, budget).Add(value);
        return Encoding.UTF8.GetString(bytes.GetBuffer().AsSpan(0, (int)bytes.Length));
    }

    public static object? Read(string text) => Restored(Data.From(Value.ParseJson(text)));

    public void Add(object? value)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        budget?.Spend(value is ISized ? 1 : Sizes.Shallow(value));
        if (value is Container container)
            AddContainer(container);
        else if (Data.Scalar(value) is { } scalar)
            json.WriteValue(scalar);
        else if (value is ItemMap map)
            AddEntries(map.Entries, isData: map.Count == 1 || map.ContainsKey(AtomTag));
        else if (value is IEnumerable<object?> items)
            AddItems(items);
        else if (StandIn(value!) is var standIn && standIn is ItemMap parts)
            AddEntries(parts.Entries, isData: false);
        else
            Add(standIn);
    }

    // An operator is never restored: data that could become a step would run with the trust of whatever read it.
    private static object? Restored(object? value) => value switch
    {
        ItemList list => ItemList.Of(list.Select(Restored)),
        ItemMap map when map.GetValueOrDefault(AtomTag) is string text && Uid.TryParse(text, out Uid uid) && map.GetValueOrDefault("type") is string type => new AbstractAtom(AtomType.Parse(type), uid),
        ItemMap { Count: 1 } map when map.GetValueOrDefault(MapTag) is ItemList pairs && pairs.All(pair => pair is ItemList { Count: 2 }) => new ItemMap(pairs.Cast<ItemList>().Select(pair => (Restored(pair[0]), Restored(pair[1])))),
        ItemMap map => new ItemMap(map.Entries.Select(entry => (entry.Key, Restored(entry.Value)))),
        _ => value,
    };

    private static object? StandIn(object value) => value switch
    {
        Atom { Kind: AtomKind.Attribute or AtomKind.ValueNode } atom => Reference(atom).With("value", atom.Value),
        Atom { Kind: AtomKind.Delegate } atom => Reference(atom).With("of", atom.Uid.DelegateKey),
        Atom or EternalAtom or AbstractAtom => Reference(value),
        Op or NamedType or WishStep => ItemMap.Of((OpTag, OpText.Write(value))),
        Database database => ItemMap.Of(("database", database.Uid.ToString())),
        Graph slice => ItemMap.Of(("slice", Frames.NumberOf(slice))),
        FlatGraph flat => Data.From(Value.ParseJson(flat.ToJson())),
        Effect effect => ItemMap.Of(("effect", effect.ToString())),
        Uid or BlueprintEntry or Enum or Uri => value.ToString(),
        IObservable<object?> => throw new Misuse("A stream has no JSON. Subscribe to it."),
        _ => Records.PartsOf(value) ?? Data.From(Data.ToValue(value)),
    };

    private static ItemMap Reference(object atom) => ItemMap.Of((AtomTag, References.UidOf(atom).ToString()), ("type", References.TypeOf(atom)!.ToString()));

    // A container inside itself stays a reference.
    private void AddContainer(Container container)
    {
        if (_open.Count == Sizes.Deepest || container is Braid || !_open.Add(container))
        {
            json.WriteValue(container);
            return;
        }

        if (Records.EntriesOf(container) is { } entries)
            AddEntries(entries, isData: false);
        else
            Add(Records.MembersOf(container) ?? Data.From(Records.ContentOf(container)));
        _open.Remove(container);
    }

    // A dictionary that would be read back as something tagged is written as pairs.
    private void AddEntries(IEnumerable<(object? Key, object? Value)> entries, bool isData)
    {
        bool looksTagged = isData && entries.Any(entry => entry.Key is string and ['@', ..]);
        json.WriteStartObject();
        if (!looksTagged && entries.All(entry => entry.Key is string and not ['$', ..]))
        {
            foreach ((object? key, object? value) in entries)
            {
                json.WritePropertyName((string)key!);
                Add(value);
                json.FlushIfFull();
            }
        }
        else
        {
            json.WritePropertyName(!looksTagged && entries.All(entry => Data.AsKey(entry.Key) is not null) ? "$map" : MapTag);
            AddItems(entries.Select(entry => new ItemList([entry.Key, entry.Value])));
        }

        json.WriteEndObject();
    }

    private void AddItems(IEnumerable<object?> items)
    {
        json.WriteStartArray();
        foreach (object? item in items)
        {
            Add(item);
            json.FlushIfFull();
        }

        json.WriteEndArray();
    }
}
