using System.Text.RegularExpressions;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Exporting;

/// <summary>Writes rows to standard output one at a time, and then says what an import needs to read them back.</summary>
internal sealed partial class RowExport(RowSource source, Terminal terminal)
{
    private readonly List<string> _importOptions = [.. source.ImportOptions];

    public void Write(string format, bool guard)
    {
        if (format == "jsonl")
            WriteLines();
        else
            WriteTable(format == "tsv" ? '\t' : ',', guard);

        terminal.Out.Flush();
        if (_importOptions.Count > 0)
            terminal.Note($"To import this back, pass {string.Join(' ', _importOptions.Select(ForShell))}.");
    }

    private static string ForShell(string word) => PlainWord().IsMatch(word) ? word : $"'{word.Replace("'", @"'\''")}'";

    private void WriteLines()
    {
        long rows = 0;
        bool startsWithScalar = false;
        foreach (Value row in source.Rows)
        {
            string json = row.ToJson();
            startsWithScalar |= rows++ == 0 && json is not ['{' or '[', ..];
            terminal.Line(json);
        }

        // Such a file does not show that it is JSON Lines.
        if (rows == 1 || startsWithScalar)
            _importOptions.AddRange(["--format", "jsonl"]);
    }

    // The header needs every column, so the rows are read twice rather than held.
    private void WriteTable(char separator, bool guard)
    {
        IEnumerable<Value> rows = source.Rows;
        if (!rows.All(StoredRows.HasColumns))
        {
            rows = rows.Select(item => Value.Document((StoredRows.ValueColumn, item)));
            _importOptions.AddRange(["--value", StoredRows.ValueColumn]);
        }

        ExportColumn[] columns = Survey(rows, guard);
        if (columns.Length == 0)
            return;

        terminal.Record(columns.Select(column => CsvCells.OfText(column.Name, guard)), separator);
        long emptyRows = 0;
        foreach (Value row in rows)
        {
            string[] cells = Array.ConvertAll(columns, column => column.Write(row.Fields.GetValueOrDefault(column.Name)));
            emptyRows += cells.All(cell => cell.Trim('"', ' ').Length == 0) ? 1 : 0;
            terminal.Record(cells is [""] ? ["\"\""] : cells, separator);
        }

        AdviseOn(columns, emptyRows, guard);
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
        if (columns.All(column => Importing.NumberText.LooksNumeric(column.Name)))
            _importOptions.AddRange(["--header-line", "1"]);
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
