using System.Text.RegularExpressions;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>Finds the record that names a table's columns, below any title, and tells names from data.</summary>
internal static partial class TableHeader
{
    public const int Sample = 200;

    private const int MostAboveHeader = 40;

    public static Table Take(string form, List<CsvRecord> records, ImportOptions options, Action<string> note)
    {
        int at = options is { Skip: null, HasHeader: true } ? Find(records) : records.FindIndex(record => record.Filled > 0);
        if (at < 0)
            throw new InvalidInputException("The file has no header line, so there is nothing to import.");

        List<CsvRecord> rows = [.. records.Skip(options.HasHeader ? at + 1 : at).Where(record => record.Filled > 0)];
        rows = [.. rows.SkipLast(options.Footer ?? 0)];
        if (options.Footer is null && rows is [_, .., var last] && IsFooter(last, rows[0]))
        {
            note($"took line {last.Line} as a row, though it begins with '{FirstWords(last)}'. "
                + "To leave it out, pass --footer 1.");
        }

        if (!options.HasHeader && rows.Count == 0)
            throw new InvalidInputException("--footer leaves no rows, so there is nothing to import.");
        if (!options.HasHeader)
            return new Table(form, null, rows) { Details = ["no header"] };

        CsvRecord header = records[at];
        if (options.Skip is null)
        {
            if (options.Separator is null && form != WorkbookInput.Form && CouldBeOneColumn(records, at))
            {
                throw new InvalidInputException(
                    $"'{records[0].Cells[0]}' could be a title, or the name of the only column. "
                    + "Pass --header-line 2 for the first, or --separator none for the second.", 1);
            }

            CsvRecord? title = records.Take(at).FirstOrDefault(record => record.Filled > 0);
            Question(header, title, HeaderBelowGap(records[at..]), rows, note);
        }

        return new Table(form, header, rows) { Details = [$"header on line {header.Line}"] };
    }

    /// <summary>The number of cells that most records have.</summary>
    public static int WidthOf(IEnumerable<CsvRecord> records) => records.Where(record => record.Filled > 0).Take(Sample)
        .CountBy(record => record.Width).OrderByDescending(count => count.Value).ThenByDescending(count => count.Key)
        .Select(count => count.Key).FirstOrDefault();

    /// <summary>Whether it has a word above a column of numbers, dates or the like.</summary>
    public static bool LooksLikeNames(CsvRecord record, List<CsvRecord> below) => CountNames(record, below) > 0;

    public static int CountNames(CsvRecord record, List<CsvRecord> below) => record.Cells.Index().Count(cell =>
        !string.IsNullOrWhiteSpace(cell.Item) && !IsDatum(cell.Item) && !ColumnReader.IsUsualMarker(cell.Item)
            && Under(cell.Index, below) is [_, ..] cells && cells.All(IsDatum));

    public static bool IsDatum(string cell) => Datum().IsMatch(cell.Trim());

    public static bool HasUsualName(CsvRecord record) => record.Cells.Any(UsualName().IsMatch);

    /// <summary>A cell of the record that is like those below it, if any is.</summary>
    public static string? DataIn(CsvRecord record, List<CsvRecord> below) => record.Cells.Index()
        .Where(cell => IsDatum(cell.Item)
            ? Under(cell.Index, below).All(IsDatum)
            : Under(cell.Index, below).Contains(cell.Item))
        .Select(cell => cell.Item).FirstOrDefault();

    private static void Question(
        CsvRecord header, CsvRecord? title, CsvRecord? lower, List<CsvRecord> rows, Action<string> note)
    {
        if (header.Cells.All(cell => string.IsNullOrWhiteSpace(cell) || NumberText.LooksNumeric(cell)))
        {
            throw new InvalidInputException(
                "This line holds only numbers, so it does not look like a header. "
                + $"Pass --no-header; or if it is one, --header-line {header.Line}.", header.Line);
        }

        if (title is not null)
        {
            note($"took line {header.Line} as the header, and skipped '{FirstWords(title)}' above it. "
                + "If that is wrong, pass --header-line.");
        }

        List<CsvRecord> sample = [.. rows.Take(Sample)];
        if (lower is not null)
        {
            note($"took line {header.Line} as the header, though line {lower.Line}, below a gap, could be one. "
                + $"If it is, pass --header-line {lower.Line}.");
        }
        else if (DataIn(header, sample) is { } datum)
        {
            note($"took line {header.Line} as the header, though '{Labels.Cut(datum)}' looks like data. "
                + "If the file has no header, pass --no-header.");
        }
        else if (sample is [var next, _, ..] && LooksLikeNames(next, sample[1..]) && !LooksLikeNames(header, sample))
        {
            note($"took line {header.Line} as the header, though line {next.Line} could be one. "
                + $"If it is, pass --header-line {next.Line}.");
        }
        else if (!LooksLikeNames(header, sample) && !HasUsualName(header))
        {
            note($"took line {header.Line} as the header, though all is text and nothing sets it apart. "
                + "If it is data, pass --no-header.");
        }
    }

    private static string FirstWords(CsvRecord record) =>
        Labels.Cut(record.Cells.First(cell => !string.IsNullOrWhiteSpace(cell)));

    private static string[] Under(int column, List<CsvRecord> rows) =>
        [.. rows.Select(row => row.Cells.ElementAtOrDefault(column) ?? "")
            .Where(cell => !string.IsNullOrWhiteSpace(cell) && !ColumnReader.IsUsualMarker(cell))];

    private static bool IsFooter(CsvRecord last, CsvRecord first) => Total().IsMatch(FirstWords(last))
        || (last.Filled == 1 && first.Filled > 1 && Footnote().IsMatch(last.Cells[0]));

    // A statement lists its account and currency, leaves a line empty, and only then begins its table.
    private static CsvRecord? HeaderBelowGap(List<CsvRecord> records)
    {
        for (int i = 2; i < Math.Min(records.Count - 1, MostAboveHeader); i++)
        {
            if (records[i - 1].Filled > 0 || records[i].Filled < 2 || records[i + 1].Filled == 0)
                continue;
            List<CsvRecord> below = [.. records.Skip(i + 1).TakeWhile(record => record.Filled > 0).Take(Sample)];
            if (LooksLikeNames(records[i], below) && DataIn(records[i], below) is null)
                return records[i];
        }

        return null;
    }

    // One bare word directly above lines of text alone, of which the first looks no more like a header than the rest.
    private static bool CouldBeOneColumn(List<CsvRecord> records, int headerAt) =>
        headerAt == 1 && records[0] is { Filled: 1, Cells: [string word] } && !word.Trim().Contains(' ')
        && !records.Skip(2).SelectMany(record => record.Cells).Any(NumberText.LooksNumeric);

    // A title has one cell where the table has several. A narrower line also counts if it stands apart.
    private static int Find(List<CsvRecord> records)
    {
        int width = WidthOf(records);
        int first = records.FindIndex(record => record.Filled > 0);
        for (int i = first; i >= 0 && i < records.Count - 1 && width > 1; i++)
        {
            CsvRecord record = records[i];
            bool isAtLeft = !string.IsNullOrWhiteSpace(record.Cells[0]);
            bool isTitle = record.Filled == 0
                || (record.Filled == 1 && isAtLeft)
                || (record.Filled < width && isAtLeft && records[i + 1].Filled == 0);
            if (!isTitle)
                return i;
        }

        return first;
    }

    [GeneratedRegex(
        @"(^|[ _])(id|key|value|name|title|type|code|item|label|text|description|note|comment|city|country|e?mail|url)s?\s*$",
        RegexOptions.IgnoreCase)]
    private static partial Regex UsualName();

    [GeneratedRegex(@"^\s*((grand |sub)?totals?|sum|summe|gesamt|totale|totaal|итого|合計|合计)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Total();

    [GeneratedRegex(@"^\s*([*†©]|\p{L}[\p{L} ]*: |(sources?|notes?|copyright)\b)", RegexOptions.IgnoreCase)]
    private static partial Regex Footnote();

    // A number or an amount, a date or time, a Boolean, a mail or web address, or a Guid.
    [GeneratedRegex(
        @"^([-+\u2212(]?\p{Sc}?[.,]?\d[\d\s.,:/TZeE+-]*[%)\p{Sc}]?|true|false|\S+@\S+\.\w+|https?://\S+|[\da-f]{8}-[\da-f-]{27})$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Datum();
}
