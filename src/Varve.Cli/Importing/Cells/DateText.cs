using System.Globalization;
using System.Text.RegularExpressions;

namespace Varve.Cli.Importing;

/// <summary>Which comes first in a date such as 04/03/2024: the day or the month.</summary>
internal enum DateOrder
{
    Dmy,
    Mdy,
}

/// <summary>Dates and times as people write them. The order of day and month is never guessed.</summary>
internal static partial class DateText
{
    private static readonly string[] Clocks = ["", "'T'HH:mmK", "'T'HH:mm:ss.FFFFFFFK", " H:mmK", " H:mm:ss.FFFFFFFK",
        " H:mm:ss.FFFFFFF K", " h:mm tt", " h:mm:ss tt"];
    private static readonly string[] Unmistakable =
        WithClocks("yyyy-M-d", "yyyy/M/d", "d MMM yyyy", "d MMMM yyyy", "d-MMM-yyyy", "MMM d, yyyy", "MMMM d, yyyy");
    private static readonly string[] DayFirst = [.. Unmistakable, .. WithClocks("d/M/yyyy", "d.M.yyyy", "d-M-yyyy")];
    private static readonly string[] MonthFirst = [.. Unmistakable, .. WithClocks("M/d/yyyy", "M.d.yyyy", "M-d-yyyy")];

    /// <summary>A time with no offset is taken as UTC.</summary>
    public static DateTimeOffset? Read(string cell, DateOrder? order)
    {
        string[] formats = order switch { DateOrder.Dmy => DayFirst, DateOrder.Mdy => MonthFirst, _ => Unmistakable };
        return DateTimeOffset.TryParseExact(
            cell.Trim(), formats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
            ? time
            : null;
    }

    public static bool NeedsOrder(string cell) => YearLast().IsMatch(cell);

    private static string[] WithClocks(params string[] days) =>
        [.. days.SelectMany(day => Clocks.Select(clock => day + clock))];

    [GeneratedRegex(@"^\s*\d\d?[/.-]\d\d?[/.-]\d{4}\b")]
    private static partial Regex YearLast();
}
