using System.Globalization;
using nietras.SeparatedValues;

namespace Varve.Cli.Importing;

/// <summary>A line of cells. A fault is kept, not thrown, since it may only show that the separator was the wrong guess.</summary>
internal sealed record CsvRecord(int Line, string[] Cells, string? Fault)
{
    public int Filled { get; } = Cells.Count(cell => !string.IsNullOrWhiteSpace(cell));
}

/// <summary>Splits text into records, and finds out what separates its cells.</summary>
internal static class CsvRecords
{
    private const int Sample = 200;
    private const string Separators = ",;\t|";

    public static IEnumerable<CsvRecord> Split(string text, char separator)
    {
        using SepReader reader = new Sep(separator).Reader(options => options with { HasHeader = false, DisableColCountCheck = true, CultureInfo = CultureInfo.InvariantCulture })
            .FromText(text);
        for (int line = 1; Next(reader, separator, ref line) is { } record;)
            yield return record;
    }

    /// <summary>The separator under which most lines have the same number of cells; null for a single column.</summary>
    public static char? FindSeparator(string text)
    {
        (char Separator, double Fit)[] fits = [.. Separators.Where(text.Contains).Select(separator => (separator, Fit(text, separator))).Where(fit => fit.Item2 > 0).OrderByDescending(fit => fit.Item2)];
        char[] best = [.. fits.TakeWhile(fit => fit.Fit == fits[0].Fit).Select(fit => fit.Separator)];
        return best switch
        {
            [] => null,
            [char only] => only,
            _ when best.Contains('\t') => '\t',
            _ => throw new InvalidInputException($"The cells could be separated by '{best[0]}' or by '{best[1]}'. Say which, with --separator.", 1),
        };
    }

    private static double Fit(string text, char separator)
    {
        CsvRecord[] records = [.. Split(text, separator).Where(record => record.Filled > 0).Take(Sample)];
        int agreeing = records.Where(record => record.Cells.Length > 1 && record.Fault is null).CountBy(record => record.Cells.Length).Select(width => width.Value).DefaultIfEmpty().Max();

        // One name over lines such as 1,5 is a single column with decimal commas.
        if (separator == ',' && records is [{ Cells.Length: 1 }, ..] && records.Skip(1).All(record => CsvNumbers.LooksNumeric(string.Join(',', record.Cells))))
            return 0;

        // A separator that the first line has is the separator, however ragged the rest.
        return records.Length > 0 && (agreeing * 2 >= records.Length || records[0].Cells.Length > 1) ? (agreeing + 0.5) / records.Length : 0;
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
        var record = new CsvRecord(line, cells, fault);
        line += 1 + row.Span.Count('\n') + row.Span.Count('\r') - row.Span.Count("\r\n");
        return record;
    }

    // Sep takes any quote to open a quoted run, so a stray one would silently swallow the cells after it.
    private static string Unquote(ReadOnlySpan<char> cell, char separator, ref string? fault)
    {
        if (cell.Trim(' ') is ['"', .. var inside, '"'] && inside.ToString() is var quoted && !quoted.Replace("\"\"", "").Contains('"'))
            return quoted.Replace("\"\"", "\"");
        if (cell.TrimStart(' ').StartsWith('"') || cell.ContainsAny(separator, '\n', '\r'))
            fault ??= $"A quote in the cell '{Shown.Cut(cell.ToString().ReplaceLineEndings(" "))}' is not closed or not doubled. Put the whole cell in quotes, and double each quote inside it.";
        return cell.ToString();
    }
}
