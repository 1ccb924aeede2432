using System.Text.RegularExpressions;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>
/// Reads each column as the type that it was given, or else as numbers, Booleans or JSON if that loses nothing. Where a
/// column that looks like numbers stays text, a note says why, and what would change that.
/// </summary>
internal sealed partial class ColumnReader(
    Table table, List<TableColumn> columns, ImportOptions options, Action<string> note)
{
    private const int MostFootnotes = 5;

    private static readonly string[] UsualMarkers =
    [
        "NA", "N/A", "#N/A", "<NA>", "n.a.", "n/d", "k.A.", "NaN", "null", "(null)", "None", "nil", "missing", "unknown",
        "undefined", "not available", "TBD", @"\N", "-", "--", "---", "–", "—", "?", ".", "..", "...", "…", ":", "*",
    ];

    private readonly DecimalMarks _marks = new(table, columns, options, note);
    private Cell? _firstGuarded;

    public static bool IsUsualMarker(string cell) => UsualMarkers.Contains(cell.Trim(), StringComparer.OrdinalIgnoreCase);

    public Value[][] ReadAll()
    {
        Value[][] values = [.. columns.Select(Read)];
        if (_firstGuarded is { } cell)
        {
            note($"took off apostrophes that guard against formulas, as in {Labels.Cut(cell.Text)} on line {cell.Line}. "
                + "To keep them, pass --no-guard.");
        }

        return values;
    }

    private static Value[] Each(TableColumn column, Func<Cell, Value> read) =>
        Array.ConvertAll(column.Cells, cell => cell.IsEmpty ? Value.Null : read(cell));

    private static string TypeOption(TableColumn column, string type) => $"--type '{column.Name}={type}'";

    private Value[] Read(TableColumn column)
    {
        bool quotesItsText = table.IsTyped || LiteralCells.QuotesItsText(column, options);
        if (column.Type == ColumnType.Text)
            return AsText(column, bareIsNull: quotesItsText);
        if (column.Type is { } type)
            return AsType(column, type);
        return quotesItsText
            ? ByQuotes(column)
            : AsNumbers(column) ?? AsLiterals(column) ?? AsText(column, bareIsNull: false);
    }

    private Value[] AsText(TableColumn column, bool bareIsNull) => Array.ConvertAll(column.Cells, cell =>
        cell.IsMissing || (bareIsNull && cell is { IsQuoted: false, Text: "" }) ? Value.Null : TextOf(cell));

    private string TextOf(Cell cell)
    {
        string text = options.Guard ? FormulaGuard.Off(cell.Text) : cell.Text;
        if (text.Length < cell.Text.Length)
            _firstGuarded ??= cell;
        return text;
    }

    private Value[] AsType(TableColumn column, ColumnType type)
    {
        char mark = type.IsNumeric ? _marks.Of(column) : '.';
        return Each(column, cell => type.Read(TextOf(cell), mark, options.Dates)
            ?? throw new InvalidInputException(type.Misfit(cell.Text, column.Name), cell.Line));
    }

    private Value[] ByQuotes(TableColumn column)
    {
        Cell[] bare = [.. column.Filled.Where(cell => !cell.IsQuoted)];
        char mark = _marks.Of(column with { Cells = bare });
        Value[] values = AsText(column, bareIsNull: true);
        foreach ((int row, Cell cell) in column.Cells.Index().Where(cell => !cell.Item.IsEmpty))
        {
            // JSON needs its quotes.
            if ((!cell.IsQuoted || (!table.IsTyped && cell.Text is ['[' or '{', ..] && !LiteralCells.IsMarked(cell)))
                && LiteralCells.Read(cell.Text, mark) is { } literal)
            {
                values[row] = literal;
            }
        }

        if (!table.IsTyped)
            return values;

        Cell[] quoted = [.. column.Filled.Where(cell => cell.IsQuoted)];
        if (quoted.Length > 0 && quoted.All(cell => NumberText.LooksNumeric(cell.Text)))
        {
            note($"kept cells of '{column.Name}' as text, as the file marks them. "
                + $"To read numbers, pass {TypeOption(column, "number")}.");
        }
        else if (bare.Length > 0 && quoted.Length > 0 && quoted.All(cell => IsUsualMarker(cell.Text)))
        {
            note($"kept '{quoted[0].Text}' in the column '{column.Name}' as text. "
                + $"If it marks a missing value, pass --null '{quoted[0].Text}'.");
        }

        return values;
    }

    private static Value[]? AsLiterals(TableColumn column)
    {
        bool fits = column.Filled.All(cell => LiteralCells.Read(cell.Text) is not null)
            && column.Filled.Any(cell => !NumberText.LooksNumeric(cell.Text));
        return fits ? Each(column, cell => LiteralCells.Read(cell.Text)!.Value) : null;
    }

    private Value[]? AsNumbers(TableColumn column)
    {
        Cell[] filled = [.. column.Filled];
        Cell[] words = [.. filled.Where(cell => !NumberText.LooksNumeric(cell.Text))];
        if (words.Length > 0 || filled.Length == 0)
        {
            ExplainWords(column, filled, words);
            return null;
        }

        // Between commas, "1,2" is as likely a list as a number, and "1,234" may be either too.
        if (options.DecimalMarkOf(column.Name) is null && table.Separator == ','
            && Array.Find(filled, cell => cell.Text.Contains(',')).Text is { } doubtful
            && !filled.Any(cell => cell.Text.Contains('.') && cell.Text.Contains(',')))
        {
            note($"kept the column '{column.Name}' as text because of the comma in '{doubtful}'. "
                + "To read numbers, pass --decimal comma or --decimal point.");
            return null;
        }

        char mark = _marks.Of(column);
        if (Obstacle(filled, mark) is not { } obstacle)
            return Each(column, cell => NumberText.Exact(cell.Text, mark)!.Value);
        note($"kept the column '{column.Name}' as text because {obstacle}. "
            + $"To read numbers, pass {TypeOption(column, "float")} or {TypeOption(column, "decimal")}.");
        return null;
    }

    private static string? Obstacle(Cell[] cells, char mark)
    {
        var spellings = new Dictionary<Value, string>();
        foreach (Cell cell in cells)
        {
            if (NumberText.Exact(cell.Text, mark) is not { } number)
                return $"'{cell.Text}' on line {cell.Line} has another decimal mark than '{mark}'";

            // Versions 1.1 and 1.10 would become one number.
            if (number.Kind == ValueKind.Float && !spellings.TryAdd(number, cell.Text) && spellings[number] is var earlier
                && earlier != cell.Text && NumberText.Places(earlier, mark) != NumberText.Places(cell.Text, mark))
            {
                return $"'{earlier}' and '{cell.Text}' on line {cell.Line} would become one number";
            }
        }

        return null;
    }

    // A total, a unit or an n/a turns a whole column to text, which its owner should hear of. A leading zero is meant.
    private void ExplainWords(TableColumn column, Cell[] filled, Cell[] words)
    {
        if (words is not [var first, ..]
            || words.All(cell => cell.Text.All(char.IsAsciiDigit) || LiteralCells.Read(cell.Text) is not null))
        {
            return;
        }

        bool areMarkers = words.Length < filled.Length && words.All(cell => IsUsualMarker(cell.Text));
        bool areAmounts = words.All(cell => Amount().IsMatch(cell.Text));
        if (!areMarkers && !areAmounts && 2 * words.Length > filled.Length)
            return;

        string word = Labels.Cut(first.Text.Trim());
        Cell[] rest = [.. column.Cells.SkipWhile(cell => cell.Line < first.Line)];
        string remedy = "To read numbers, mend or empty such cells.";
        if (options.NullMarkers.Contains(first.Text.Trim()))
            remedy = "It is in quotes, and the file's markers of missing values are not.";
        else if (!areMarkers && NumberText.Float(first.Text, options.DecimalMarkOf(column.Name) ?? '.') is not null)
            remedy = $"To read numbers, pass {TypeOption(column, "number")}.";
        else if (IsUsualMarker(first.Text))
            remedy = $"If that marks a missing value, pass --null '{word}'.";
        else if (areAmounts)
            remedy = "To read numbers, save them in plain digits, with no unit.";
        else if (rest.Length <= MostFootnotes && !rest.Any(cell => NumberText.LooksNumeric(cell.Text)))
            remedy = $"If the table ends above that line, pass --footer {rest.Length + (options.Footer ?? 0)}.";
        note($"kept the column '{column.Name}' as text because of '{word}' on line {first.Line}. {remedy}");
    }

    [GeneratedRegex(
        @"^\s*[-+\u2212(]?\p{Sc}?\s?[-+]?(?!\d+\.\d+\.\d+\s*$)[.,]?\d[\d\s.,']*([eE][-+]?\d+)?(\s?[%\p{Sc}]|[-)])?\s*$")]
    private static partial Regex Amount();
}
