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
            return extension is ".json" or ".jsonl" or ".ndjson" && !start.ContainsAny(",;\t");
        return extension is not (".csv" or ".tsv") || start[1..].TrimStart() is ['"' or '{' or '[' or ']' or '}', ..];
    }

    public static InputFile Read(string text, bool oneObjectIsARow)
    {
        // JSON holds no raw line ends but between tokens. A mark in mid-file comes of joining files.
        byte[] bytes = Encoding.UTF8.GetBytes(text.Replace("\r\n", "\n").Replace('\r', '\n').Replace("\n\uFEFF", "\n"));
        if (IsState(bytes))
            return new InputFile.State(StateParser.Parse(bytes));

        var json = new JsonNotationReader(bytes, manyValues: true);
        var rows = new List<InputRow>();
        var lines = new LineCounter(bytes);
        if (!json.Next())
            throw new InvalidInputException("The file holds no JSON, so there is nothing to import.");
        if (json.Token == JsonTokenType.StartArray)
        {
            while (json.NextItem())
                rows.Add(ReadRow(ref json, lines));
            if (!json.Next())
                return new InputFile.Rows(rows);
        }
        else if (json.Token == JsonTokenType.StartObject && !oneObjectIsARow && json.ReadFields(out _) is { } fields && !json.Next())
        {
            return new InputFile.Fields(fields);
        }

        // More followed the first value, so each is a row.
        (rows, lines) = ([], new LineCounter(bytes));
        for (json = new JsonNotationReader(bytes, manyValues: true); json.Next();)
            rows.Add(ReadRow(ref json, lines));
        return new InputFile.Rows(rows);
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
