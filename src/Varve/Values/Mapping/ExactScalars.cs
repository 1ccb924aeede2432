using System.Globalization;
using System.Numerics;

namespace Varve.Mapping;

/// <summary>
/// .NET scalars that Gink's values lack, each as a document of one tagged text field.
/// These forms are signed into history, so they never change: see docs/format.md.
/// </summary>
internal static class ExactScalars
{
    private const string DecimalTag = "@decimal";
    private const string GuidTag = "@guid";
    private const string TimeTag = "@time";
    private const string DateTag = "@date";
    private const string TimeOfDayTag = "@timeOfDay";
    private const string DurationTag = "@duration";

    private static readonly CultureInfo Plain = CultureInfo.InvariantCulture;
    private static readonly string[] IsoTimes = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd"];

    public static Value Write(decimal number) => Tag(DecimalTag, number.ToString(Plain));

    public static Value Write(Guid id) => Tag(GuidTag, id.ToString("D"));

    public static Value Write(DateOnly date) => Tag(DateTag, date.ToString("O", Plain));

    public static Value Write(TimeOnly time) => Tag(TimeOfDayTag, time.ToString("O", Plain));

    public static Value Write(TimeSpan duration) => Tag(DurationTag, duration.ToString("c", Plain));

    public static Value Write(DateTime time) => time.Kind == DateTimeKind.Utc && time.Nanosecond == 0
        ? (Timestamp)new DateTimeOffset(time)
        : Tag(TimeTag, time.ToString("O", Plain));

    public static Value Write(DateTimeOffset time) => time.Offset == TimeSpan.Zero && time.Nanosecond == 0
        ? (Timestamp)time
        : Tag(TimeTag, time.ToString("O", Plain));

    public static decimal ReadDecimal(Value value) => value.Kind switch
    {
        ValueKind.Integer => (decimal)(BigInteger)value,
        ValueKind.Float => decimal.Parse(((double)value).ToString("R", Plain), NumberStyles.Float, Plain),
        _ => decimal.Parse(Untag(value, DecimalTag, "a decimal"), NumberStyles.Float, Plain),
    };

    public static Guid ReadGuid(Value value) => Guid.Parse(Untag(value, GuidTag, "a Guid"));

    public static DateOnly ReadDate(Value value) => DateOnly.ParseExact(Untag(value, DateTag, "a date"), "O", Plain);

    public static TimeOnly ReadTimeOfDay(Value value) => TimeOnly.Parse(Untag(value, TimeOfDayTag, "a time of day"), Plain);

    public static TimeSpan ReadDuration(Value value) => TimeSpan.ParseExact(Untag(value, DurationTag, "a duration"), "c", Plain);

    public static DateTime ReadDateTime(Value value) => value.Kind == ValueKind.Time
        ? ((Timestamp)value).ToDateTimeOffset().UtcDateTime
        : DateTime.ParseExact(Untag(value, TimeTag, "a time"), IsoTimes, Plain, DateTimeStyles.RoundtripKind);

    public static DateTimeOffset ReadDateTimeOffset(Value value) => value.Kind == ValueKind.Time
        ? ((Timestamp)value).ToDateTimeOffset()
        : DateTimeOffset.ParseExact(Untag(value, TimeTag, "a time"), IsoTimes, Plain, DateTimeStyles.AssumeUniversal);

    /// <summary>The .NET type that a tagged document stands for, if the value is one.</summary>
    public static Type? TypeOf(Value value) => TagOf(value) switch
    {
        DecimalTag => typeof(decimal),
        GuidTag => typeof(Guid),
        DateTag => typeof(DateOnly),
        TimeOfDayTag => typeof(TimeOnly),
        DurationTag => typeof(TimeSpan),
        TimeTag => (string)value[TimeTag] is [.., '+' or '-', _, _, ':', _, _] ? typeof(DateTimeOffset) : typeof(DateTime),
        _ => null,
    };

    private static Value Tag(string tag, string text) => Value.OwningDocument([new(tag, text)]);

    private static string? TagOf(Value value) =>
        value.Kind == ValueKind.Document && value.FieldSpan is [{ Key.Kind: KeyKind.Text, Value.Kind: ValueKind.Text } field] ? (string)field.Key : null;

    // Bare text is read too, so that imported JSON and CSV map onto typed records.
    private static string Untag(Value value, string tag, string wanted) =>
        value.Kind == ValueKind.Text ? (string)value : TagOf(value) == tag ? (string)value[tag] : throw value.IsNot(wanted);
}
