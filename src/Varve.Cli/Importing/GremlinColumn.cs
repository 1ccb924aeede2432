using System.Text.RegularExpressions;
using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>A column of Gremlin CSV, headed <c>name</c>, <c>name:type</c> or <c>name:type[]</c>.</summary>
internal sealed partial record GremlinColumn(string Heading, RelationType Field, ColumnType Type)
{
    private static readonly string[] TypeNames = ["string", "byte", "short", "int", "long", "float", "double", "bool", "boolean", "date", "datetime"];

    public static GremlinColumn Parse(string heading)
    {
        Match match = Typed().Match(heading);
        string type = match.Success ? match.Groups["type"].Value.ToLowerInvariant() : "string";
        if (!TypeNames.Contains(type))
        {
            throw new VarveException(
                $"The column '{heading}' has the type '{type}'. There are {string.Join(", ", TypeNames)}.");
        }

        // Gremlin's date is a moment.
        ColumnType cells = ColumnType.Named(type switch { "byte" or "short" => "int", "date" => "time", _ => type })!;
        string name = match.Success ? match.Groups["name"].Value : heading;
        return new GremlinColumn(heading, name.Replace(@"\:", ":"), cells with { IsList = match.Groups["array"].Success });
    }

    /// <summary>An empty cell is no value.</summary>
    public static Wish ContentOf(Value cell)
    {
        if (cell.Kind == ValueKind.List)
            return Wish.List(cell.Items.Select(item => (Wish)item));
        return cell == "" ? Value.Null : cell;
    }

    [GeneratedRegex(@"^(?<name>.+)(?<!\\):(?<type>\w+)(?:\((?:single|set)\))?(?<array>\[\])?$")]
    private static partial Regex Typed();
}
