using System.Text.Json;
using System.Text.Json.Serialization;

namespace Varve.Graphs;

/// <summary>
/// Has System.Text.Json write an <see cref="Entity{T}"/> as its object, and any other atom as its uid, type and fields.
/// An atom inside either is written as its uid. Atoms use it by themselves, and cannot be read from JSON.
/// </summary>
public sealed class AtomJsonConverter : JsonConverter<Atom>
{
    [ThreadStatic]
    private static bool _isInsideEntity;

    /// <inheritdoc/>
    public override bool CanConvert(Type typeToConvert) => typeof(Atom).IsAssignableFrom(typeToConvert);

    /// <inheritdoc/>
    public override Atom Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        throw new JsonException("An atom cannot be read from JSON. Take its Uid or its key, and find it in the graph.");

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, Atom value, JsonSerializerOptions options)
    {
        if (_isInsideEntity)
        {
            writer.WriteStringValue(value.Uid.ToString());
            return;
        }

        if (value.AsObject() is not var (instance, declared))
        {
            writer.WriteValue(Describe(value.SeenFrom(value.Graph.Pinned(), allowTombstone: true)));
            return;
        }

        try
        {
            _isInsideEntity = true;
            JsonSerializer.Serialize(writer, instance, options.GetTypeInfo(declared));
        }
        finally
        {
            _isInsideEntity = false;
        }
    }

    private static Value Describe(Atom atom)
    {
        List<(Key, Value)> parts = [("uid", atom.Uid.ToString()), ("type", atom.Type.ToString())];
        if (atom.Kind is AtomKind.Attribute or AtomKind.ValueNode)
            parts.Add(("value", atom.Value));
        if (atom.Kind == AtomKind.Relation)
            parts.AddRange(("source", atom.Source.Uid.ToString()), ("target", atom.Target.Uid.ToString()));

        IEnumerable<(Key, Value)> fields = atom.Links(null, outgoing: true).GroupBy(link => link.Type).Select(field =>
            ((Key)field.Key.Name, field.ToList() is [{ IsField: true } lone]
                ? Content(lone)
                : Value.List(field.Select(Content))));
        return Value.Document([.. parts, ("fields", Value.Document(fields))]);

        Value Content(Link link)
        {
            var target = new Atom(atom.Graph, link.Target);
            bool hasValue = target.Kind is AtomKind.Attribute or AtomKind.ValueNode
                && target.Value.Kind != ValueKind.Reference;
            return hasValue ? target.Value : link.Target.ToString();
        }
    }
}
