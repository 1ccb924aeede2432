using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Varve;

/// <summary>Writes values as JSON that reads back exactly.</summary>
internal static class JsonNotationWriter
{
    private const int FlushBytes = 1 << 16;

    public static JsonWriterOptions Options(bool indented) =>
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, Indented = indented, NewLine = "\n" };

    public static string Format(Value value)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, Options(indented: false)))
            json.WriteValue(value);
        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    /// <summary>Whether a key can stand as a JSON property name without being mistaken for notation.</summary>
    public static bool IsPlain(Key key) => key.Kind == KeyKind.Text && !((string)key).StartsWith('$');

    /// <summary>Keeps a long output from gathering in memory.</summary>
    public static void FlushIfFull(this Utf8JsonWriter json)
    {
        if (json.BytesPending > FlushBytes)
            json.Flush();
    }

    public static void WriteValue(this Utf8JsonWriter json, string name, Value value)
    {
        json.WritePropertyName(name);
        json.WriteValue(value);
    }

    public static void WriteValue(this Utf8JsonWriter json, Value value)
    {
        switch (value.Kind)
        {
            case ValueKind.Null:
                json.WriteNullValue();
                break;
            case ValueKind.Boolean:
                json.WriteBooleanValue((bool)value);
                break;
            case ValueKind.Integer when !value.IsBigInteger:
                json.WriteNumberValue((long)value);
                break;
            case ValueKind.Integer:
                WriteNumber(json, ((BigInteger)value).ToString(CultureInfo.InvariantCulture));
                break;
            case ValueKind.Float:
                WriteFloat(json, (double)value);
                break;
            case ValueKind.Text:
                json.WriteStringValue((string)value);
                break;
            case ValueKind.Bytes:
                WriteTagged(json, "$bytes", Convert.ToBase64String(value.Bytes.Span));
                break;
            case ValueKind.Time:
                WriteTagged(json, "$time", ((Timestamp)value).Microseconds);
                break;
            case ValueKind.Reference:
                WriteTagged(json, "$ref", ((Muid)value).ToString());
                break;
            case ValueKind.List:
                json.WriteStartArray();
                foreach (Value item in value.ItemSpan)
                    json.WriteValue(item);
                json.WriteEndArray();
                break;
            default:
                json.WriteFields(value.Fields, value.Fields.Keys.All(IsPlain), WriteValue);
                break;
        }
    }

    /// <summary>Writes an object if every key is plain, and otherwise a <c>$map</c> of pairs.</summary>
    public static void WriteFields(this Utf8JsonWriter json, IEnumerable<KeyValuePair<Key, Value>> fields, bool plain, Action<Utf8JsonWriter, Value> writeValue)
    {
        json.WriteStartObject();
        if (!plain)
            json.WriteStartArray("$map");
        foreach ((Key key, Value value) in fields)
        {
            if (plain)
            {
                json.WritePropertyName((string)key);
                writeValue(json, value);
            }
            else
            {
                json.WriteStartArray();
                json.WriteValue(key.ToValue());
                writeValue(json, value);
                json.WriteEndArray();
            }

            json.FlushIfFull();
        }

        if (!plain)
            json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteFloat(Utf8JsonWriter json, double number)
    {
        if (!double.IsFinite(number))
        {
            WriteTagged(json, "$float", double.IsNaN(number) ? "nan" : number > 0 ? "inf" : "-inf");
            return;
        }

        string text = number.ToString("R", CultureInfo.InvariantCulture);
        WriteNumber(json, text.AsSpan().ContainsAny('.', 'E') ? text : text + ".0");
    }

    // A raw value is not indented, and an element is.
    private static void WriteNumber(Utf8JsonWriter json, string text)
    {
        if (json.Options.Indented)
            JsonElement.Parse(text).WriteTo(json);
        else
            json.WriteRawValue(text, skipInputValidation: true);
    }

    private static void WriteTagged(Utf8JsonWriter json, string tag, Value content)
    {
        json.WriteStartObject();
        json.WriteValue(tag, content);
        json.WriteEndObject();
    }
}
