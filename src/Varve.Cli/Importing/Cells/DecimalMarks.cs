namespace Varve.Cli.Importing;

/// <summary>
/// Finds whether a comma or a point marks decimals: from the column, or else from the file's other columns. Where
/// neither settles it, as for 1,234, the import stops and asks.
/// </summary>
internal sealed class DecimalMarks(Table table, List<TableColumn> columns, ImportOptions options, Action<string> note)
{
    private char[] MarksInFile =>
        field ??= [.. columns
            .Where(column => column.Type?.IsNumeric != false && !LiteralCells.QuotesItsText(column, options))
            .Select(OnlyMark).OfType<char>().Distinct()];

    /// <summary>The mark under which the cells are numbers; or if there is none, that under which most are.</summary>
    public char Of(TableColumn column)
    {
        if (options.DecimalMarkOf(column.Name) is { } given)
            return given;
        if (table.IsTyped)
            return '.';

        Cell[] marked = [.. column.Filled.Where(cell => cell.Text.AsSpan().ContainsAny('.', ','))];
        int withPoint = marked.Count(cell => Read(column, cell, '.') is not null);
        int withComma = marked.Count(cell => Read(column, cell, ',') is not null);
        if (withPoint != withComma || withPoint < marked.Length)
            return withComma > withPoint ? ',' : '.';

        int doubtful = Array.FindIndex(marked, cell => Read(column, cell, '.') != Read(column, cell, ','));
        bool hasComma = marked.Any(cell => cell.Text.Contains(','));
        if (doubtful < 0 || (table.Separator == ',' && !hasComma)
            || (MarksInFile is [] or ['.'] && table.Separator != ';' && !hasComma))
        {
            return '.';
        }

        Cell first = marked[doubtful];
        if (MarksInFile is [char only])
        {
            (char other, string otherName) = only == '.' ? (',', "comma") : ('.', "point");
            note($"read '{first.Text}' in the column '{column.Name}' as {Shown.Value(Read(column, first, only))}, "
                + $"since other columns mark decimals with '{only}'. "
                + $"If it means {Shown.Value(Read(column, first, other))}, pass --decimal '{column.Name}={otherName}'.");
            return only;
        }

        throw new InvalidInputException(
            $"'{first.Text}' in the column '{column.Name}' could mean {Shown.Value(Read(column, first, '.'))} or "
            + $"{Shown.Value(Read(column, first, ','))}. Pass --decimal point, --decimal comma, or --text.", first.Line);
    }

    private static Value? Read(TableColumn column, Cell cell, char mark) =>
        column.Type is { } type ? type.Read(cell.Text, mark, dates: null) : NumberText.Exact(cell.Text, mark);

    private static char? OnlyMark(TableColumn column) => (Fits(column, '.'), Fits(column, ',')) switch
    {
        (true, false) => '.',
        (false, true) => ',',
        _ => null,
    };

    private static bool Fits(TableColumn column, char mark) =>
        column.Filled.All(cell => Read(column, cell, mark) is not null);
}
