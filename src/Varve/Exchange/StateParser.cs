using System.Numerics;
using System.Text.Json;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>A container as a state export lists it.</summary>
internal sealed record ListedContainer(ContainerId Id, List<StoredEntry> Entries, bool Alive, BigInteger Billionths)
{
    /// <summary>The keys whose named containers were removed.</summary>
    public List<Key> FreedNames { get; } = [];
}

/// <summary>Reads the state format whole, so that a fault anywhere in it is found before anything is written.</summary>
internal ref struct StateParser
{
    private JsonNotationReader _json;

    public static List<ListedContainer> Parse(Stream input)
    {
        ArgumentNullException.ThrowIfNull(input);
        using var text = new MemoryStream();
        input.CopyTo(text);
        return Parse(text.GetBuffer().AsSpan(0, (int)text.Length));
    }

    public static List<ListedContainer> Parse(ReadOnlySpan<byte> text) => new StateParser { _json = new JsonNotationReader(text) }.ReadDocument();

    private List<ListedContainer> ReadDocument()
    {
        _json.Next();
        Fields document = ReadObject();
        _json.Next();
        Fields? current = document;
        try
        {
            if (document.Optional("format", ValueKind.Text) is not { } format || format != StateWriter.Format)
                throw new VarveException($"This is not a state export that this version reads: its \"format\" must be \"{StateWriter.Format}\".");

            var containers = new OrderedDictionary<ContainerId, ListedContainer>();
            foreach (Fields container in document.List("containers"))
            {
                ContainerId id = (current = container).Container("id");
                var entries = new List<StoredEntry>();
                bool alive = id.Kind == ContainerKind.Vertex && (bool)container.Required("alive", ValueKind.Boolean);
                BigInteger total = id.Kind == ContainerKind.Accumulator ? (BigInteger)container.Required("billionths", ValueKind.Integer) : 0;
                if (!containers.TryAdd(id, new ListedContainer(id, entries, alive, total)))
                    throw new VarveException($"The {id} is listed twice.");
                foreach (Fields entry in id.Kind is ContainerKind.Vertex or ContainerKind.Accumulator ? [] : container.List("entries"))
                    entries.Add((current = entry).Entry(id.Kind));
            }

            foreach (Fields timing in document.Lists.GetValueOrDefault("timing", []))
                AddTiming(current = timing, containers);
            foreach (Fields removal in document.Lists.GetValueOrDefault("removed", []))
            {
                ContainerId map = (current = removal).Container("container");
                containers.TryAdd(map, map.Kind == ContainerKind.KeyMap ? new ListedContainer(map, [], false, 0) : throw new VarveException("Only a KeyMap has names to remove."));
                containers[map].FreedNames.Add(Key.FromValue(removal.Required("key")));
            }

            return [.. containers.Values];
        }
        catch (VarveException error)
        {
            throw _json.Error(error.Message, current.Start, error);
        }
    }

    private static void AddTiming(Fields timing, OrderedDictionary<ContainerId, ListedContainer> containers)
    {
        if (!containers.TryGetValue(timing.Container("container"), out ListedContainer? container))
            throw new VarveException("The timing names a container that is not listed.");
        long expiry = timing.Number("expiry") ?? 0;
        if (timing.Number("due") is > 0 and long due && container.Id.Kind.IsOrdered())
            container.Entries.Add(timing.Entry(container.Id.Kind) with { Position = due, Expiry = expiry });
        else if (timing.Number("index") is { } index && index < container.Entries.Count)
            container.Entries[(int)index] = container.Entries[(int)index] with { Expiry = expiry };
        else
            throw new VarveException("A timing needs the \"index\" of an entry, or a \"due\" time in a Sequence or Verb.");
    }

    private Fields ReadObject()
    {
        if (_json.Token != JsonTokenType.StartObject)
            throw _json.Error("An object was expected here, in a state export.");
        var fields = new Fields(_json.Position);
        while (_json.NextProperty(out string name))
        {
            if (fields.Values.ContainsKey(name) || fields.Lists.ContainsKey(name))
                throw _json.Error($"\"{name}\" appears twice in one object.");
            if (name is not ("containers" or "entries" or "timing" or "removed") || _json.Token != JsonTokenType.StartArray)
            {
                fields.Values[name] = _json.ReadValue();
                continue;
            }

            List<Fields> items = fields.Lists[name] = [];
            while (_json.NextItem())
                items.Add(ReadObject());
        }

        return fields;
    }

    /// <summary>One object of the format. Its values may be references, which a document's may not.</summary>
    private sealed record Fields(long Start)
    {
        public Dictionary<string, Value> Values { get; } = [];

        public Dictionary<string, List<Fields>> Lists { get; } = [];

        public List<Fields> List(string name) => Lists.GetValueOrDefault(name) ?? throw new VarveException($"The array \"{name}\" is missing.");

        public Value? Optional(string name, ValueKind? kind = null) => !Values.TryGetValue(name, out Value value) ? default(Value?)
            : kind is null || value.Kind == kind ? value : throw new VarveException($"\"{name}\" must be {kind}, not {value.Kind}.");

        public Value Required(string name, ValueKind? kind = null) => Optional(name, kind) ?? throw new VarveException($"\"{name}\" is missing.");

        public long? Number(string name) => Optional(name, ValueKind.Integer) is not { } number ? null
            : !number.IsBigInteger && (long)number >= 0 ? (long)number : throw new VarveException($"\"{name}\" is out of range.");

        public ContainerId Container(string name) =>
            Required("kind", ValueKind.Text) is var text && Enum.TryParse((string)text, out ContainerKind kind) && kind.ToString() == text && Enum.IsDefined(kind)
                ? new ContainerId(kind, Address(name) is { Offset: > 0 } address ? address : throw new VarveException($"\"{name}\" is not a container's address."))
                : throw new VarveException($"'{text}' is not a kind of container. The kinds are {string.Join(", ", Enum.GetNames<ContainerKind>())}.");

        public StoredEntry Entry(ContainerKind kind)
        {
            Subject subject = kind switch
            {
                ContainerKind.KeyMap or ContainerKind.KeySet => new Subject(Key.FromValue(Required("key"))),
                ContainerKind.Group or ContainerKind.Property or ContainerKind.Braid => new Subject(Address("subject")),
                ContainerKind.PairMap or ContainerKind.PairSet => new Subject(Ends()),
                ContainerKind.Verb when Values.ContainsKey("id") => new Subject(Address("id")),
                _ => default,
            };
            Value? value = kind switch
            {
                ContainerKind.KeySet or ContainerKind.PairSet or ContainerKind.Group => default(Value?),
                ContainerKind.Verb => Optional("value"),
                ContainerKind.Braid when Required("value").Kind is not (ValueKind.Float or ValueKind.Time) => Required("value", ValueKind.Integer),
                _ => Required("value"),
            };
            return new StoredEntry(subject, value, kind == ContainerKind.Verb ? Ends() : default, default, 0);
        }

        private Pair Ends() => new(Address("left"), Address("right"));

        private Muid Address(string name) => Muid.TryParse((string)Required(name, ValueKind.Text), out Muid address) && address.IsWritable
            ? address
            : throw new VarveException($"\"{name}\" is not a muid, which has 13, 11 and 8 hex digits joined by hyphens.");
    }
}
