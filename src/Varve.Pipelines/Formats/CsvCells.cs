using System.Buffers;

namespace Varve.Pipelines;

/// <summary>How a cell of CSV or TSV is written.</summary>
internal static class CsvCells
{
    private static readonly SearchValues<char> Structure = SearchValues.Create(",;\t|\"\r\n");

    /// <summary>Whether a reader could take any of it for a separator, for padding or for a comment.</summary>
    public static bool NeedsQuotes(string cell) =>
        cell.AsSpan().ContainsAny(Structure) || cell is [' ' or '#' or '\uFEFF', ..] or [.., ' '];

    /// <param name="text">Stored text, or a heading.</param>
    /// <param name="guard">Whether to keep it from running as a formula.</param>
    /// <param name="quoted">Whether to put it in quotes even if it needs none.</param>
    public static string OfText(string text, bool guard, bool quoted = false)
    {
        string cell = guard ? FormulaGuard.On(text) : text;
        return quoted || cell.Length == 0 ? InQuotes(cell) : OfLiteral(cell);
    }

    /// <summary>A number, a time or JSON, none of which is ever a formula.</summary>
    public static string OfLiteral(string literal) => NeedsQuotes(literal) ? InQuotes(literal) : literal;

    private static string InQuotes(string cell) => $"\"{cell.Replace("\"", "\"\"")}\"";
}
