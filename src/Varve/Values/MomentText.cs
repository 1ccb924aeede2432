using System.Globalization;
using System.Text.RegularExpressions;

namespace Varve;

/// <summary>Reads a moment as a person types it.</summary>
internal static partial class MomentText
{
    public const string Help = "-N (commits back), microseconds since 1970, an ISO 8601 time, a phrase such as '5m ago', or a snapshot";

    // Microseconds since 1970 have had 15 digits or more since 1973. Fewer are seconds, a year, or a forgotten minus.
    private const long LeastMicroseconds = 100_000_000_000_000;

    private static readonly string[] IsoTimes =
        ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd HH:mm:ss.FFFFFFFK", "yyyy-MM-dd HH:mmK", "yyyy-MM-dd", "yyyyMMdd'T'HHmmssK"];

    public static Moment Parse(string? text, TimeProvider clock)
    {
        text = text?.Trim();
        if (text is null or "now")
            return Moment.Now;
        if (long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long number) && number != long.MinValue)
        {
            return text[0] == '-' ? Moment.Back(-number)
                : number is 0 or >= LeastMicroseconds ? new Timestamp(number)
                : throw new FormatException($"'{text}' is too small for microseconds since 1970. To go back that many commits, write -{number}.");
        }

        if (Snapshot.TryParse(text, out Snapshot snapshot))
            return snapshot;
        if (DateTimeOffset.TryParseExact(text, IsoTimes, CultureInfo.InvariantCulture, DateTimeStyles.AssumeLocal, out DateTimeOffset time))
            return time;
        if (Ago().Match(text == "yesterday" ? "1d ago" : text) is { Success: true } phrase && phrase.Groups["unit"].Captures.All(unit => Seconds(unit.Value) > 0))
        {
            double seconds = phrase.Groups["amount"].Captures.Zip(phrase.Groups["unit"].Captures)
                .Sum(part => double.Parse(part.First.Value, CultureInfo.InvariantCulture) * Seconds(part.Second.Value));
            return new Timestamp(Math.Max(0, ((Timestamp)clock.GetUtcNow()).Microseconds - (long)(seconds * 1e6)));
        }

        throw new FormatException($"'{text}' is not a moment. Give {Help}.");
    }

    private static double Seconds(string unit) => unit.ToLowerInvariant() switch
    {
        "ms" or "millisecond" or "milliseconds" => 0.001,
        "s" or "sec" or "secs" or "second" or "seconds" => 1,
        "m" or "min" or "mins" or "minute" or "minutes" => 60,
        "h" or "hr" or "hrs" or "hour" or "hours" => 3600,
        "d" or "day" or "days" => 86_400,
        "w" or "week" or "weeks" => 7 * 86_400,
        _ => 0,
    };

    [GeneratedRegex(@"^(?:(?<amount>[0-9]{1,9}(?:\.[0-9]+)?) *(?<unit>[a-z]+) *)+ ago$", RegexOptions.IgnoreCase)]
    private static partial Regex Ago();
}
