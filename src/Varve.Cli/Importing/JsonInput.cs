using System.Text;
using System.Text.Json;

namespace Varve.Cli.Importing;

/// <summary>Reads a state export, an object, an array of rows, or JSON Lines.</summary>
internal static class JsonInput
{
    /// <summary>A CSV header may begin with a bracket too, as in <c>[id],[name]</c>.</summary>
    public static bool Resembles(string text, string extension)
    {
        ReadOnlySpan<char> start = text.AsSpan().TrimStart();
        if (start is ['/', '/' or '*', ..])
            return extension is not (".csv" or ".tsv");
        if (start is not ['{' or '[', ..])
            return extension is ".json" or ".jsonl" or ".ndjson" && (!start.ContainsAny(",;\t") || StartsWithValue(start));
        return extension is not (".csv" or ".tsv") || start[1..].TrimStart() is ['"' or '{' or '[' or ']' or '}', ..];
    }

    /// <summary>Gives what the text holds, and the name of its form.</summary>
    public static (InputFile File, string Form) Read(string text, ImportOptions options, bool oneObjectIsARow)
    {
        // JSON holds no raw line ends but between tokens. A mark in mid-file comes of joining files.
        byte[] bytes = Encoding.UTF8.GetBytes(text.Replace("\r\n", "\n").Replace('\r', '\n').Replace("\n\uFEFF", "\n"));
        if (options is { Plain: false, Format: not InputFormat.Jsonl } && IsState(bytes))
            return (new InputFile.State(StateParser.Parse(bytes)), "a state export");
        try
        {
            return Read(bytes, options, oneObjectIsARow);
        }
        catch (InvalidInputException error) when (error.InnerException is not JsonException && !options.Plain)
        {
            Read(bytes, options with { Plain = true }, oneObjectIsARow);
            throw new InvalidInputException(
                $"{error.Problem} To store the JSON as it is written, pass --plain.", error.Line, error);
        }
    }

    private static (InputFile File, string Form) Read(byte[] bytes, ImportOptions options, bool oneObjectIsARow)
    {
        var json = new JsonNotationReader(bytes, manyValues: true, options.Plain);
        if (!json.Next())
            throw new InvalidInputException("The file holds no JSON, so there is nothing to import.");
        if (options.Format != InputFormat.Jsonl)
        {
            (InputFile File, string Form)? whole = ReadWhole(ref json, new LineCounter(bytes), oneObjectIsARow);
            if (whole is not null && !json.Next())
                return whole.Value;
        }

        // More followed the first value, so each is a row.
        var rows = new List<InputRow>();
        var lines = new LineCounter(bytes);
        for (json = new JsonNotationReader(bytes, manyValues: true, options.Plain); json.Next();)
            rows.Add(ReadRow(ref json, lines));
        return options.Format == InputFormat.Json && rows is [_, var second, ..]
            ? throw new InvalidInputException(
                "More follows the first value. If each is a row, pass --format jsonl.", second.Line)
            : (new InputFile.Rows(rows), "JSON Lines");
    }

    private static (InputFile File, string Form)? ReadWhole(
        ref JsonNotationReader json, LineCounter lines, bool oneObjectIsARow)
    {
        if (json.Token == JsonTokenType.StartArray)
        {
            var rows = new List<InputRow>();
            while (json.NextItem())
                rows.Add(ReadRow(ref json, lines));
            return (new InputFile.Rows(rows), "a JSON array");
        }

        return json.Token == JsonTokenType.StartObject && !oneObjectIsARow && json.ReadFields(out _) is { } fields
            ? (new InputFile.Fields(fields), "a JSON object")
            : null;
    }

    private static bool StartsWithValue(ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAny('\r', '\n');
        try
        {
            Value.ParseJson((end < 0 ? text : text[..end]).ToString());
            return true;
        }
        catch (InvalidInputException)
        {
            return false;
        }
    }

    private static InputRow ReadRow(ref JsonNotationReader json, LineCounter lines)
    {
        long line = lines.At(json.Position);
        try
        {
            return new InputRow(json.ReadValue(), line);
        }
        catch (InvalidInputException error) when (error.Line > line)
        {
            throw new InvalidInputException($"{error.Problem} The row begins on line {line}.", error.Line, error);
        }
    }

    private static bool IsState(byte[] bytes)
    {
        var json = new JsonNotationReader(bytes, manyValues: true);
        if (!json.Next() || json.Token != JsonTokenType.StartObject)
            return false;
        while (json.NextProperty(out string name))
        {
            if (name == "format" && json.Token == JsonTokenType.String)
                return ((string)json.ReadValue()).StartsWith("varve-state/", StringComparison.Ordinal);
            json.SkipValue();
        }

        return false;
    }

    private sealed class LineCounter(byte[] text)
    {
        private int _counted;
        private long _line = 1;

        public long At(long position)
        {
            _line += text.AsSpan(_counted..(int)position).Count((byte)'\n');
            _counted = (int)position;
            return _line;
        }
    }
}
