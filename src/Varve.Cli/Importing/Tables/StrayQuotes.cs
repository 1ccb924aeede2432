using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>Finds rows that have become one cell, between a stray quote and one that happens to end a later cell.</summary>
internal static class StrayQuotes
{
    public static void Check(Table table, char separator, Action<string> note)
    {
        CsvRecord first = table.Header ?? table.Rows[0];
        CsvRecord? record = table.Rows.Prepend(first)
            .FirstOrDefault(row => ResemblesRows(row.Cells, separator, first.Width, first.Cells.Length));
        if (record is null)
            return;

        // Most writers of TSV know no quotes, and most writers of CSV do.
        if (separator == '\t')
        {
            throw new InvalidInputException(
                "A quote here opens a cell of several lines, each of which could be a row. "
                + "If they are rows, pass --quote none; if they are one cell, pass --quote '\"'.", record.Line);
        }

        note($"took the quoted lines from line {record.Line} on as one cell, though each could be a row. "
            + "If they are rows, pass --quote none.");
    }

    /// <summary>Whether a record spans lines that each have as many cells as a row may.</summary>
    public static bool ResemblesRows(string[] cells, char separator, int fewest, int most) =>
        fewest > 1 && cells.Any(HasLines) && WidthsOfLines(cells, separator).All(width => width >= fewest && width <= most);

    private static bool HasLines(string cell) => cell.AsSpan().ContainsAny('\r', '\n');

    // Each cell keeps a quote at both ends, so that only the lines that were empty in the file are passed over.
    private static IEnumerable<int> WidthsOfLines(string[] cells, char separator) =>
        string.Join(separator, cells.Select(cell => HasLines(cell) ? $"\"{cell}\"" : "\"\""))
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Select(line => line.Count(separator) + 1);
}
