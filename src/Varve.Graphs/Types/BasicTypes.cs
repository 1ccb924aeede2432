using System.Net.Mail;
using System.Numerics;
using Varve.Mapping;

namespace Varve.Graphs;

/// <summary>The value types that have a name.</summary>
internal static class BasicTypes
{
    public const string TypeTag = "@type";

    public static readonly string[] Plain = ["Any", "Nil", "Bool", "Int", "Float", "Decimal", "String", "Email", "Bytes", "Time", "Date", "Guid", "Type", "Serialized"];

    /// <summary>These are followed by a dot and an enumeration's or a unit's name.</summary>
    public static readonly string[] Qualified = ["Enum", "QuantityInt", "QuantityFloat"];

    /// <summary>The narrowest name for a value's type.</summary>
    public static string NameOf(Value value) => value.Kind switch
    {
        ValueKind.Null or ValueKind.Reference => "Any",
        ValueKind.Boolean => "Bool",
        ValueKind.Integer => "Int",
        ValueKind.Text => "String",
        ValueKind.Float or ValueKind.Bytes or ValueKind.Time => value.Kind.ToString(),
        _ when EnumValue.In(value) is { } member => $"Enum.{Tokens.Quote(member.Kind)}",
        _ when Quantity.In(value) is { } quantity => $"Quantity{NameOf(quantity.Amount)}.{Tokens.Quote(quantity.Unit)}",
        _ when TaggedValues.Under(TypeTag, value)?.Kind == ValueKind.Text => "Type",
        _ => ExactScalars.TypeOf(value)?.Name switch
        {
            nameof(Decimal) => "Decimal",
            nameof(Guid) => "Guid",
            nameof(DateOnly) => "Date",
            nameof(DateTime) or nameof(DateTimeOffset) => "Time",
            _ => "Serialized",
        },
    };

    /// <summary>The value as the named type holds it, or null if it does not fit. An integer fits a float, and a whole float an integer.</summary>
    public static Value? Fit(string name, Value value) => name switch
    {
        "Any" or "Serialized" => value,
        "Nil" => value.Kind == ValueKind.Null ? value : default(Value?),
        "Email" => value.Kind == ValueKind.Text && MailAddress.TryCreate((string)value, out MailAddress? mail) && mail.Address == (string)value && mail.Host.Contains('.') ? value : default(Value?),
        _ when NameOf(value) == name => value,
        "Float" when value.Kind == ValueKind.Integer && (double)value is var near && double.IsFinite(near) && (BigInteger)near == (BigInteger)value => (Value)near,
        "Int" when value.Kind == ValueKind.Float && double.IsInteger((double)value) => (Value)(BigInteger)(double)value,
        _ when Quantity.In(value) is { } quantity && name.Split('.', 2) is ["QuantityInt" or "QuantityFloat", var unit] family && unit == Tokens.Quote(quantity.Unit)
            && Fit(family[0]["Quantity".Length..], quantity.Amount) is { } amount => (Value)new Quantity(amount, quantity.Unit),
        _ => default(Value?),
    };

    /// <summary>A value as a person would write it.</summary>
    public static string Show(Value value) => EnumValue.In(value)?.ToString() ?? Quantity.In(value)?.ToString() ?? NameOf(value) switch
    {
        "Time" when value.Kind == ValueKind.Time => ((Timestamp)value).ToString(),
        "Time" or "Decimal" or "Guid" or "Date" or "Type" => (string)value.FieldSpan[0].Value,
        _ => value.ToJson(),
    };
}
