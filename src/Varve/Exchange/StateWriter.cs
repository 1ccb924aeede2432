using System.Text.Json;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>Writes containers as they stand in one view, in the state format that docs/format.md describes.</summary>
internal sealed class StateWriter(Database database, View view)
{
    public const string Format = "varve-state/1";

    private static readonly ContainerId Names = ContainerId.Global(ContainerKind.Property);

    // Expiries and delayed items follow the containers, which list only what a read would see.
    private readonly List<(ContainerId Container, int Index, long Expiry)> _expiries = [];
    private readonly List<(ContainerId Container, StoredEntry Item)> _delayed = [];

    private IEnumerable<(ContainerId Map, Key Name)> _freedNames = [];

    private StoreReader Reads => database.Reads;

    public void WriteAll(Stream output)
    {
        _freedNames = Reads.Containers(view, ContainerKind.KeyMap).SelectMany(map => FreedNames(map).Select(name => (map, name)));
        Write(output, Reads.Containers(view).Select(Open).Where(container => !container.Binding.Id.IsGlobal || HasEntries(container)).Select(container => (container, Entries(container.Binding.Id))));
    }

    /// <summary>Writes one container, all that it points to, and their names.</summary>
    public void WriteFrom(ContainerId start, Stream output)
    {
        List<ContainerId> reached = Reachable.From(Reads, start, view);
        StoredEntry[] names = reached.Contains(Names) ? [] : [.. reached.Select(id => Reads.Find(view, Names, new Subject(id.Address), null)).OfType<StoredEntry>()];
        Write(output, reached.Select(id => (Open(id), Entries(id))).Concat(names.Length == 0 ? [] : [(Open(Names), names)]));
    }

    public static void WriteListedEntry(Utf8JsonWriter json, ContainerKind kind, StoredEntry entry)
    {
        json.WriteStartObject();
        WriteEntry(json, kind, entry);
        json.WriteEndObject();
        json.FlushIfFull();
    }

    public static void WriteEnds(Utf8JsonWriter json, Pair pair)
    {
        json.WriteString("left", pair.Left.ToString());
        json.WriteString("right", pair.Right.ToString());
    }

    private static void WriteEntry(Utf8JsonWriter json, ContainerKind kind, StoredEntry entry)
    {
        if (entry.Subject.Key is { } key)
            json.WriteValue("key", key.ToValue());
        if (entry.Subject.Address is { } address && kind != ContainerKind.Sequence)
            json.WriteString(kind == ContainerKind.Verb ? "id" : "subject", address.ToString());
        if ((kind == ContainerKind.Verb ? entry.Ends : entry.Subject.Pair) is { } pair)
            WriteEnds(json, pair);
        if (entry.Value is { } value)
            json.WriteValue("value", value);
    }

    private static void StartAbout(Utf8JsonWriter json, string name, ContainerId container)
    {
        json.WriteStartObject();
        json.WriteString(name, container.Address.ToString());
        json.WriteString("kind", container.Kind.ToString());
    }

    private Container Open(ContainerId id) => new Binding(database, id, view).Open();

    private IEnumerable<StoredEntry> Entries(ContainerId id) => Reads.Entries(view, id, null, withDelayed: true);

    private bool HasEntries(Container container) => container is Accumulator ? container.Count > 0 : Entries(container.Binding.Id).Any();

    private void Write(Stream output, IEnumerable<(Container Container, IEnumerable<StoredEntry> Entries)> containers)
    {
        ArgumentNullException.ThrowIfNull(output);
        using (var json = new Utf8JsonWriter(output, JsonNotationWriter.Options(indented: true)))
        {
            json.WriteStartObject();
            json.WriteString("format", Format);
            json.WriteStartArray("containers");
            foreach ((Container container, IEnumerable<StoredEntry> entries) in containers)
                WriteContainer(json, container, entries);
            json.WriteEndArray();
            WriteTiming(json);
            WriteFreedNames(json);
            json.WriteEndObject();
        }

        output.WriteByte((byte)'\n');
    }

    private void WriteContainer(Utf8JsonWriter json, Container container, IEnumerable<StoredEntry> entries)
    {
        StartAbout(json, "id", container.Binding.Id);
        if (container is Vertex vertex)
            json.WriteBoolean("alive", vertex.IsAlive);
        else if (container is Accumulator sum)
            json.WriteValue("billionths", sum.Billionths);
        else
            WriteEntries(json, container.Binding.Id, entries);
        json.WriteEndObject();
        json.FlushIfFull();
    }

    private void WriteEntries(Utf8JsonWriter json, ContainerId container, IEnumerable<StoredEntry> entries)
    {
        json.WriteStartArray("entries");
        foreach ((int index, StoredEntry entry) in entries.Index())
        {
            if (entry.Position > view.Now)
            {
                _delayed.Add((container, entry));
                continue;
            }

            if (entry.Expiry != 0)
                _expiries.Add((container, index, entry.Expiry));
            WriteListedEntry(json, container.Kind, entry);
        }

        json.WriteEndArray();
    }

    // A removed named container is still listed. Without word of its removal, its name would lead to it again.
    private List<Key> FreedNames(ContainerId map) => Reads.Read(view, (reader, _) =>
    {
        var names = new List<Key>();
        using Cursor rows = reader.Open(Table.History, RowKeys.Prefix(map));
        for (bool more = rows.First(); more; more = rows.Next())
        {
            var row = new Row(rows.Value);
            if (row.Content != Content.Pointee || !view.Sees(row.Placer, row.Commit) || DerivedAddress.KindOf(Muid.Read(row.Payload)) is not { } kind)
                continue;
            ReadOnlySpan<byte> key = rows.Key[..^Stamp.Size];
            Key name = RowKeys.KeyIn(key[RowKeys.ContainerSize..], row);
            if (DerivedAddress.Of(kind, map.Address, name).Address == Muid.Read(row.Payload) && !KeyedRows.TryFind(reader, key, view, out ReadOnlySpan<byte> _))
                names.Add(name);
        }

        return names.Distinct().ToList();
    });

    private void WriteFreedNames(Utf8JsonWriter json)
    {
        if (_freedNames.ToList() is not [_, ..] freed)
            return;

        json.WriteStartArray("removed");
        foreach ((ContainerId map, Key name) in freed)
        {
            StartAbout(json, "container", map);
            json.WriteValue("key", name.ToValue());
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private void WriteTiming(Utf8JsonWriter json)
    {
        if (_expiries.Count + _delayed.Count == 0)
            return;

        json.WriteStartArray("timing");
        foreach ((ContainerId container, int index, long expiry) in _expiries)
        {
            StartAbout(json, "container", container);
            json.WriteNumber("index", index);
            json.WriteNumber("expiry", expiry);
            json.WriteEndObject();
        }

        foreach ((ContainerId container, StoredEntry item) in _delayed)
        {
            StartAbout(json, "container", container);
            WriteEntry(json, container.Kind, item);
            json.WriteNumber("due", item.Position);
            if (item.Expiry != 0)
                json.WriteNumber("expiry", item.Expiry);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
