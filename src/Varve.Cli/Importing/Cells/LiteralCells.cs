using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>
/// Cells that are no text, and the quotes that say which are. An export writes a number, a Boolean or a null bare, and
/// where text could be taken for one, puts that column's text in quotes, which <c>--quoted-text</c> heeds.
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

    /// <summary>Whether a column's quotes set its text apart. Many writers quote at will, so the user must say so.</summary>
    public static bool QuotesItsText(TableColumn column, ImportOptions options) =>
        options.QuotedText && column.Cells.Any(IsMarked);
}
