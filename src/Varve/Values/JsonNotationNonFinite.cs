namespace Varve;

/// <summary>
/// Lets the JSON reader past <c>NaN</c> and <c>Infinity</c>, which Python and others write. Each is masked by a number
/// of its own length, so that every position holds, and the original says which it was.
/// </summary>
internal static class JsonNotationNonFinite
{
    public static ReadOnlySpan<byte> Masked(ReadOnlySpan<byte> text)
    {
        if (text.IndexOf("NaN"u8) < 0 && text.IndexOf("Infinity"u8) < 0)
            return text;

        byte[] masked = text.ToArray();
        for (int at = 0; at < text.Length; at += LengthOfPart(text[at..]))
        {
            bool startsValue = at == 0 || " \t\r\n[,:-/"u8.Contains(text[at - 1]);
            if (startsValue && text[at..].StartsWith("NaN"u8))
                "0e0"u8.CopyTo(masked.AsSpan(at));
            else if (startsValue && text[at..].StartsWith("Infinity"u8))
                "0e000000"u8.CopyTo(masked.AsSpan(at));
        }

        return masked;
    }

    /// <summary>What a number's original text stands for, if it was masked.</summary>
    public static double? In(ReadOnlySpan<byte> original) =>
        original.SequenceEqual("NaN"u8) ? double.NaN
        : original.SequenceEqual("Infinity"u8) ? double.PositiveInfinity
        : original.SequenceEqual("-Infinity"u8) ? double.NegativeInfinity
        : null;

    // A string or a comment is passed over whole.
    private static int LengthOfPart(ReadOnlySpan<byte> text)
    {
        if (text is [(byte)'/', (byte)'/' or (byte)'*', ..])
        {
            int distance = text[1] == '/' ? text[2..].IndexOfAny("\r\n"u8) : text[2..].IndexOf("*/"u8);
            return distance < 0 ? text.Length : distance + (text[1] == '/' ? 3 : 4);
        }

        if (text[0] != '"')
            return 1;
        int end = 1;
        while (end < text.Length && text[end] != '"')
            end += text[end] == '\\' ? 2 : 1;
        return end + 1;
    }
}
