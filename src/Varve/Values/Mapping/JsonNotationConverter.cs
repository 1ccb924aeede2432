using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Varve;

/// <summary>
/// Has System.Text.Json write a type as <see cref="Value.ToJson"/> writes its stored form, and read that back. Varve's values, keys and
/// identifiers use it by themselves. As a dictionary's key, a <see cref="Key"/> or a <see cref="Value"/> comes back as text, so <c>7</c> and <c>"7"</c> become one.
/// </summary>
public sealed class JsonNotationConverter<[DynamicallyAccessedMembers(StoredTypes.Members)] T> : JsonConverter<T>
{
    /// <inheritdoc/>
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var json = JsonElement.ParseValue(ref reader);
        return Checked(() => JsonNotationReader.Parse(JsonMarshal.GetRawUtf8Value(json)));
    }

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => writer.WriteValue(Value.From(value));

    /// <inheritdoc/>
    public override T ReadAsPropertyName(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        string? name = reader.GetString();
        return Checked(() => name is ['{', ..] && typeof(T) != typeof(Key) && typeof(T) != typeof(Value) ? Value.ParseJson(name) : name);
    }

    /// <inheritdoc/>
    public override void WriteAsPropertyName(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => writer.WritePropertyName(Value.From(value).ToString());

    // ASP.NET Core answers a JsonException with status 400, and any other with 500.
    private static T Checked(Func<Value> read)
    {
        try
        {
            return read().As<T>();
        }
        catch (VarveException error)
        {
            throw new JsonException(error.Message, error);
        }
    }
}
