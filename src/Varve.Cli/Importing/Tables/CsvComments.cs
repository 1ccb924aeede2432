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
            int kept = CountKept(comments[^belonging..].ConvertAll(comment => Parse(comment.Text, dialect)), records);
            (int keptLine, string keptText) = comments[^kept];
            if (hasHeader && Parse(keptText, dialect).Cells[0] != "#")
            {
                note($"took line {keptLine} as the header, though '{Labels.Cut(keptText)}' could be a comment. "
                    + $"If it is, pass --comment '{MarkOf(keptText)}' or --header-line {Filled(records)[0].Line}.");
            }

            records = [.. CsvRecords.Split(CsvInput.WithBlankLines(_text, keptLine - 1), dialect)];
            comments.RemoveRange(comments.Count - kept, kept);
        }

        bool hasComments = comments.Count > 0;
        int width = TableHeader.WidthOf(records);
        int first = records.FindIndex(record => record.Filled > 0);
        HashSet<int> later = [.. records.Skip(first + 1)
            .Where(record => IsLaterComment(record, records[first], width, hasComments)).Select(record => record.Line)];
        comments.AddRange(
            records.Where(record => later.Contains(record.Line)).Select(record => (record.Line, record.Cells[0])));
        records.RemoveAll(record => later.Contains(record.Line));
        if (comments is [var (line, text), ..])
        {
            note($"skipped {Terminal.Counted(comments.Count, "comment")}, "
                + $"starting with '{Labels.Cut(text)}' on line {line}. "
                + "If that is data, pass --comment none.");
        }

        if (hasComments && records.Skip(first + 1).FirstOrDefault(BeginsLikeComment) is { } doubtful)
        {
            note($"took line {doubtful.Line} as a row, though '{Labels.Cut(doubtful.Cells[0])}' could begin a comment. "
                + $"If it does, pass --comment '{MarkOf(doubtful.Cells[0])}'.");
        }

        return records;
    }

    private static bool IsMarked(string line) => line.StartsWith('#') || line.StartsWith("// ", StringComparison.Ordinal);

    private static bool IsSpaced(string line) => line is "#" or ['#', ' ' or '#', ..] or ['/', '/', ' ', ..];

    private static string MarkOf(string line) => line.StartsWith('#') ? "#" : "//";

    private static CsvRecord Parse(string line, CsvDialect dialect) => CsvRecords.Split(line, dialect).First();

    private static List<CsvRecord> Filled(List<CsvRecord> records) =>
        [.. records.Where(record => record.Filled > 0).Take(TableHeader.Sample)];

    private static CsvRecord Unmarked(CsvRecord record) =>
        record with { Cells = [record.Cells[0].TrimStart('#', '/', ' '), .. record.Cells[1..]] };

    private static bool HasDatum(CsvRecord record) => Unmarked(record).Cells.Any(TableHeader.IsDatum);

    private static bool BeginsLikeComment(CsvRecord record) =>
        !record.Quoted[0] && record.Cells[0] != "#" && IsSpaced(record.Cells[0]);

    // A sentence has a space after its comma, where the table has none.
    private static bool IsPunctuated(CsvRecord record, CsvRecord row) =>
        record.Cells.Skip(1).Any(cell => cell.StartsWith(' ')) && !row.Cells.Skip(1).Any(cell => cell.StartsWith(' '));

    private static bool IsProse(CsvRecord record, CsvRecord row) => BeginsLikeComment(record)
        && (record.Cells[0] is not ['#', ' ', ..] || IsPunctuated(record, row)
            || Unmarked(record).Cells.Any(cell => cell.Trim().Count(' ') >= 3));

    // Of marked lines that all fit the table, the last is its header, unless it is a row such as #ff0000 or # 1.
    private static int CountKept(List<CsvRecord> marked, List<CsvRecord> below) =>
        BeginsLikeComment(marked[^1]) && !HasDatum(marked[^1])
            ? 1
            : Math.Max(marked.SkipWhile(record => IsProse(record, Filled(below)[0])).Count(), 1);

    private static bool IsRecord(string line, CsvDialect dialect, List<CsvRecord> below, bool hasHeader)
    {
        CsvRecord record = Parse(line, dialect);
        List<CsvRecord> rows = Filled(below);
        if (rows.Count == 0 || record.Fault is not null || record.Width != TableHeader.WidthOf(rows))
            return false;
        return hasHeader ? !IsAboveHeader(record, rows[0], rows[1..]) : !IsSpaced(line) || HasDatum(record);
    }

    // To take a header for a comment loses a row too, so one sign is not enough: a word above numbers may be a gap.
    private static bool IsAboveHeader(CsvRecord marked, CsvRecord next, List<CsvRecord> rows)
    {
        bool isProse = IsProse(marked, next);
        bool hasUsualName = TableHeader.HasUsualName(next) && (isProse || !TableHeader.HasUsualName(Unmarked(marked)));
        if (TableHeader.DataIn(next, rows) is not null || next.Cells.Any(ColumnReader.IsUsualMarker))
            return isProse && hasUsualName;

        int names = TableHeader.CountNames(next, rows);
        bool[] signs = [isProse, hasUsualName, names > 0];
        return names == next.Width || signs.Count(true) >= Math.Min(next.Width, 2);
    }

    private static bool IsLaterComment(CsvRecord record, CsvRecord header, int width, bool hasComments)
    {
        if (record.Quoted[0] || !IsMarked(record.Cells[0]))
            return false;
        if (record.Cells.Length < width)
            return hasComments || BeginsLikeComment(record);
        return hasComments && BeginsLikeComment(record)
            && (record.Width > header.Cells.Length || (IsPunctuated(record, header) && !HasDatum(record)));
    }
}
