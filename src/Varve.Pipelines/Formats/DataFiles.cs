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

    public static object? Read(string path, byte[] bytes)
    {
        try
        {
            return FormatOf(path) switch
            {
                "image" => bytes,
                "json" => Json.Read(TextOf(bytes)),
                "jsonl" => ItemList.Of(TextOf(bytes).Replace("\r\n", "\n").Split('\n', '\r').Select((line, i) => (Text: line.TrimStart('\uFEFF'), Number: i + 1)).Where(line => !string.IsNullOrWhiteSpace(line.Text)).Select(ReadLine)),
                "yaml" => Data.From(new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().WithDuplicateKeyChecking().WithNodeDeserializer(new YamlNumbers(), place => place.OnTop()).Build().Deserialize<object?>(TextOf(bytes))),
                "toml" => FromToml(TomlSerializer.Deserialize<TomlTable>(TextOf(bytes))),
                _ => ReadRows(TextOf(bytes)),
            };
        }
        catch (Exception error) when (error is YamlException or TomlException)
        {
            throw new InvalidInputException(error.Message.ReplaceLineEndings(" ").Trim(), (error as YamlException)?.Start.Line, error);
        }
    }

    public static byte[] Write(string path, object? content) => FormatOf(path) is var format && format == "image" ? Call.As<byte[]>(content, "an image's bytes") : Encoding.UTF8.GetBytes(format switch
    {
        "json" => Json.Write(content) + "\n",
        "jsonl" => string.Concat(Call.As<ItemList>(content, "a list of rows").Select(row => Json.Write(row) + "\n")),
        "yaml" => new SerializerBuilder().WithQuotingNecessaryStrings().WithTypeConverter(new YamlNumbers()).DisableAliases().Build().Serialize(Plain(content)),
        "toml" => TomlSerializer.Serialize(ToToml(Call.As<ItemMap>(content, "a dictionary"))),
        _ => WriteRows([.. Call.As<ItemList>(content, "a list of rows").Select(row => Call.As<ItemMap>(row, "each row to be a dictionary"))], format == "tsv" ? '\t' : ','),
    });

    private static string FormatOf(string path) => Path.GetExtension(path).TrimStart('.').ToLowerInvariant() switch
    {
        "png" or "jpg" or "jpeg" or "gif" or "webp" => "image",
        "yml" => "yaml",
        "ndjson" => "jsonl",
        var format => format is "json" or "jsonl" or "yaml" or "toml" or "csv" or "tsv" ? format : throw new Misuse($"It knows {Known}, and '{Path.GetFileName(path)}' is none of them."),
    };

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

    // Every cell is text, and the first line is the header. The import command is the one that guesses.
    private static ItemList ReadRows(string text)
    {
        const string Remedy = "'varve import' reads more kinds of table.";
        string first = text.TrimStart().Split(['\r', '\n'], 2)[0];
        List<CsvRecord> records = [.. CsvRecords.Split(text, ",;\t".MaxBy(separator => first.Split('"').Where((_, i) => i % 2 == 0).Sum(part => part.Count(separator)))).Where(record => !record.IsBlank)];
        if (records.Find(record => record.Fault is not null || record.Cells.Length != records[0].Cells.Length) is { } wrong)
            throw new InvalidInputException(wrong.Fault ?? $"The row has {wrong.Cells.Length} cells, and the header has {records[0].Cells.Length}. {Remedy}", wrong.Line);
        if (records is [var header, ..] && header.Cells.Distinct().Count() < header.Cells.Length)
            throw new InvalidInputException($"Each column needs a name of its own. {Remedy}", header.Line);
        return ItemList.Of(records.Skip(1).Select(row => new ItemMap(records[0].Cells.Zip(row.Cells, (name, cell) => ((object?)name, (object?)cell)))));
    }

    private static string WriteRows(List<ItemMap> rows, char separator)
    {
        object?[] columns = [.. rows.SelectMany(row => row.Keys).Distinct(Equality.Comparer)];
        IEnumerable<IEnumerable<object?>> lines = rows.Select(row => columns.Select(column => row.GetValueOrDefault(column))).Prepend(columns);
        return rows.Count == 0 ? "" : string.Concat(lines.Select(cells => string.Join(separator, cells.Select(Quoted)) + "\n"));

        // Whatever could be taken for a separator, or for a blank line, goes in quotes.
        static string Quoted(object? cell) => (cell is null ? "" : Words.Of(cell)) is var text && (text.Trim().Length == 0 || text.Any(",;\t\"\r\n".Contains)) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }

    private static object? Plain(object? value) => value switch
    {
        null or string or bool or long or double or BigInteger => value,
        ItemMap map => map.Entries.ToDictionary(entry => Plain(entry.Key) ?? "null", entry => Plain(entry.Value)),
        ItemList list => list.Select(Plain).ToList(),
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
