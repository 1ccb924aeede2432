using System.Globalization;
using System.Numerics;
using System.Text;
using Tomlyn;
using Tomlyn.Model;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.Serialization;

namespace Varve.Pipelines;

/// <summary>Values as files, in the format that a name's extension gives.</summary>
internal static class DataFiles
{
    private const string Known = ".json, .jsonl, .yaml, .toml, .csv, .tsv and images";

    public static string TextOf(byte[] bytes) => TextDecoder.Decode(bytes, null, "Save it as UTF-8, or read its bytes.");

    public static object? Read(string path, byte[] bytes, bool guard)
    {
        string format = FormatOf(Gzip.InnerName(path));
        bytes = Gzip.Fits(bytes) ? Gzip.Unpack(bytes) : bytes;
        if (format == "image")
            return bytes;

        string text = TextDecoder.WithoutFence(TextOf(bytes));
        try
        {
            return format switch
            {
                "json" => Json.Read(text),
                "jsonl" => ReadLines(text),
                "yaml" =>
                    Data.From(
                        new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization()
                            .WithDuplicateKeyChecking().WithNodeDeserializer(new YamlNumbers(), place => place.OnTop())
                            .Build().Deserialize<object?>(text)),
                "toml" => FromToml(
                    TomlSerializer.Deserialize<TomlTable>(text.Contains('\n') ? text : text.Replace('\r', '\n'))),
                _ => TableFiles.Read(text, guard),
            };
        }
        catch (Exception error) when (error is YamlException or TomlException)
        {
            throw new InvalidInputException(error.Message.ReplaceLineEndings(" ").Trim(), (error as YamlException)?.Start.Line, error);
        }
    }

    public static byte[] Write(string path, object? content, bool guard)
    {
        string format = FormatOf(path);
        return format == "image" ? Call.As<byte[]>(content, "an image's bytes") : Encoding.UTF8.GetBytes(format switch
        {
            "json" => Json.Write(content) + "\n",
            "jsonl" => string.Concat(RowsOf(content).Select(row => Json.Write(row) + "\n")),
            "yaml" => new SerializerBuilder().WithQuotingNecessaryStrings().WithTypeConverter(new YamlNumbers())
                .DisableAliases().Build()
                .Serialize(Plain(Expanded(content))),
            "toml" => TomlSerializer.Serialize(ToToml(Call.As<ItemMap>(Expanded(content), "a dictionary"))),
            _ => TableFiles.Write(RowsOf(content), format == "tsv" ? '\t' : ',', guard),
        });
    }

    // A stored map gives a row for each entry: its key, and its fields if it has them.
    private static IEnumerable<object?> RowsOf(object? content) => content is KeyMap map
        ? new MapRows(map).Rows.Select(Data.From)
        : Records.MembersOf(content) ?? Call.As<ItemList>(content, "a list of rows");

    private static object? Expanded(object? value) => value is Container ? Json.Read(Json.Write(value)) : value;

    private static string FormatOf(string path) => Path.GetExtension(path).TrimStart('.').ToLowerInvariant() switch
    {
        "png" or "jpg" or "jpeg" or "gif" or "webp" => "image",
        "yml" => "yaml",
        "ndjson" => "jsonl",
        var format => format is "json" or "jsonl" or "yaml" or "toml" or "csv" or "tsv" ? format : throw new Misuse($"It knows {Known}, and '{Path.GetFileName(path)}' is none of them."),
    };

    private static ItemList ReadLines(string text) => ItemList.Of(text.Replace("\r\n", "\n").Split('\n', '\r')
        .Select((line, i) => (Text: line.TrimStart('\uFEFF').Trim(), Number: i + 1))
        .Where(line => line.Text is not ("" or ['/', '/', ..]))
        .Select(ReadLine));

    private static object? ReadLine((string Text, int Number) line)
    {
        try
        {
            return Json.Read(line.Text);
        }
        catch (InvalidInputException error)
        {
            throw new InvalidInputException(error.Problem, line.Number, error);
        }
    }

    private static object? Plain(object? value) => value switch
    {
        null or string or bool or long or double or BigInteger => value,
        ItemMap map => map.Entries.ToDictionary(entry => Plain(entry.Key) ?? "null", entry => Plain(entry.Value)),
        ItemList list => list.Select(Plain).ToList(),
        Container when Expanded(value) is var content and not Container => Plain(content),
        _ => Words.Of(value),
    };

    private static object? FromToml(object? value) => value switch
    {
        TomlTable table => new ItemMap(table.Select(entry => ((object?)entry.Key, FromToml(entry.Value)))),
        TomlDateTime time => time.Kind is TomlDateTimeKind.OffsetDateTimeByZ or TomlDateTimeKind.OffsetDateTimeByNumber ? time.DateTime : time.ToString(),
        IEnumerable<object?> items => ItemList.Of(items.Select(FromToml)),
        _ => value,
    };

    private static TomlTable ToToml(ItemMap map)
    {
        var table = new TomlTable();
        foreach ((object? key, object? value) in map.Entries)
            table[Words.Of(key)] = Member(value);
        return table;

        static object Member(object? value) => value is ItemMap inner ? ToToml(inner) : value is ItemList list ? ArrayOf(list) : Plain(value) ?? throw new Misuse("TOML has no nil.");
        static TomlArray ArrayOf(ItemList list) => [.. list.Select(Member)];
    }

    // Left to itself, the library reads 0.1 as a 32-bit float, and writes 2.0 as an integer.
    private sealed class YamlNumbers : INodeDeserializer, IYamlTypeConverter
    {
        public bool Deserialize(IParser reader, Type expectedType, Func<IParser, Type, object?> nestedObjectDeserializer, out object? value, ObjectDeserializer rootDeserializer)
        {
            value = reader.Current is not Scalar { Style: ScalarStyle.Plain, Tag.IsEmpty: true, IsKey: false } scalar ? null
                : BigInteger.TryParse(scalar.Value, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out BigInteger whole) ? whole
                : scalar.Value.AsSpan().ContainsAny(".eE") && double.TryParse(scalar.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? (object)number : null;
            return value is not null && reader.MoveNext();
        }

        public bool Accepts(Type type) => type == typeof(double) || type == typeof(BigInteger);

        public object? ReadYaml(IParser parser, Type type, ObjectDeserializer rootDeserializer) => throw new NotSupportedException();

        public void WriteYaml(IEmitter emitter, object? value, Type type, ObjectSerializer serializer) =>
            emitter.Emit(new Scalar(value switch { double.NaN => ".nan", double.PositiveInfinity => ".inf", double.NegativeInfinity => "-.inf", _ => OpText.Write(value) }));
    }
}
