using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>
/// Cells that are no text, and the quotes that say which are. An export writes a number, a Boolean or a null bare, and
/// where text could be taken for one, puts that column's text in quotes. Other readers of CSV see no difference.
/// </summary>
internal static class LiteralCells
{
    /// <summary>A number, a Boolean, or a list or document exactly as Varve writes it; null for a word.</summary>
    public static Value? Read(string cell, char mark = '.')
    {
        if (bool.TryParse(cell, out bool flag))
            return flag;
        if (cell is not (['[', .., ']'] or ['{', .., '}']))
            return NumberText.Exact(cell, mark);
        return Json(cell) is { } nested && nested.ToJson() == cell ? nested : default(Value?);
    }

    public static bool IsWord(string cell) =>
        !string.IsNullOrWhiteSpace(cell) && Read(cell) is null && NumberText.Exact(cell, ',') is null;

    public static Value? Json(string cell)
    {
        try
        {
            return Value.ParseJson(cell);
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    /// <summary>Whether a cell has quotes that it does not need.</summary>
    public static bool IsMarked(Cell cell) => cell is { IsQuoted: true, IsEmpty: false } && !CsvCells.NeedsQuotes(cell.Text);

    /// <summary>Whether a table's writer puts quotes anywhere, so that they say nothing of a cell's type.</summary>
    public static bool QuotesAnything(Table table, List<TableColumn> columns) =>
        table.Header is not { } header
        || header.Cells.Zip(header.Quoted).Any(heading => IsMarked(new Cell(heading.First, heading.Second, header.Line)))
        || columns.Exists(column => column.Cells.All(cell => cell.IsQuoted) && column.Cells.Any(IsMarkedWord)
            && column.Cells.All(cell => cell.Text is not ['[' or '{', ..]));

    /// <summary>
    /// Whether a column's quotes set its text apart. Among bare numbers, a quoted one is only carelessly written.
    /// </summary>
    public static bool QuotesItsText(TableColumn column)
    {
        IEnumerable<Cell> bare = column.Filled.Where(cell => !cell.IsQuoted);
        return column.Cells.Any(IsMarked) && !bare.Any(cell => IsWord(cell.Text))
            && (!bare.Any() || column.Cells.Any(IsMarkedWord));
    }

    private static bool IsMarkedWord(Cell cell) => IsMarked(cell) && IsWord(cell.Text);
}
