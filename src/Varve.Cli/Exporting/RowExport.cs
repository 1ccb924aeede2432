using System.Text.RegularExpressions;
using Varve.Cli.Importing;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Exporting;

/// <summary>Writes rows to standard output one at a time, and then says what an import needs to read them back.</summary>
internal sealed partial class RowExport(RowSource source, Terminal terminal)
{
    private readonly List<string> _importOptions = [.. source.ImportOptions];

    public void Write(string format, bool guard)
    {
        _importOptions.AddRange(["--format", format]);
        bool hasOutput = format == "jsonl" ? WriteLines() : WriteTable(format == "tsv" ? '\t' : ',', guard);
        terminal.Out.Flush();
        terminal.Note(hasOutput
            ? $"To import this back, pass {string.Join(' ', _importOptions.Select(ForShell))}."
            : "There is nothing to write, so the output is empty, and an import will refuse it.");
    }

    private static string ForShell(string word) => PlainWord().IsMatch(word) ? word : $"'{word.Replace("'", @"'\''")}'";

    private bool WriteLines()
    {
        bool hasRows = false;
        foreach (Value row in source.Rows)
        {
            terminal.Line(row.ToJson());
            hasRows = true;
        }

        return hasRows;
    }

    // The header needs every column, so the rows are read twice rather than held.
    private bool WriteTable(char separator, bool guard)
    {
        IEnumerable<Value> rows = source.Rows;
        if (!rows.All(StoredRows.HasColumns))
        {
            rows = rows.Select(item => Value.Document((StoredRows.ValueColumn, item)));
            _importOptions.AddRange(["--value", StoredRows.ValueColumn]);
        }

        ExportColumn[] columns = Survey(rows, guard);
        if (columns.Length == 0)
            return false;

        string[] headings = Array.ConvertAll(columns, column => CsvCells.OfText(column.Name, guard));
        terminal.Record(headings, separator);
        _importOptions.AddRange(["--header-line", "1"]);
        if (separator == ',' && headings.Any(heading => heading.AsSpan().ContainsAny(";\t|")))
            _importOptions.AddRange(["--separator", ","]);

        bool resemblesRows = ResemblesRows(headings);
        long emptyRows = 0;
        foreach (Value row in rows)
        {
            string[] cells = Array.ConvertAll(columns, column => column.Write(row.Fields.GetValueOrDefault(column.Name)));
            emptyRows += cells.All(cell => cell.Trim('"', ' ').Length == 0) ? 1 : 0;
            resemblesRows |= ResemblesRows(cells);
            terminal.Record(cells is [""] ? ["\"\""] : cells, separator);
        }

        if (resemblesRows)
            _importOptions.AddRange(["--quote", "\""]);
        AdviseOn(columns, emptyRows, guard);
        return true;

        // An import would suspect a stray quote.
        bool ResemblesRows(string[] cells) => StrayQuotes.ResemblesRows(cells, separator, cells.Length, cells.Length);
    }

    private static ExportColumn[] Survey(IEnumerable<Value> rows, bool guard)
    {
        var columns = new OrderedDictionary<Key, ExportColumn>();
        long count = 0;
        foreach (Value row in rows)
        {
            count++;
            foreach ((Key name, Value cell) in row.FieldSpan)
            {
                if (!columns.TryGetValue(name, out ExportColumn? column))
                    columns[name] = column = new ExportColumn((string)name, guard);
                column.Survey(cell);
            }
        }

        foreach (ExportColumn column in columns.Values)
            column.EndSurvey(count, isAlone: columns.Count == 1);
        return [.. columns.Values];
    }

    private void AdviseOn(ExportColumn[] columns, long emptyRows, bool guard)
    {
        const string Remedy = "--format jsonl keeps everything.";
        _importOptions.AddRange(columns.SelectMany(column => column.ImportOptions));
        if (columns.Any(column => column.NeedsNullOption))
            _importOptions.AddRange(["--null", ""]);
        if (columns.Any(column => column.NeedsQuotedText))
            _importOptions.Add("--quoted-text");
        if (!guard)
            _importOptions.Add("--no-guard");

        foreach (ExportColumn column in columns.Where(
            column => column.IsLossy || column.Name.Length == 0 || column.Name != column.Name.Trim()))
        {
            terminal.Note($"The column '{Labels.Cut(column.Name)}' will not import back exactly as it is. {Remedy}");
        }

        if (emptyRows > 0)
            terminal.Note($"An import will skip {Terminal.Counted(emptyRows, "row")} with only empty cells. {Remedy}");
    }

    [GeneratedRegex(@"^[\w.=-]+\z")]
    private static partial Regex PlainWord();
}
