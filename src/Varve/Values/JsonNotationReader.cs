using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Json;

namespace Varve;

/// <summary>Reads JSON into values. Callers with a larger structure around the values walk it with the same reader.</summary>
internal ref struct JsonNotationReader
{
    // A $map takes three levels of JSON for one of nesting, and a state export wraps a few around it.
    private const int DeepestJson = (3 * Limits.Nesting) + 16;

    private readonly ReadOnlySpan<byte> _text;
    private readonly bool _plain;
    private Utf8JsonReader _json;

    /// <param name="text">UTF-8.</param>
    /// <param name="manyValues">Whether more values may follow the first.</param>
    /// <param name="plain">Whether keys such as <c>$ref</c> are only keys.</param>
    public JsonNotationReader(ReadOnlySpan<byte> text, bool manyValues = false, bool plain = false)
    {
        _plain = plain;
        _text = text.StartsWith(Encoding.UTF8.Preamble) ? text[3..] : text;
        _json = new Utf8JsonReader(JsonNotationNonFinite.Masked(_text), new JsonReaderOptions
        {
            MaxDepth = DeepestJson + 1,
            AllowMultipleValues = manyValues,
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        });
    }

    public JsonTokenType Token => _json.TokenType;

    /// <summary>Where the current token starts, for <see cref="Error"/>.</summary>
    public long Position => _json.TokenStartIndex;

    public static Value Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        _ = Utf8Text.ByteCount(text);
        return Parse(Encoding.UTF8.GetBytes(text));
    }

    public static Value Parse(ReadOnlySpan<byte> text, bool plain = false)
    {
        var reader = new JsonNotationReader(text, plain: plain);
        reader.Next();
        Value value = reader.ReadValue();
        reader.Next();
        return value;
    }

    /// <summary>Moves to the next token, and says whether there was one.</summary>
    public bool Next()
    {
        try
        {
            return _json.Read() && (_json.CurrentDepth < DeepestJson ? true : throw Error(Limits.TooDeep().Message));
        }
        catch (JsonException error)
        {
            throw new InvalidInputException($"This is not valid JSON. {Explain(error)}", error.LineNumber + 1, error);
        }
    }

    /// <summary>Moves to the next item of the array being read, and says whether there was one.</summary>
    public bool NextItem() => Next() && Token != JsonTokenType.EndArray;

    /// <summary>Moves to the value of the next property of the object being read, and says whether there was one.</summary>
    public bool NextProperty(out string name)
    {
        bool found = Next() && Token == JsonTokenType.PropertyName;
        name = found ? ReadText() : "";
        return found && Next();
    }

    /// <summary>Moves to the last token of the value that starts at the current one.</summary>
    public void SkipValue()
    {
        int depth = _json.CurrentDepth;
        for (bool inside = Token is JsonTokenType.StartObject or JsonTokenType.StartArray; inside;)
            inside = Next() && _json.CurrentDepth > depth;
    }

    public InvalidInputException Error(string problem, long? position = null, Exception? cause = null) =>
        new(problem, _text[..(int)(position ?? Position)].Count((byte)'\n') + 1, cause);

    /// <summary>Reads the value that starts at the current token.</summary>
    public Value ReadValue()
    {
        long start = Position;
        try
        {
            return Token switch
            {
                JsonTokenType.String => ReadText(),
                JsonTokenType.Number => ReadNumber(),
                JsonTokenType.True or JsonTokenType.False => Token == JsonTokenType.True,
                JsonTokenType.StartArray => Value.OwningList([.. ReadItems()]),
                JsonTokenType.StartObject => ReadFields(out Value scalar) is { } fields ? Value.OwningDocument(fields) : scalar,
                _ => Value.Null,
            };
        }
        catch (VarveException error) when (error is not InvalidInputException)
        {
            throw Error(error.Message, start, error);
        }
    }

    /// <summary>Reads the object at the current token: its fields, which may be references, or else the scalar it stands for.</summary>
    public KeyValuePair<Key, Value>[]? ReadFields(out Value scalar)
    {
        long start = Position;
        scalar = default;
        var fields = new List<KeyValuePair<Key, Value>>();
        while (NextProperty(out string name))
        {
            if (!_plain && fields.Count == 0 && name == "$map" && Token == JsonTokenType.StartArray)
            {
                ReadPairs(fields);
                return NextProperty(out _) ? throw Error("A $map must be alone in its object.") : Distinct(fields, start);
            }

            fields.Add(new(name, ReadValue()));
        }

        bool mayBeTagged = !_plain && fields.Count == 1;
        return mayBeTagged && TryUntag((string)fields[0].Key, fields[0].Value, start, out scalar)
            ? null
            : Distinct(fields, start);
    }

    private readonly string Explain(JsonException error)
    {
        if (CharacterAt(error) is ('“' or '”' or '„' or '‘' or '’' or '\'') and var quote)
            return $"Text must be in straight double quotes (\"), and here is {quote}. Replace them.";
        if (error.Message.StartsWith("The input does not contain any JSON", StringComparison.Ordinal))
            return "It is empty.";
        if (error.Message.Contains("JSON payload", StringComparison.Ordinal))
            return "It ends before an object or array is closed.";
        int place = error.Message.IndexOf(" LineNumber:", StringComparison.Ordinal);
        return place < 0 ? error.Message : error.Message[..place];
    }

    private readonly char CharacterAt(JsonException error)
    {
        ReadOnlySpan<byte> rest = _text;
        for (long line = 0; line < error.LineNumber; line++)
            rest = rest[(rest.IndexOf((byte)'\n') + 1)..];
        Rune.DecodeFromUtf8(rest[(int)Math.Min(error.BytePositionInLine ?? 0, rest.Length)..], out Rune found, out _);
        return found.IsBmp ? (char)found.Value : default;
    }

    private string ReadText()
    {
        try
        {
            return _json.GetString() ?? "";
        }
        catch (InvalidOperationException error)
        {
            throw Error("The text is not valid Unicode.", cause: error);
        }
    }

    private Value ReadNumber()
    {
        ReadOnlySpan<byte> digits = _json.ValueSpan;
        ReadOnlySpan<byte> original = _text.Slice((int)Position, digits.Length);
        if (!original.SequenceEqual(digits))
        {
            return JsonNotationNonFinite.In(original)
                ?? throw Error($"'{Encoding.UTF8.GetString(original)}' is not a number.");
        }

        if (digits.ContainsAny(".eE"u8))
            return _json.TryGetDouble(out double number) && double.IsFinite(number) ? number : throw Error("The number is too large for a float.");
        if (_json.TryGetInt64(out long integer))
            return integer;
        return digits.Length <= Limits.IntegerDigits + 1
            ? BigInteger.Parse(Encoding.ASCII.GetString(digits), CultureInfo.InvariantCulture)
            : throw Limits.TooManyDigits();
    }

    private List<Value> ReadItems()
    {
        var items = new List<Value>();
        while (NextItem())
            items.Add(ReadValue());
        return items;
    }

    private void ReadPairs(List<KeyValuePair<Key, Value>> fields)
    {
        while (NextItem())
        {
            if (Token != JsonTokenType.StartArray || ReadItems() is not [Value key, Value value])
                throw Error("Each item of a $map must be a pair, [key, value].");
            try
            {
                fields.Add(new(Key.FromValue(key), value));
            }
            catch (VarveException error)
            {
                throw Error(error.Message, cause: error);
            }
        }
    }

    private KeyValuePair<Key, Value>[] Distinct(List<KeyValuePair<Key, Value>> fields, long start)
    {
        if (new Document([.. fields]).Count == fields.Count)
            return [.. fields];
        Key repeated = fields.CountBy(field => field.Key).First(key => key.Value > 1).Key;
        throw Error($"The key '{repeated}' appears twice in one object. Remove one of them.", start);
    }

    private bool TryUntag(string tag, Value content, long start, out Value value)
    {
        string? text = content.Kind == ValueKind.Text ? (string)content : null;
        (Value? untagged, string? expected) = tag switch
        {
            "$bytes" => (text is not null && System.Buffers.Text.Base64.IsValid(text) ? Value.OwningBytes(Convert.FromBase64String(text)) : default(Value?), "base64 text"),
            "$time" => (content is { Kind: ValueKind.Integer, IsBigInteger: false } ? new Timestamp((long)content) : default(Value?), "whole microseconds since 1970"),
            "$ref" => (Muid.TryParse(text, out Muid address) && address.IsWritable ? Value.Reference(address) : default(Value?), "a muid"),
            "$float" => (text switch { "inf" => double.PositiveInfinity, "-inf" => double.NegativeInfinity, "nan" => double.NaN, _ => default(Value?) }, "\"inf\", \"-inf\" or \"nan\""),
            _ => (default(Value?), null),
        };
        value = untagged.GetValueOrDefault();
        return expected is not null
            && (untagged.HasValue ? true : throw Error($"{tag} takes {expected}. For a field with that name, write {{\"$map\": [[\"{tag}\", …]]}}.", start));
    }
}
