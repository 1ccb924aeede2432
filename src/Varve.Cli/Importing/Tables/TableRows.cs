using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>
/// Makes a document of each row of a table: it checks their lengths, names the columns, and has each one read.
/// </summary>
internal static class TableRows
{
    public static InputFile Read(Table table, ImportOptions options, Action<string> note)
    {
        CsvRecord first = table.Header ?? table.Rows[0];
        int width = table.Header?.Width ?? (table.IsTyped ? table.Rows.Max(row => row.Width) : first.Cells.Length);
        foreach (CsvRecord record in table.Rows.Prepend(first))
            Check(record, table, width);
        CheckRepeatedHeader(table, options, note);

        string[] headings = Headings(table, width, options);
        bool isGremlin = GremlinImport.Fits(headings, options);
        List<TableColumn> columns = Named(headings, table, options, renames: !isGremlin, note)
            .ConvertAll(column => column with { Type = TypeOf(column.Name, isGremlin, options) });

        Value[][] values = new ColumnReader(table, columns, options, note).ReadAll();
        IEnumerable<InputRow> rows = table.Rows.Select((row, r) => new InputRow(
            Value.OwningDocument([.. columns.Select((column, c) => KeyValuePair.Create((Key)column.Name, values[c][r]))]),
            row.Line));
        InputFile file = isGremlin ? new InputFile.Gremlin(rows) : new InputFile.Rows(rows);
        return file with { Columns = columns.ConvertAll(column => column.Name) };
    }

    private static ColumnType? TypeOf(string column, bool isGremlin, ImportOptions options) =>
        options.Types.GetValueOrDefault(column)
        ?? (isGremlin ? GremlinColumn.Parse(column).Type : options.ModelTypes.GetValueOrDefault(column))
        ?? (options.AllText ? ColumnType.Text : null);

    private static string[] Headings(Table table, int width, ImportOptions options)
    {
        if (options.Names is { } names)
        {
            return names.Length == width
                ? names
                : throw new InvalidInputException(
                    $"The table has {Terminal.Counted(width, "column")}, and --columns names {names.Length}.");
        }

        return table.Header is { } header
            ? [.. header.Cells.Select(cell => options.Guard ? FormulaGuard.Off(cell.Trim()) : cell.Trim())]
            : [.. Enumerable.Range(1, width).Select(number => $"column{number}")];
    }

    private static List<TableColumn> Named(
        string[] headings, Table table, ImportOptions options, bool renames, Action<string> note)
    {
        // A header written "a, b, c" shows that the spaces are layout.
        CsvRecord first = table.Header ?? table.Rows[0];
        bool padded = !table.IsTyped && first.Width > 1 && first.Cells[1..first.Width].All(cell => cell.StartsWith(' '));
        HashSet<string> bareMarkers = BareMarkers(table, options);
        HashSet<string> inHeader = [.. headings];
        HashSet<string> taken = [];
        var columns = new List<TableColumn>();
        foreach ((int index, string heading) in headings.Index())
        {
            Cell[] cells = [.. table.Rows.Select(row => CellAt(row, index, padded, bareMarkers, options))];
            if (heading.Length == 0 && cells.All(cell => cell.IsEmpty))
                continue;

            string stem = heading.Length > 0 ? heading : $"column{index + 1}";
            string name = stem;
            for (int number = 2; taken.Contains(name) || (name != heading && inHeader.Contains(name)); number++)
                name = $"{stem}_{number}";
            taken.Add(name);
            columns.Add(new TableColumn(name, cells));

            if (heading.Length == 0)
            {
                note($"a column has no name on line {first.Line}, so it is '{name}'. "
                    + "If the names are on another line, pass --header-line.");
            }
            else if (name != heading)
            {
                if (!renames)
                    throw new InvalidInputException($"Two columns are named '{heading}'. Rename one.", first.Line);
                note($"renamed column {index + 1} to '{name}', since an earlier one is '{heading}' too. "
                    + "To choose the names, pass --columns.");
            }
        }

        return columns;
    }

    // R writes a missing value as NA, and Namibia as "NA".
    private static HashSet<string> BareMarkers(Table table, ImportOptions options) =>
        table.IsTyped || options.NullMarkers.Count == 0
            ? []
            : [.. table.Rows.SelectMany(row => row.Cells.Where((_, i) => !row.Quoted[i])).Select(cell => cell.Trim())
                .Where(options.NullMarkers.Contains)];

    private static Cell CellAt(CsvRecord row, int index, bool padded, HashSet<string> bareMarkers, ImportOptions options)
    {
        bool isQuoted = row.Quoted.ElementAtOrDefault(index);
        string text = index < row.Cells.Length ? row.Cells[index] : "";
        bool isBlankText = string.IsNullOrWhiteSpace(text) && isQuoted && row.Quoted.Contains(false);
        bool isMarkedAsText = isQuoted && bareMarkers.Contains(text.Trim());
        bool isMissing = options.NullMarkers.Contains(text.Trim()) && !isBlankText && !isMarkedAsText;
        return new Cell(padded && !isQuoted ? text.Trim(' ') : text, isQuoted, row.Line, isMissing);
    }

    private static void Check(CsvRecord record, Table table, int width)
    {
        CsvRecord first = table.Header ?? table.Rows[0];
        bool isHeader = table.Header is not null;
        if (record.Fault is { } fault)
        {
            throw new InvalidInputException(
                $"{fault} If quotes are only text in this file, pass --quote none.", record.Line);
        }

        if (record.Cells.Length < width || record.Width > first.Cells.Length)
        {
            string remedy = isHeader
                ? "if that is not the header, pass --header-line"
                : "if the table starts lower, pass --skip";
            if (table.Rows is [_, .., var last] && last.Line == record.Line)
                remedy = "if it is a footnote, pass --footer 1";
            throw new InvalidInputException(
                $"The row has {Terminal.Counted(record.Cells.Length, "cell")}, and {(isHeader ? "the header" : "the row")} "
                + $"on line {first.Line} has {width}. Mend or remove the row; or {remedy}.", record.Line);
        }
    }

    private static void CheckRepeatedHeader(Table table, ImportOptions options, Action<string> note)
    {
        if (table.Header is not { Width: > 1 } header
            || table.Rows.Find(row => row.Cells.Select(cell => cell.TrimStart('\uFEFF')).SequenceEqual(header.Cells))
                is not { } repeat)
        {
            return;
        }

        if (!options.IsHeaderGiven)
        {
            throw new InvalidInputException(
                "The header appears again, as when files are joined. Remove this line, or import the files side by side; "
                + $"or if it is data, pass --header-line {header.Line}.", repeat.Line);
        }

        note($"took line {repeat.Line} as a row, though it repeats the header. If files were joined, remove it.");
    }
}
