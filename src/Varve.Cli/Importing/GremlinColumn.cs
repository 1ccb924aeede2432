using System.Globalization;
using System.Text.RegularExpressions;
using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>A column of Gremlin CSV, headed <c>name</c>, <c>name:type</c> or <c>name:type[]</c>.</summary>
internal sealed partial record GremlinColumn(string Heading, RelationType Field, string Type, bool IsArray)
{
    private static readonly string[] TypeNames = ["string", "byte", "short", "int", "long", "float", "double", "bool", "boolean", "date", "datetime"];

    public static GremlinColumn Parse(string heading)
    {
        Match match = Typed().Match(heading);
        string type = match.Success ? match.Groups["type"].Value.ToLowerInvariant() : "string";
        return TypeNames.Contains(type)
            ? new GremlinColumn(heading, (match.Success ? match.Groups["name"].Value : heading).Replace(@"\:", ":"), type, match.Groups["array"].Success)
            : throw new VarveException($"The column '{heading}' has the type '{type}'. There are {string.Join(", ", TypeNames)}.");
    }

    /// <summary>An empty cell is no value.</summary>
    public Wish Read(string cell) => cell.Length == 0 || (Type != "string" && string.IsNullOrWhiteSpace(cell)) ? Value.Null
        : IsArray ? Wish.List(Separator().Split(cell).Select(item => (Wish)Scalar(item.Replace(@"\;", ";")))) : Scalar(cell);

    private Value Scalar(string cell) => Type switch
    {
        "string" => cell,
        "byte" or "short" or "int" or "long" when long.TryParse(cell, NumberStyles.Integer | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out long whole) => whole,
        "float" or "double" when double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && (double.IsFinite(number) || !cell.Any(char.IsAsciiDigit)) => number,
        "bool" or "boolean" when bool.TryParse(cell, out bool flag) => flag,
        "date" or "datetime" when DateTimeOffset.TryParseExact(
            cell.Trim(), ["yyyy-MM-dd", "yyyy-MM-ddTHH:mmK", "yyyy-MM-ddTHH:mm:ss.FFFFFFFK"], CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time) => time,
        _ => throw new VarveException($"'{Labels.Cut(cell)}' does not fit the column '{Heading}'. Mend it, or make the column a string."),
    };

    [GeneratedRegex(@"^(?<name>.+)(?<!\\):(?<type>\w+)(?:\((?:single|set)\))?(?<array>\[\])?$")]
    private static partial Regex Typed();

    [GeneratedRegex(@"(?<!\\);")]
    private static partial Regex Separator();
}
