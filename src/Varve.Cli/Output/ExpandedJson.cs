using System.Text.Json;

namespace Varve.Cli;

/// <summary>Writes a value with the maps and sequences it points to written out in place.</summary>
internal sealed class ExpandedJson(Utf8JsonWriter json)
{
    private const int Deepest = 200;

    private readonly HashSet<Container> _open = [];

    /// <summary>A container that was asked for by itself shows its contents, whatever its kind.</summary>
    public void WriteAskedFor(Value value)
    {
        switch (PathSteps.ContainerIn(value))
        {
            case Box box:
                Write(box.Value);
                break;
            case Accumulator sum:
                json.WriteRawValue(Shown.Value(sum.TotalAsValue));
                break;
            case Vertex vertex:
                json.WriteBooleanValue(vertex.IsAlive);
                break;
            case KeySet keys:
                WriteArray(keys.Select(key => key.ToValue()));
                break;
            case null or KeyMap or Sequence:
                Write(value);
                break;
            case Container other:
                json.WriteStartArray();
                foreach (Storage.StoredEntry entry in other.Database.Reads.Entries(other.Binding.Past, other.Binding.Id, null))
                    StateWriter.WriteListedEntry(json, other.Kind, entry);
                json.WriteEndArray();
                break;
        }
    }

    // A container inside itself stays a reference.
    private void Write(Value value)
    {
        Container? container = PathSteps.ContainerIn(value);
        if (container is not (KeyMap or Sequence) || _open.Count == Deepest || !_open.Add(container))
        {
            json.WriteValue(value);
            return;
        }

        if (container is KeyMap map)
            json.WriteFields(map, map.Keys.All(JsonNotationWriter.IsPlain), (_, field) => Write(field));
        else
            WriteArray((Sequence)container);
        _open.Remove(container);
    }

    private void WriteArray(IEnumerable<Value> items)
    {
        json.WriteStartArray();
        foreach (Value item in items)
        {
            Write(item);
            json.FlushIfFull();
        }

        json.WriteEndArray();
    }
}
