using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>A column's name, and its cell in each row.</summary>
internal sealed record CsvColumn(string Name, string[] Cells);

/// <summary>
/// Turns a column into numbers, if that loses nothing. Whether a comma or a point marks decimals is read from the
/// column, or else from the file's other columns; where neither settles it, as for 1,234, the import stops and asks.
/// </summary>
internal sealed partial class CsvNumbers(CsvColumn[] columns, int[] lines, char? separator, ImportOptions options, Action<string> note)
{
    private char[]? _marksInFile;

    public static bool LooksNumeric(string cell) => Parse(cell, '.') is not null || Parse(cell, ',') is not null;

    /// <summary>The number that is written exactly so, if there is one.</summary>
    public static Value? Plain(string cell) => Parse(cell, '.') is { } number && number.ToJson() == cell ? number : default(Value?);

    /// <summary>The column as numbers, with null for its empty cells; or null if it must stay text.</summary>
    public Value[]? TryRead(CsvColumn column)
    {
        // A total, a unit or an n/a turns a whole column to text, which its owner should hear of. A leading zero is meant.
        int[] words = [.. Enumerable.Range(0, lines.Length).Where(row => !string.IsNullOrWhiteSpace(column.Cells[row]) && !LooksNumeric(column.Cells[row]))];
        if (words.Length == 0)
            return ReadNumeric(column);
        if (2 * words.Length <= column.Cells.Count(cell => !string.IsNullOrWhiteSpace(cell)) && !column.Cells[words[0]].All(char.IsAsciiDigit))
            note($"kept the column '{column.Name}' as text because of '{Labels.Cut(column.Cells[words[0]])}' on line {lines[words[0]]}.");
        return null;
    }

    private Value[]? ReadNumeric(CsvColumn column)
    {
        if (options.DecimalMark is { } given)
            return Read(column, given);
        (Value[]? withPoint, Value[]? withComma) = (Read(column, '.'), Read(column, ','));

        // Between commas, "1,2" is as likely a list as a number, and "1,234" may be either too.
        if (separator == ',' && (withPoint ?? withComma) is not null && Array.Find(column.Cells, cell => cell.Contains(',')) is { } doubtful
            && !column.Cells.Any(cell => cell.Contains('.') && cell.Contains(',')))
        {
            note($"kept the column '{column.Name}' as text because of the comma in '{doubtful}'. To read numbers, pass --decimal comma or --decimal point.");
            return null;
        }

        if (withPoint is null || withComma is null || withPoint.SequenceEqual(withComma))
            return withPoint ?? withComma;
        _marksInFile ??= [.. columns.Select(OnlyMark).OfType<char>().Distinct()];
        if (separator == ',' || _marksInFile is ['.'] || (_marksInFile is [] && separator != ';' && !column.Cells.Any(cell => cell.Contains(','))))
            return withPoint;
        if (_marksInFile is [','])
            return withComma;

        int row = withPoint.Zip(withComma).TakeWhile(pair => pair.First == pair.Second).Count();
        throw new InvalidInputException(
            $"'{column.Cells[row]}' in the column '{column.Name}' could mean {withPoint[row]} or {withComma[row]}. Pass --decimal point, --decimal comma, or --text.",
            lines[row]);
    }

    private static char? OnlyMark(CsvColumn column) => (Read(column, '.'), Read(column, ',')) switch
    {
        (not null, null) => '.',
        (null, not null) => ',',
        _ => null,
    };

    private static Value[]? Read(CsvColumn column, char mark)
    {
        var numbers = new Value[column.Cells.Length];
        var spellings = new Dictionary<Value, string>();
        foreach ((int row, string cell) in column.Cells.Select(cell => cell.Trim()).Index().Where(cell => cell.Item.Length > 0))
        {
            // Versions 1.1 and 1.10 would become one number.
            if (Parse(cell, mark) is not { } number || (number.Kind == ValueKind.Float && !spellings.TryAdd(number, cell) && spellings[number] != cell))
                return null;
            numbers[row] = number;
        }

        return numbers.Any(number => number.Kind != ValueKind.Null) ? numbers : null;
    }

    private static Value? Parse(string cell, char mark)
    {
        if (cell.Length > Limits.IntegerDigits || (mark == '.' ? WithPoint() : WithComma()).Match(cell.Trim()) is not { Success: true } match)
            return default;
        string whole = string.Concat(match.Groups["whole"].Value.Where(char.IsAsciiDigit)), fraction = match.Groups["fraction"].Value, exponent = match.Groups["exponent"].Value;
        string sign = match.Groups["minus"].Success ? "-" : "";
        if (fraction.Length + exponent.Length == 0)
            return sign + whole == "-0" ? default(Value?) : BigInteger.Parse(sign + whole, CultureInfo.InvariantCulture);

        // The float must hold every digit that was written.
        double number = double.Parse($"{sign}{whole}.{fraction}0{exponent}", CultureInfo.InvariantCulture);
        string digits = (whole + fraction).Trim('0');
        return double.IsFinite(number) && (Digits(number, "R") == digits || (digits.Length is > 0 and <= 19 && Digits(number, $"E{digits.Length - 1}") == digits)) ? number : default(Value?);

        static string Digits(double number, string format) => string.Concat(number.ToString(format, CultureInfo.InvariantCulture).Split('E')[0].Where(char.IsAsciiDigit)).Trim('0');
    }

    // An exponent needs a fraction or a sign before it, since codes such as 1E5 are commoner than such numbers.
    [GeneratedRegex(@"^(?<minus>[-\u2212])?(?<whole>0|[1-9][0-9]*|[1-9][0-9]{0,2}(?:[,'\u00A0\u202F][0-9]{3})+)(?:\.(?<fraction>[0-9]+)(?<exponent>[eE][-+]?[0-9]{1,3})?|(?<exponent>[eE][-+][0-9]{1,3}))?$")]
    private static partial Regex WithPoint();

    [GeneratedRegex(@"^(?<minus>[-\u2212])?(?<whole>0|[1-9][0-9]*|[1-9][0-9]{0,2}(?:\.[0-9]{3}|(?:[.'\u00A0\u202F][0-9]{3})+(?=,)|(?:['\u00A0\u202F][0-9]{3})+))(?:,(?<fraction>[0-9]+)(?<exponent>[eE][-+]?[0-9]{1,3})?|(?<exponent>[eE][-+][0-9]{1,3}))?$")]
    private static partial Regex WithComma();
}
