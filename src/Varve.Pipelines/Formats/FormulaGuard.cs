using System.Text.RegularExpressions;

namespace Varve.Pipelines;

/// <summary>
/// Keeps stored text from running as a formula in a spreadsheet, by an apostrophe that reading takes off again.
/// </summary>
internal static partial class FormulaGuard
{
    public static string On(string text) => Formula().IsMatch(text) ? $"'{text}" : text;

    public static string Off(string cell) => cell.StartsWith('\'') && Formula().IsMatch(cell.AsSpan(1)) ? cell[1..] : cell;

    // Text that already looks guarded is guarded again, so that it too comes back. A negative number is no formula.
    [GeneratedRegex(@"\A'*(?!-[0-9]+(?:\.[0-9]+)?\z)(?:[\t\r]|[\s\p{Cc}\p{Cf}]*[-=+@\uFF1D\uFF0B\uFF0D\uFF20][\s\S])")]
    private static partial Regex Formula();
}
