using System.Text;

namespace Varve.Pipelines;

/// <summary>Turns a file's bytes into text. Unicode shows itself; a code page does not, so it is never guessed.</summary>
internal static class TextDecoder
{
    // UTF-32 comes first, as its little-endian mark begins with UTF-16's.
    private static readonly Encoding[] Unicode =
    [
        new UTF32Encoding(false, true, true), new UTF32Encoding(true, true, true),
        new UnicodeEncoding(false, true, true), new UnicodeEncoding(true, true, true), new UTF8Encoding(true, true),
    ];

    /// <summary>Null if no encoding has the name.</summary>
    public static Encoding? Named(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return int.TryParse(name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name, out int page)
                ? Encoding.GetEncoding(page, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                : Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>
    /// The one that a mark at the start names, or else the one given, or else the Unicode that the bytes show.
    /// </summary>
    public static Encoding EncodingOf(byte[] bytes, Encoding? given) =>
        Array.Find(Unicode, candidate => bytes.AsSpan().StartsWith(candidate.Preamble)) ?? given ?? Unmarked(bytes);

    /// <summary>Text without the fence of Markdown that it was copied with. Its lines keep their numbers.</summary>
    public static string WithoutFence(string text) =>
        text.StartsWith("```", StringComparison.Ordinal) && text.TrimEnd() is [.., '\n' or '\r', '`', '`', '`'] fenced
            ? fenced[fenced.IndexOfAny(['\r', '\n'])..^3]
            : text;

    public static string Decode(byte[] bytes, Encoding? encoding, string remedy)
    {
        encoding = EncodingOf(bytes, encoding);
        ReadOnlySpan<byte> body = bytes.AsSpan(bytes.AsSpan().StartsWith(encoding.Preamble) ? encoding.Preamble.Length : 0);
        try
        {
            return encoding.GetString(body);
        }
        catch (DecoderFallbackException error)
        {
            string before = Encoding.GetEncoding(encoding.CodePage, EncoderFallback.ReplacementFallback, DecoderFallback.ReplacementFallback)
                .GetString(body[..Math.Clamp(error.Index, 0, body.Length)]).ReplaceLineEndings("\n");
            string near = before[Math.Max(before.LastIndexOf('\n') + 1, before.Length - 20)..];
            throw new InvalidInputException(
                $"The text is not in the {encoding.WebName} encoding: the byte 0x{error.BytesUnknown?.FirstOrDefault():X2} after '{near}' does not fit. {remedy}",
                before.Count('\n') + 1,
                error);
        }
    }

    // UTF-16 without a mark shows in the zero half of each ASCII character.
    private static Encoding Unmarked(ReadOnlySpan<byte> bytes)
    {
        int even = 0, odd = 0, pairs = Math.Min(bytes.Length, 4096) / 2;
        for (int i = 0; i < pairs; i++)
            (even, odd) = (even + (bytes[2 * i] == 0 ? 1 : 0), odd + (bytes[(2 * i) + 1] == 0 ? 1 : 0));
        return Math.Max(even, odd) * 8 > pairs && Math.Min(even, odd) * 4 < Math.Max(even, odd) ? Unicode[odd > even ? 2 : 3] : Unicode[^1];
    }
}
