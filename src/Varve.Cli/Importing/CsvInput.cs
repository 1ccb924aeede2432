using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>Reads CSV as people save it: it finds the separator and the header, and makes each row a document.</summary>
internal static class CsvInput
{
    public static (string[] Columns, List<InputRow> Rows) Read(string text, ImportOptions options, Action<string> note)
    {
        // Excel's own way to name the separator. Its line is kept, blank, so that the others keep their numbers.
        char? separator = options.Separator;
        if (text.AsSpan().TrimStart('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', '\t' or (>= ' ' and <= '~'), '"' or '\r' or '\n', ..] hint && text.IndexOfAny(['\r', '\n']) is > 0 and int end)
            (separator, text) = (separator ?? hint[4], text[end..]);
        if (options.HeaderLine is { } headerLine)
            text = BlankLinesAbove(text, headerLine);

        separator = separator == ImportOptions.NoSeparator ? null : separator ?? CsvSeparator.Find(text);
        List<CsvRecord> records = [.. CsvRecords.Split(text, separator ?? UnusedSeparator(text))];
        int headerAt = options.HeaderLine is null ? FindHeader(records) : records.FindIndex(record => record.Filled > 0);
        if (headerAt < 0)
            throw new InvalidInputException("The file has no header line, so there is nothing to import.");

        CsvRecord header = records[headerAt];
        if (options.HeaderLine is null && header.Cells.All(cell => string.IsNullOrWhiteSpace(cell) || CsvNumbers.LooksNumeric(cell)))
            throw new InvalidInputException($"This line holds only numbers, so it does not look like a header. Add one; or if it is one, pass --header-line {header.Line}.", header.Line);
        if (options.Separator is null && CouldBeOneColumn(records, headerAt))
            throw new InvalidInputException($"'{records[0].Cells[0]}' could be a title, or the name of the only column. Pass --header-line 2 for the first, or --separator none for the second.", 1);
        if (records.Take(headerAt).FirstOrDefault(record => record.Filled > 0) is { } title)
            note($"took line {header.Line} as the header, and skipped '{Labels.Cut(title.Cells.First(cell => !string.IsNullOrWhiteSpace(cell)))}' above it. If that is wrong, pass --header-line.");
        return ([.. header.Cells.Select(cell => cell.Trim())], ToDocuments(header, [.. records.Skip(headerAt + 1).Where(record => record.Filled > 0)], separator, options, note));
    }

    // One bare word directly above lines of text alone, of which the first looks no more like a header than the rest.
    private static bool CouldBeOneColumn(List<CsvRecord> records, int headerAt) =>
        headerAt == 1 && records[0] is { Filled: 1, Cells: [string word] } && !word.Trim().Contains(' ') && !records.Skip(2).SelectMany(record => record.Cells).Any(CsvNumbers.LooksNumeric);

    private static char UnusedSeparator(string text) => "\t|;,~^`".FirstOrDefault(candidate => !text.Contains(candidate), '\t');

    private static string BlankLinesAbove(string text, int line)
    {
        int start = 0;
        for (int passed = 1; passed < line; passed++)
        {
            int end = text.IndexOfAny(['\r', '\n'], start);
            start = end < 0 ? throw new InvalidInputException($"The file has no line {line} to take as the header.") : end + (text.AsSpan(end).StartsWith("\r\n") ? 2 : 1);
        }

        return new string('\n', Math.Max(line - 1, 0)) + text[start..];
    }

    // A title has one cell where the table has several. A narrower line also counts if it is a comment, or stands apart.
    private static int FindHeader(List<CsvRecord> records)
    {
        int width = records.Where(record => record.Filled > 0).Take(200).Select(record => Array.FindLastIndex(record.Cells, cell => !string.IsNullOrWhiteSpace(cell)) + 1)
            .CountBy(cells => cells).OrderByDescending(count => count.Value).ThenByDescending(count => count.Key).Select(count => count.Key).FirstOrDefault();
        int first = records.FindIndex(record => record.Filled > 0);
        for (int i = first; i >= 0 && i < records.Count - 1 && width > 1; i++)
        {
            CsvRecord record = records[i];
            bool isTitle = record.Filled == 0
                || (record.Filled == 1 && !string.IsNullOrWhiteSpace(record.Cells[0]))
                || (record.Filled != width && record.Cells[0].StartsWith("# ", StringComparison.Ordinal))
                || (record.Filled < width && !string.IsNullOrWhiteSpace(record.Cells[0]) && records[i + 1].Filled == 0);
            if (!isTitle)
                return i;
        }

        return first;
    }

    private static List<InputRow> ToDocuments(CsvRecord header, List<CsvRecord> rows, char? separator, ImportOptions options, Action<string> note)
    {
        int named = Array.FindLastIndex(header.Cells, cell => !string.IsNullOrWhiteSpace(cell)) + 1;
        foreach (CsvRecord record in rows.Prepend(header))
            Check(record, header, named);

        // A header written "a, b, c" shows that the spaces are layout.
        bool padded = named > 1 && header.Cells[1..named].All(cell => cell.StartsWith(' '));
        CsvColumn[] columns =
        [
            .. header.Cells.Select((name, i) => new CsvColumn(name.Trim(), [.. rows.Select(row => i >= row.Cells.Length ? "" : padded ? row.Cells[i].Trim(' ') : row.Cells[i])]))
                .Select((column, i) => column.Name.Length > 0 ? column : column.Cells.All(string.IsNullOrWhiteSpace) ? null : column with { Name = $"column{i + 1}" })
                .OfType<CsvColumn>(),
        ];
        if (columns.CountBy(column => column.Name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw new InvalidInputException($"Two columns are named '{repeated}'. Rename one.", header.Line);

        if (Array.Find(columns, column => !header.Cells.Any(cell => cell.Trim() == column.Name)) is { } unnamed)
            note($"a column has no name on line {header.Line}, so it is '{unnamed.Name}'. If the names are on another line, pass --header-line.");

        var numbers = new CsvNumbers(columns, [.. rows.Select(row => row.Line)], separator, options, note);
        Value[][] values = [.. columns.Select(column => (options.AllText || GremlinImport.Fits(header.Cells.Select(cell => cell.Trim()), options) ? null : numbers.TryRead(column)) ?? [.. column.Cells.Select(cell => (Value)cell)])];
        return [.. rows.Select((row, r) => new InputRow(Value.OwningDocument([.. columns.Select((column, c) => KeyValuePair.Create((Key)column.Name, values[c][r]))]), row.Line))];
    }

    private static void Check(CsvRecord record, CsvRecord header, int named)
    {
        if (record.Fault is { } fault)
            throw new InvalidInputException(fault, record.Line);
        if (record.Cells.Length < named || record.Cells.Skip(header.Cells.Length).Any(cell => !string.IsNullOrWhiteSpace(cell)))
        {
            throw new InvalidInputException(
                $"The row has {Terminal.Counted(record.Cells.Length, "cell")}, and the header on line {header.Line} has {named}. Mend or remove the row; or if that is not the header, pass --header-line.",
                record.Line);
        }

        if (record != header && named > 1 && record.Cells.Select(cell => cell.TrimStart('\uFEFF')).SequenceEqual(header.Cells))
            throw new InvalidInputException("The header appears again, as when files are joined. Remove this line, or import the files side by side.", record.Line);
    }
}
