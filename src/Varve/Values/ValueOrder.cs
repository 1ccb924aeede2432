using System.Numerics;
using Varve.Mapping;

namespace Varve;

/// <summary>Orders the values that have an order: numbers of any kind, times, dates, text, and quantities of one unit.</summary>
internal static class ValueOrder
{
    private static readonly BigInteger DecimalScale = BigInteger.Pow(10, 28);

    /// <summary>Null if the two cannot be compared.</summary>
    public static int? Compare(Value left, Value right)
    {
        if (left.Kind == ValueKind.Text && right.Kind == ValueKind.Text)
            return Utf8Text.Compare((string)left, (string)right);
        if (PlaceOf(left) is not { } first || PlaceOf(right) is not { } second || first.Scale != second.Scale)
            return null;
        int order = first.Rough.CompareTo(second.Rough);
        return order != 0 || first.Exact is null || second.Exact is null ? order : first.Exact.Value.CompareTo(second.Exact.Value);
    }

    /// <summary>What a value is measured in, and where it lies: roughly as a float, which an index can hold, and exactly where that may not do.</summary>
    public static (string Scale, double Rough, BigInteger? Exact)? PlaceOf(Value value)
    {
        try
        {
            return value.Kind switch
            {
                ValueKind.Integer => ("number", (double)value, (BigInteger)value * DecimalScale),
                ValueKind.Float when !double.IsNaN((double)value) => ("number", (double)value + 0.0, null),
                ValueKind.Time => Ticks("time", (BigInteger)((Timestamp)value).Microseconds * TimeSpan.TicksPerMicrosecond),
                ValueKind.Document => PlaceOfTagged(value),
                _ => null,
            };
        }
        catch (Exception error) when (error is FormatException or OverflowException or ArgumentException)
        {
            // It only looks like a tagged scalar.
            return null;
        }
    }

    private static (string, double, BigInteger?)? PlaceOfTagged(Value value)
    {
        if (TaggedValues.QuantityIn(value) is var (amount, unit))
            return PlaceOf(amount) is var (_, rough, exact) ? ($"unit {unit}", rough, exact) : null;

        Type? type = ExactScalars.TypeOf(value);
        if (type == typeof(decimal) && (decimal)value is var number)
            return ("number", double.Parse((string)value.FieldSpan[0].Value, System.Globalization.CultureInfo.InvariantCulture) + 0.0, ((BigInteger)decimal.Truncate(number) * DecimalScale) + (BigInteger)(number % 1 * 1e28m));
        return type == typeof(DateTime) || type == typeof(DateTimeOffset) ? Ticks("time", ((DateTimeOffset)value - DateTimeOffset.UnixEpoch).Ticks)
            : type == typeof(DateOnly) ? Ticks("date", ExactScalars.ReadDate(value).DayNumber)
            : type == typeof(TimeOnly) ? Ticks("time of day", ExactScalars.ReadTimeOfDay(value).Ticks)
            : type == typeof(TimeSpan) ? Ticks("duration", ExactScalars.ReadDuration(value).Ticks)
            : null;
    }

    private static (string, double, BigInteger?) Ticks(string scale, BigInteger ticks) => (scale, (double)ticks, ticks);
}
