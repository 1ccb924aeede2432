using System.Text.Json.Serialization;

namespace Varve.Graphs;

/// <summary>A member of an enumeration whose members need not be fixed in advance, such as the colour red.</summary>
/// <param name="Kind">The enumeration's name.</param>
/// <param name="Member">The member's name.</param>
[StoredForms.OfEnumValue]
[JsonConverter(typeof(JsonNotationConverter<EnumValue>))]
public readonly record struct EnumValue(string Kind, string Member)
{
    /// <summary>Its stored form.</summary>
    public static implicit operator Value(EnumValue value) => Value.Document((TaggedValues.EnumTag, Value.List(value.Kind, value.Member)));

    /// <summary>The enum value that a value stores.</summary>
    public static explicit operator EnumValue(Value value) => In(value) ?? throw value.IsNot("an enum value");

    /// <summary>Such as <c>EN.Colour.Red</c>.</summary>
    public override string ToString() => $"EN.{Kind}.{Member}";

    internal static EnumValue? In(Value value) => TaggedValues.EnumIn(value) is var (kind, member) ? new EnumValue(kind, member) : null;
}

/// <summary>A number with a unit. Units are never converted; a duration is a quantity in seconds.</summary>
[StoredForms.OfQuantity]
[JsonConverter(typeof(JsonNotationConverter<Quantity>))]
public readonly record struct Quantity
{
    /// <summary>A whole number of a unit.</summary>
    public Quantity(long amount, string unit) => (Amount, Unit) = (amount, unit);

    /// <summary>Any number of a unit.</summary>
    public Quantity(double amount, string unit) => (Amount, Unit) = (amount, unit);

    internal Quantity(Value amount, string unit) => (Amount, Unit) = (amount, unit);

    /// <summary>An integer or a float.</summary>
    public Value Amount { get; }

    /// <summary>Its unit's name.</summary>
    public string Unit { get; }

    /// <summary>Its stored form.</summary>
    public static implicit operator Value(Quantity quantity) => Value.Document((TaggedValues.QuantityTag, Value.List(quantity.Amount, quantity.Unit)));

    /// <summary>The quantity that a value stores.</summary>
    public static explicit operator Quantity(Value value) => In(value) ?? throw value.IsNot("a quantity");

    /// <summary>Such as <c>2.5 kg</c>.</summary>
    public override string ToString() => $"{Amount} {Unit}";

    internal static Quantity? In(Value value) => TaggedValues.QuantityIn(value) is var (amount, unit) ? new Quantity(amount, unit) : null;
}
