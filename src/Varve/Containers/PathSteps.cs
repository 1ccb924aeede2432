using System.Globalization;

namespace Varve;

/// <summary>What one step of a path means in each thing that has parts.</summary>
internal static class PathSteps
{
    /// <summary>What a path leads to, or null.</summary>
    public static Value? Walk(Value from, ReadOnlySpan<Key> steps)
    {
        Value? here = from;
        foreach (Key step in steps)
            here = here is { } value ? Step(value, step) : default;
        return here;
    }

    /// <summary>The key that a step names among some keys: itself, unless only its number is there.</summary>
    public static Key KeyAmong(IReadOnlyDictionary<Key, Value> keys, Key step) =>
        NumberIn(step) is { } number && !keys.ContainsKey(step) && keys.ContainsKey(number) ? number : step;

    public static int? IndexIn(Key step) => NumberIn(step) is >= 0 and <= int.MaxValue and long number ? (int)number : null;

    public static long? NumberIn(Key step) => step.Kind == KeyKind.Integer ? (long)step
        : step.Kind == KeyKind.Text && long.TryParse((string)step, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long number)
            && Key.CanHold(number) && ((Key)number).ToString() == (string)step ? number : null;

    /// <summary>The container that a value points to, or null.</summary>
    public static Container? ContainerIn(Value value) => value.Kind == ValueKind.Reference ? Container.Follow(value) : null;

    private static Value? Step(Value from, Key step)
    {
        Container? container = ContainerIn(from);
        if (((container as KeyMap) ?? (from.Kind == ValueKind.Document ? from.Fields : null)) is { } fields)
            return fields.TryGetValue(KeyAmong(fields, step), out Value value) ? value : default(Value?);
        if (IndexIn(step) is not { } index)
            return default;
        return from.Kind == ValueKind.List && index < from.Items.Count ? from.Items[index] : (container as Sequence)?.TryItemAt(index)?.Entry.Value;
    }
}
