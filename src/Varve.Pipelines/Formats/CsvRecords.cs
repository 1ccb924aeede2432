using System.Globalization;
using nietras.SeparatedValues;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>A line of cells. A fault is kept, not thrown, since it may only show that the separator was the wrong guess.</summary>
internal sealed record CsvRecord(int Line, string[] Cells, string? Fault)
{
    /// <summary>Whether the line has nothing on it, not even an empty cell.</summary>
    public bool IsBlank { get; init; }

    public int Filled { get; } = Cells.Count(cell => !string.IsNullOrWhiteSpace(cell));
}

/// <summary>Splits text into records.</summary>
internal static class CsvRecords
{
    public static IEnumerable<CsvRecord> Split(string text, char separator)
    {
        using SepReader reader = new Sep(separator).Reader(options => options with { HasHeader = false, DisableColCountCheck = true, CultureInfo = CultureInfo.InvariantCulture })
            .FromText(text);
        for (int line = 1; Next(reader, separator, ref line) is { } record;)
            yield return record;
    }

    private static CsvRecord? Next(SepReader reader, char separator, ref int line)
    {
        try
        {
            if (!reader.MoveNext())
                return null;
        }
        catch (NotSupportedException error)
        {
            throw new InvalidInputException("The row is longer than 16 million characters. Look for a quote that is never closed.", line, error);
        }

        SepReader.Row row = reader.Current;
        string[] cells = new string[row.ColCount];
        string? fault = null;
        for (int i = 0; i < cells.Length; i++)
            cells[i] = Unquote(row[i].Span, separator, ref fault);

        // Sep's own line numbers are one too high for the first row of a file read without a header.
        var record = new CsvRecord(line, cells, fault) { IsBlank = row.Span.Trim(' ').IsEmpty };
        line += 1 + row.Span.Count('\n') + row.Span.Count('\r') - row.Span.Count("\r\n");
        return record;
    }

    // Sep takes any quote to open a quoted run, so a stray one would silently swallow the cells after it.
    private static string Unquote(ReadOnlySpan<char> cell, char separator, ref string? fault)
    {
        if (cell.Trim(' ') is ['"', .. var inside, '"'] && inside.ToString() is var quoted && !quoted.Replace("\"\"", "").Contains('"'))
            return quoted.Replace("\"\"", "\"");
        if (cell.TrimStart(' ').StartsWith('"') || cell.ContainsAny(separator, '\n', '\r'))
            fault ??= $"A quote in the cell '{Labels.Cut(cell.ToString().ReplaceLineEndings(" "))}' is not closed or not doubled. Put the whole cell in quotes, and double each quote inside it.";
        return cell.ToString();
    }
}
