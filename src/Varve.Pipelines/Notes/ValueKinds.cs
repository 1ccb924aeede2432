using System.Globalization;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Names the kinds of value, of which no two have an equal member, for a sentence.</summary>
internal static class ValueKinds
{
    public const string Number = "numbers", Text = "text", Atoms = "atoms", Uids = "uids";

    private const string Truth = "true or false", Times = "times", Dates = "dates";
    private const string Members = "members of EN.", Amounts = "quantities in ";

    /// <summary>Null for nil, which stands in for any kind, and for what has no name here.</summary>
    public static string? Of(object? value) => value switch
    {
        null => null,
        string => Text,
        _ when Numbers.Is(value) => Number,
        Atom => Atoms,
        Uid => Uids,
        ItemSet => "sets",
        ItemList or LazyItems => "lists",
        ItemMap => "dictionaries",
        _ => Data.Scalar(value) is { } scalar ? Named(BasicTypes.NameOf(scalar)) : null,
    };

    /// <summary>What a field gives that leads to atoms of a type; null if that may be anything.</summary>
    public static string? HeldBy(AtomType type) => type switch
    {
        AttributeType { DataType: DataType.Basic basic } => Named(basic.Name),
        { Kind: AtomKind.Attribute or AtomKind.ValueNode } => null,
        _ => Atoms,
    };

    /// <summary>A sentence with a space before it that gives a value as one of another kind, or nothing.</summary>
    public static string Suggestion(object? value, string kind)
    {
        string written = OpText.Brief(value);
        string? meant = (value, kind) switch
        {
            (_, "lists") => "contains, or any",
            (_, Atoms) => "to compare one of their fields",
            (string text, Number) when double.TryParse(text, CultureInfo.InvariantCulture, out _) => text.Trim(),
            (string text, Truth) when bool.TryParse(text, out bool truth) => truth ? "true" : "false",
            (string, Times) => $"Time({written})",
            (string, Dates) => $"{{\"@date\": {written}}}",
            (string, Uids) => $"uid({written})",
            (string text, _) when kind.StartsWith(Members, StringComparison.Ordinal) =>
                $"EN.{kind[Members.Length..]}.{Tokens.Quote(text)}",
            (_, Text) when value is bool || Numbers.Is(value) => $"\"{written}\"",
            _ when Numbers.Is(value) && kind.StartsWith(Amounts, StringComparison.Ordinal) =>
                $"({written} | quantity[\"{kind[Amounts.Length..].Trim('"')}\"])",
            _ => null,
        };
        return meant is null ? "" : $" Did you mean {meant}?";
    }

    private static string? Named(string basicType) => basicType.Split('.', 2) switch
    {
        ["Int" or "Float" or "Decimal"] => Number,
        ["String" or "Email"] => Text,
        ["Bool"] => Truth,
        ["Time"] => Times,
        ["Date"] => Dates,
        ["Bytes"] => "bytes",
        ["Guid"] => "Guids",
        ["Type"] => "types",
        ["Enum", var kind] => Members + kind,
        ["QuantityInt" or "QuantityFloat", var unit] => Amounts + unit,
        _ => null,
    };
}
