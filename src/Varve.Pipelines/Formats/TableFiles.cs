namespace Varve.Pipelines;

/// <summary>
/// Rows as CSV and TSV. Every cell is read as text, under a header on the first line: it is the command that guesses.
/// </summary>
internal static class TableFiles
{
    private const string Remedy = "'varve import' reads more kinds of table.";

    public static ItemList Read(string text, bool guard)
    {
        char separator = CsvRecords.TakeSeparatorLine(ref text) ?? SeparatorOf(text);
        List<CsvRecord> records =
            [.. CsvRecords.Split(text, new CsvDialect(separator))
                .Where(record => record.Filled > 0 || record.Quoted.Contains(true))];
        if (records is not [var header, ..])
            return ItemList.None;

        Check(header, records);

        // A header written "a, b, c" shows that the spaces are layout. A separator that ends every line makes no column.
        bool padded = header.Width > 1
            && Enumerable.Range(1, header.Width - 1).All(i => !header.Quoted[i] && header.Cells[i].StartsWith(' '));
        int width = header.Quoted[^1] ? header.Cells.Length : records.Max(record => record.Width);
        string[] names = Texts(header, trims: true);
        if (names.Distinct().Count() < names.Length)
            throw new InvalidInputException($"Each column needs a name of its own. {Remedy}", header.Line);
        return ItemList.Of(records.Skip(1).Select(row =>
            new ItemMap(names.Zip(Texts(row, padded), (name, cell) => ((object?)name, (object?)cell)))));

        string[] Texts(CsvRecord record, bool trims) =>
        [
            .. record.Cells.Take(width)
                .Select((cell, i) => trims && !record.Quoted[i] ? cell.Trim(' ') : cell)
                .Select(cell => guard ? FormulaGuard.Off(cell) : cell),
        ];
    }

    public static string Write(IEnumerable<object?> items, char separator, bool guard)
    {
        List<ItemMap> rows = [.. items.Select(RowOf)];
        object?[] columns = [.. rows.SelectMany(row => row.Keys).Distinct(Equality.Comparer)];
        IEnumerable<IEnumerable<object?>> lines =
            rows.Select(row => columns.Select(column => row.GetValueOrDefault(column))).Prepend(columns);
        return rows.Count == 0
            ? ""
            : string.Concat(lines.Select(cells => string.Join(separator, cells.Select(cell => CellOf(cell, guard))) + "\n"));
    }

    private static char SeparatorOf(string text)
    {
        string first = text.TrimStart().Split(['\r', '\n'], 2)[0];
        string unquoted = string.Concat(first.Split('"').Where((_, i) => i % 2 == 0));
        return ",;\t".MaxBy(separator => unquoted.Count(separator));
    }

    private static void Check(CsvRecord header, List<CsvRecord> records)
    {
        if (!header.Quoted[0] && header.Cells[0].StartsWith("# ", StringComparison.Ordinal))
        {
            throw new InvalidInputException(
                $"This looks like a comment, and the header must come first. {Remedy}", header.Line);
        }

        foreach (CsvRecord record in records)
        {
            if (record.Fault is { } fault)
                throw new InvalidInputException(fault, record.Line);
            if (record.Cells.Length != header.Cells.Length)
            {
                throw new InvalidInputException(
                    $"The row has {record.Cells.Length} cells, and the header has {header.Cells.Length}. {Remedy}",
                    record.Line);
            }
        }
    }

    private static ItemMap RowOf(object? item) =>
        item is Graphs.Atom atom ? Traversal.FieldsOf(atom)
        : item is ItemMap or KeyMap ? new ItemMap(Records.EntriesOf(item)!)
        : throw Misuse.Needs("each row to be a dictionary", item);

    private static string CellOf(object? cell, bool guard) => cell switch
    {
        _ when Numbers.Is(cell) && cell is not double => Words.Of(cell),
        double number when double.IsFinite(number) => Words.Of(cell),
        ItemList or ItemMap or Container => CsvCells.OfText(Json.Write(cell), guard),
        _ => CsvCells.OfText(cell is null ? "" : Words.Of(cell), guard),
    };
}
