namespace Varve;

/// <summary>Reads the graph's values that ordering and mapping must know too. Each is a document of one tagged field.</summary>
internal static class TaggedValues
{
    public const string EnumTag = "@enum", QuantityTag = "@quantity";

    public static Value? Under(string tag, Value value) => value.Kind == ValueKind.Document && value.FieldSpan is [var field] && field.Key == tag ? field.Value : default(Value?);

    public static (string Kind, string Member)? EnumIn(Value value) =>
        Under(EnumTag, value) is { Kind: ValueKind.List, ItemSpan: [{ Kind: ValueKind.Text } kind, { Kind: ValueKind.Text } member] } ? ((string)kind, (string)member) : null;

    public static (Value Amount, string Unit)? QuantityIn(Value value) =>
        Under(QuantityTag, value) is { Kind: ValueKind.List, ItemSpan: [{ Kind: ValueKind.Integer or ValueKind.Float } amount, { Kind: ValueKind.Text } unit] } ? (amount, (string)unit) : null;
}
