using System.Text.RegularExpressions;
using Varve.Tests.Proto;

namespace Varve.Tests;

/// <summary>What an item sorts by, as docs/format.md says it, in hex.</summary>
internal static partial class PlainPlace
{
    private const string Item = "03.{24}(?!0{8})[0-7].{7}";
    private const string Positive =
        "F0[7-F].|F1(?!00).{4}|F2(?!00).{6}|F3(?!00).{8}|F4(?!00).{10}|F5(?!00).{12}|F6(?!00).{14}";
    private const string Negative =
        "0F[0-8].|0E(?!FF).{4}|0D(?!FF).{6}|0C(?!FF).{8}|0B(?!FF).{10}|0A(?!FF).{12}|09(?!FF).{14}";
    private const string Number = $"([1-E].|{Positive}|{Negative})";

    public static string Hex(Muid muid) => muid.ToString().Replace("-", "", StringComparison.Ordinal);

    public static (long Position, string Label) Of(long position, RefinementMessage? refinement, Muid placer)
    {
        string path = Convert.ToHexString(refinement?.Path.ToByteArray() ?? []), own = $"03{Hex(placer)}02";
        if (position == 0)
            return (placer.Timestamp, own);
        if (refinement is not { Position: >= 0 and < 1L << 52 } || path.Length > 800 || !WellFormed().IsMatch(path))
            return (position, own);
        return (refinement.Position == 0 || position == -1 ? position : refinement.Position, path + own);
    }

    [GeneratedRegex($"^{Item}({Item}|0[14]{Number}.{{8}}|{Number})*$")]
    private static partial Regex WellFormed();
}
