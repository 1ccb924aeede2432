using System.Text;

namespace Varve;

/// <summary>UTF-8 that refuses half a surrogate pair, which the default encoder would silently replace.</summary>
internal static class Utf8Text
{
    private static readonly UTF8Encoding Strict = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    public static int ByteCount(ReadOnlySpan<char> text)
    {
        try
        {
            return Strict.GetByteCount(text);
        }
        catch (EncoderFallbackException error)
        {
            throw new VarveException($"The text has half a surrogate pair at index {error.Index}, so it is not Unicode. Store it as bytes.", error);
        }
    }

    /// <summary>Orders as the UTF-8 bytes do: by code point, where UTF-16 would put U+FFFD after the emoji.</summary>
    public static int Compare(ReadOnlySpan<char> left, ReadOnlySpan<char> right)
    {
        int shared = left.CommonPrefixLength(right);
        return shared == left.Length || shared == right.Length ? left.Length - right.Length : Rank(left[shared]) - Rank(right[shared]);

        static int Rank(char unit) => char.IsSurrogate(unit) ? unit + 0x10000 : unit;
    }
}
