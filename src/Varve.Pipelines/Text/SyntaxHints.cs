using System.Text.RegularExpressions;

namespace Varve.Pipelines;

/// <summary>What was probably meant, where text that other languages would take cannot be read.</summary>
internal static partial class SyntaxHints
{
    private const string Joining = "as in (Z | F.year > 2020) & (Z | F.year < 2022).";

    /// <summary>A sentence with a space before it, or nothing.</summary>
    public static string At(string text, int offset) => Token().Match(text, offset).Value switch
    {
        "<" or ">" or "<=" or ">=" or "==" or "!=" => $" Each comparison needs its own parentheses, {Joining}",
        "and" or "or" or "AND" or "OR" => $" Join tests with & or |, each in parentheses, {Joining}",
        "&" or "|" when offset > 0 && text[offset - 1] == text[offset] => $" Write one {text[offset]}, {Joining}",
        "=" => " To compare, write ==.",
        "<>" => " To ask whether two differ, write !=.",
        "+" => " To add, write | add[…].",
        "-" => " To subtract, write | subtract[…].",
        "*" => " To multiply, write | multiply[…].",
        "/" => " To divide, write | divide[…].",
        "//" => " To divide to an integer, write | floor_divide[…].",
        "%" => " For a remainder, write | modulo[…].",
        _ => "",
    };

    [GeneratedRegex(@"\G(?:[<>=!]=|<>|//|\w+|\S)")]
    private static partial Regex Token();
}
