using System.Globalization;
using System.Text.Json.Serialization;

namespace Varve;

/// <summary>An instant, to the microsecond.</summary>
/// <param name="Microseconds">Microseconds since 1970 began, in UTC.</param>
[JsonConverter(typeof(JsonNotationConverter<Timestamp>))]
public readonly record struct Timestamp(long Microseconds) : IComparable<Timestamp>
{
    private const long EpochMicroseconds = 62_135_596_800_000_000;
    private const long LastCalendarMicrosecond = 253_402_300_799_999_999;

    /// <summary>Later than every instant.</summary>
    public static Timestamp Never => new(long.MaxValue);

    internal bool FitsCalendar => Microseconds is >= -EpochMicroseconds and <= LastCalendarMicrosecond;

    /// <summary>The same instant, rounded down to the microsecond.</summary>
    public static implicit operator Timestamp(DateTimeOffset time) => new((time.UtcTicks / TimeSpan.TicksPerMicrosecond) - EpochMicroseconds);

    /// <summary>The same instant, in UTC.</summary>
    /// <exception cref="OverflowException">It lies outside the years 1 to 9999.</exception>
    public DateTimeOffset ToDateTimeOffset() => FitsCalendar
        ? new DateTimeOffset((Microseconds + EpochMicroseconds) * TimeSpan.TicksPerMicrosecond, TimeSpan.Zero)
        : throw new OverflowException($"The time {this} lies outside the years 1 to 9999.");

    /// <summary>ISO 8601 in UTC, or the count of microseconds outside the years 1 to 9999.</summary>
    public override string ToString() => FitsCalendar
        ? ToDateTimeOffset().ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", CultureInfo.InvariantCulture)
        : Microseconds.ToString(CultureInfo.InvariantCulture);

    /// <inheritdoc/>
    public int CompareTo(Timestamp other) => Microseconds.CompareTo(other.Microseconds);

    /// <summary>Whether the left is earlier.</summary>
    public static bool operator <(Timestamp left, Timestamp right) => left.Microseconds < right.Microseconds;

    /// <summary>Whether the left is later.</summary>
    public static bool operator >(Timestamp left, Timestamp right) => left.Microseconds > right.Microseconds;

    /// <summary>Whether the left is not later.</summary>
    public static bool operator <=(Timestamp left, Timestamp right) => left.Microseconds <= right.Microseconds;

    /// <summary>Whether the left is not earlier.</summary>
    public static bool operator >=(Timestamp left, Timestamp right) => left.Microseconds >= right.Microseconds;
}
