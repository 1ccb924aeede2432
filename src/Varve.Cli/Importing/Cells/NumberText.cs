using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace Varve.Cli.Importing;

/// <summary>Numbers as people write them, with a point or a comma as the decimal mark.</summary>
internal static partial class NumberText
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public static bool LooksNumeric(string cell) => Exact(cell, '.') is not null || Exact(cell, ',') is not null;

    /// <summary>The number that is written exactly so, if there is one.</summary>
    public static Value? Plain(string cell) =>
        Exact(cell, '.') is { } number && number.ToJson() == cell ? number : default(Value?);

    /// <summary>The number, if it keeps all that the cell says and the cell is unlikely to be a code.</summary>
    public static Value? Exact(string cell, char mark)
    {
        if (Match(cell, mark) is not { } match || CouldBeCode(match, mark))
            return null;
        string text = Normalised(match);
        if (!match.Groups["fraction"].Success && !match.Groups["exponent"].Success)
            return text == "-0" ? default(Value?) : BigInteger.Parse(text, Invariant);

        double number = double.Parse(text, Invariant);
        string digits = Digits(text);
        bool keepsDigits = Digits(number.ToString("R", Invariant)) == digits
            || (digits.Length is > 0 and <= 19 && Digits(number.ToString($"E{digits.Length - 1}", Invariant)) == digits);
        return double.IsFinite(number) && keepsDigits ? number : default(Value?);
    }

    public static Value? Integer(string cell, char mark) =>
        Match(cell, mark) is { } match
            && BigInteger.TryParse(Normalised(match), NumberStyles.Float, Invariant, out BigInteger whole)
            ? whole
            : default(Value?);

    public static Value? Float(string cell, char mark)
    {
        if (Match(cell, mark) is { } match)
        {
            return double.Parse(Normalised(match), Invariant) is var number && double.IsFinite(number)
                ? number
                : default(Value?);
        }

        return cell.Trim().ToLowerInvariant() switch
        {
            "nan" => double.NaN,
            "inf" or "+inf" or "infinity" or "+infinity" => double.PositiveInfinity,
            "-inf" or "-infinity" => double.NegativeInfinity,
            _ => default(Value?),
        };
    }

    public static Value? Decimal(string cell, char mark)
    {
        if (Match(cell, mark) is not { } match
            || !decimal.TryParse(Normalised(match), NumberStyles.Float, Invariant, out decimal number))
        {
            return null;
        }

        return Digits(number.ToString(Invariant)) == Digits(Normalised(match)) ? number : default(Value?);
    }

    /// <summary>How many digits follow the mark, which is all that tells 1.1 from 1.10.</summary>
    public static int Places(string cell, char mark) => Match(cell, mark)?.Groups["fraction"].Length ?? 0;

    private static Match? Match(string cell, char mark) =>
        cell.Length <= Limits.IntegerDigits
            && (mark == '.' ? WithPoint() : WithComma()).Match(cell.Trim()) is { Success: true } match ? match : null;

    // Telephone numbers have a plus or spaces, postcodes a leading zero, and addresses several points. 1E5 is a seat.
    private static bool CouldBeCode(Match match, char mark)
    {
        ReadOnlySpan<char> whole = match.Groups["whole"].ValueSpan;
        bool hasFraction = match.Groups["fraction"].Length > 0;
        return match.ValueSpan is ['+', ..] || whole is ['0', _, ..]
            || (!hasFraction
                && (match.Groups["fraction"].Success || whole.Contains(' ') || (mark == ',' && whole.Count('.') > 1)))
            || (!hasFraction && match.Groups["exponent"].ValueSpan is [_, not ('+' or '-'), ..]);
    }

    private static string Normalised(Match match)
    {
        string sign = match.Groups["minus"].Success ? "-" : "";
        string whole = string.Concat(match.Groups["whole"].Value.Where(char.IsAsciiDigit));
        string fraction = match.Groups["fraction"].Length > 0 ? $".{match.Groups["fraction"].Value}" : "";
        return $"{sign}{(whole.Length > 0 ? whole : "0")}{fraction}{match.Groups["exponent"].Value}";
    }

    private static string Digits(string number) =>
        string.Concat(number.Split('E', 'e')[0].Where(char.IsAsciiDigit)).Trim('0');

    [GeneratedRegex(@"^(?:(?<minus>[-\u2212])|\+)?(?=\.?[0-9])(?<whole>[0-9]*|[1-9][0-9]{0,2}(?:[,'’ \u00A0\u202F][0-9]{3})+)"
        + @"(?:\.(?<fraction>[0-9]*))?(?<exponent>[eE][-+]?[0-9]{1,3})?$")]
    private static partial Regex WithPoint();

    [GeneratedRegex(@"^(?:(?<minus>[-\u2212])|\+)?(?=,?[0-9])(?<whole>[0-9]*|[1-9][0-9]{0,2}(?:[.'’ \u00A0\u202F][0-9]{3})+)"
        + @"(?:,(?<fraction>[0-9]*))?(?<exponent>[eE][-+]?[0-9]{1,3})?$")]
    private static partial Regex WithComma();
}
