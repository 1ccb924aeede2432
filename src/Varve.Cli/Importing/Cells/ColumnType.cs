using System.Text.RegularExpressions;
using Varve.Graphs;
using Varve.Mapping;

namespace Varve.Cli.Importing;

/// <summary>
/// A type that <c>--type</c>, a data model or a Gremlin heading gives to a column, and how a cell is read as it.
/// </summary>
/// <param name="Name">One of <see cref="Names"/>, or a model's name for an enumeration or a quantity.</param>
/// <param name="IsList">Whether a cell holds several, between semicolons.</param>
internal sealed partial record ColumnType(string Name, bool IsList = false)
{
    public static readonly string[] Names =
        ["text", "int", "float", "number", "decimal", "bool", "date", "time", "guid", "json"];

    public static ColumnType Text { get; } = new("text");

    public static ColumnType Json { get; } = new("json");

    public bool IsNumeric =>
        Name is "int" or "float" or "number" or "decimal" || Name.StartsWith("Quantity", StringComparison.Ordinal);

    /// <summary>The type of a name here or in a data model; null if no cell can be read as it.</summary>
    public static ColumnType? Named(string name) => name.ToLowerInvariant() switch
    {
        "string" or "email" => Text,
        "integer" or "long" => new("int"),
        "double" => new("float"),
        "boolean" => new("bool"),
        "datetime" => new("time"),
        "bytes" or "type" => Json,
        var plain when Names.Contains(plain) => new(plain),
        _ when name.Split('.', 2) is [var family, [_, ..]] && BasicTypes.Qualified.Contains(family) => new(name),
        _ => null,
    };

    public static ColumnType Of(Value value) => Named(BasicTypes.NameOf(value)) ?? Json;

    /// <summary>Null if the cell does not fit.</summary>
    public Value? Read(string cell, char mark, DateOrder? dates)
    {
        if (!IsList)
            return ReadOne(cell, mark, dates);
        Value?[] items = [.. Semicolon().Split(cell).Select(item => ReadOne(item.Replace(@"\;", ";"), mark, dates))];
        return items.All(item => item.HasValue) ? Value.List(items.Select(item => item!.Value)) : default(Value?);
    }

    /// <summary>A value from JSON as this type, or null if it does not fit.</summary>
    public Value? Convert(Value value, ImportOptions options)
    {
        if (value.Kind == ValueKind.Text)
            return Read((string)value, options.DecimalMark ?? '.', options.Dates);
        if (this == Json || Of(value) == this)
            return value;
        return Of(value) == Json && this != Text ? null : Read(BasicTypes.Show(value), '.', options.Dates);
    }

    /// <summary>Why a cell is refused, and what to do.</summary>
    public string Misfit(string cell, string column)
    {
        string remedy = Name switch
        {
            "date" or "time" when DateText.NeedsOrder(cell) =>
                "Its day or its month could come first: pass --dates dmy or --dates mdy, or write it in ISO 8601, "
                + "as in 2024-03-04.",
            "date" or "time" => "Write it in ISO 8601, as in 2024-03-04 or 2024-03-04T17:30:00Z.",
            _ when IsNumeric && NumberText.LooksNumeric(cell) && cell.AsSpan().ContainsAny('.', ',') =>
                "Mend it, or check --decimal.",
            "bool" => "Write true or false, yes or no, or 1 or 0; or read the column as text.",
            _ when ColumnReader.IsUsualMarker(cell) =>
                $"Mend it; or if it marks a missing value, pass --null '{cell.Trim()}'.",
            _ => "Mend it, or give the column another type.",
        };
        return $"'{Labels.Cut(cell)}' does not fit the column '{column}', whose type is {Name}. {remedy}";
    }

    private Value? ReadOne(string cell, char mark, DateOrder? dates) => Name switch
    {
        "text" => cell,
        "int" => NumberText.Integer(cell, mark),
        "float" => NumberText.Float(cell, mark),
        "number" => (cell.Contains(mark) ? null : NumberText.Integer(cell, mark)) ?? NumberText.Float(cell, mark),
        "decimal" => NumberText.Decimal(cell, mark),
        "bool" => cell.Trim().ToLowerInvariant() switch
        {
            "true" or "yes" or "1" => true,
            "false" or "no" or "0" => false,
            _ => default(Value?),
        },
        "date" => DateText.Read(cell, dates) is { TimeOfDay.Ticks: 0 } day
            ? ExactScalars.Write(DateOnly.FromDateTime(day.Date))
            : default(Value?),
        "time" => DateText.Read(cell, dates) is { } time ? time : default(Value?),
        "guid" => Guid.TryParse(cell, out Guid id) ? id : default(Value?),
        "json" => LiteralCells.Json(cell),
        _ => ReadQualified(cell.Trim(), mark),
    };

    // An enumeration's member and a quantity may be written in full, as Varve shows them.
    private Value? ReadQualified(string cell, char mark)
    {
        string[] parts = Name.Split('.', 2);
        string qualifier = parts[1].StartsWith('"') ? (string)Value.ParseJson(parts[1]) : parts[1];
        if (parts[0] == "Enum")
        {
            string prefix = $"EN.{qualifier}.";
            return (Value)new EnumValue(
                qualifier, cell.StartsWith(prefix, StringComparison.Ordinal) ? cell[prefix.Length..] : cell);
        }

        string number = cell.EndsWith(qualifier, StringComparison.Ordinal) ? cell[..^qualifier.Length] : cell;
        Value? amount = parts[0] == "QuantityInt" ? NumberText.Integer(number, mark) : NumberText.Float(number, mark);
        return amount is null ? default(Value?) : (Value)new Quantity(amount.Value, qualifier);
    }

    [GeneratedRegex(@"(?<!\\);")]
    private static partial Regex Semicolon();
}
