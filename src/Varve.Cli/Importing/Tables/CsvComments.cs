using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>Finds the comments in CSV. A header may begin with <c>#</c> too, and so may a colour or a rank.</summary>
internal sealed class CsvComments
{
    private readonly string _text;
    private readonly List<(int Line, string Text)> _leading = [];

    /// <param name="text">The file.</param>
    /// <param name="hasLeading">False if the user has said where the table starts.</param>
    public CsvComments(string text, bool hasLeading)
    {
        _text = text;
        using var lines = new StringReader(text);
        string? line = lines.ReadLine();
        for (int number = 1; hasLeading && line is not null && (IsMarked(line) || string.IsNullOrWhiteSpace(line)); number++)
        {
            if (IsMarked(line))
                _leading.Add((number, line));
            line = lines.ReadLine();
        }

        // With nothing below them, they are the table.
        if (line is null)
            _leading.Clear();
        Rest = _leading.Count == 0 ? text : CsvInput.WithBlankLines(text, _leading[^1].Line);
    }

    /// <summary>The text below the lines that may be comments.</summary>
    public string Rest { get; }

    public List<CsvRecord> Records(CsvDialect dialect, bool hasHeader, Action<string> note)
    {
        List<CsvRecord> records = [.. CsvRecords.Split(Rest, dialect)];
        List<(int Line, string Text)> comments = [.. _leading];
        int belonging = comments.AsEnumerable().Reverse()
            .TakeWhile(comment => IsRecord(comment.Text, dialect, records, hasHeader)).Count();
        if (belonging > 0)
        {
            // Of comments that all fit the table, only the last can be its header.
            int kept = IsSpaced(comments[^1].Text) ? 1 : belonging;
            records = [.. CsvRecords.Split(CsvInput.WithBlankLines(_text, comments[^kept].Line - 1), dialect)];
            comments.RemoveRange(comments.Count - kept, kept);
        }

        bool hasComments = comments.Count > 0;
        int width = TableHeader.WidthOf(records);
        int first = records.FindIndex(record => record.Filled > 0);
        HashSet<int> later = [.. records.Skip(first + 1).Where(record => IsLaterComment(record, width, hasComments))
            .Select(record => record.Line)];
        comments.AddRange(
            records.Where(record => later.Contains(record.Line)).Select(record => (record.Line, record.Cells[0])));
        records.RemoveAll(record => later.Contains(record.Line));
        if (comments is [var (line, text), ..])
        {
            note($"skipped {Terminal.Counted(comments.Count, "comment")}, "
                + $"starting with '{Labels.Cut(text)}' on line {line}. "
                + "If that is data, pass --comment none.");
        }

        return records;
    }

    private static bool IsMarked(string line) => line.StartsWith('#') || line.StartsWith("// ", StringComparison.Ordinal);

    private static bool IsSpaced(string line) => line is "#" or ['#', ' ' or '#', ..] or ['/', '/', ' ', ..];

    private static bool IsRecord(string line, CsvDialect dialect, List<CsvRecord> below, bool hasHeader)
    {
        CsvRecord record = CsvRecords.Split(line, dialect).First();
        List<CsvRecord> rows = [.. below.Where(row => row.Filled > 0).Take(TableHeader.Sample)];
        if (rows.Count == 0 || record.Fault is not null || record.Width != TableHeader.WidthOf(rows))
            return false;
        if (!hasHeader)
            return !IsSpaced(line);
        if (TableHeader.LooksLikeNames(rows[0], rows[1..])
            || (TableHeader.HasUsualName(rows[0]) && !TableHeader.HasUsualName(record)))
        {
            return !IsSpaced(line) && rows[0].Cells[0].StartsWith('#');
        }

        return !IsSpaced(line) || TableHeader.DataIn(rows[0], rows[1..]) is not null
            || rows[0].Cells.All(NumberText.LooksNumeric);
    }

    private static bool IsLaterComment(CsvRecord record, int width, bool hasComments)
    {
        if (record.Quoted[0] || !IsMarked(record.Cells[0]))
            return false;
        bool isSpaced = IsSpaced(record.Cells[0]) && record.Cells[0] != "#";
        return record.Cells.Length < width ? hasComments || isSpaced : hasComments && isSpaced;
    }
}
