using System.Buffers;
using System.Globalization;
using System.Text;

namespace Varve.Graphs;

/// <summary>
/// Keeps stored text from acting on a terminal: controls, and the marks that reorder text, are spelled out.
/// The spelling is JSON's, so JSON that has passed through still reads as the same value.
/// </summary>
internal static class TerminalGuard
{
    private static readonly SearchValues<char> Unsafe = SearchValues.Create(
    [
        .. Between('\0', '\u001F'), .. Between('\u007F', '\u009F'),
        '\u061C', '\u200E', '\u200F', .. Between('\u2028', '\u202E'), .. Between('\u2066', '\u206F'),
    ]);

    /// <summary>Text that must stay on one line, and in one cell.</summary>
    public static string Line(string text) => SpelledOut(text, keepsLayout: false);

    /// <summary>Text whose line feeds and tabs are its layout.</summary>
    public static string Lines(string text) => SpelledOut(text, keepsLayout: true);

    private static string SpelledOut(string text, bool keepsLayout)
    {
        if (!text.AsSpan().ContainsAny(Unsafe))
            return text;

        var safe = new StringBuilder(text.Length + 16);
        ReadOnlySpan<char> rest = text;
        for (int at = rest.IndexOfAny(Unsafe); at >= 0; at = rest.IndexOfAny(Unsafe))
        {
            safe.Append(rest[..at]).Append(rest[at] switch
            {
                '\n' => keepsLayout ? "\n" : @"\n",
                '\t' => keepsLayout ? "\t" : @"\t",
                var other => string.Create(CultureInfo.InvariantCulture, $@"\u{(int)other:x4}"),
            });
            rest = rest[(at + 1)..];
        }

        return safe.Append(rest).ToString();
    }

    private static IEnumerable<char> Between(char first, char last) =>
        Enumerable.Range(first, last - first + 1).Select(code => (char)code);
}
