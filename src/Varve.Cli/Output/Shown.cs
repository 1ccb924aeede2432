using System.Globalization;
using Varve.Mapping;

namespace Varve.Cli;

/// <summary>How things are put in a line of text for a person.</summary>
internal static class Shown
{
    private const int LongestCell = 60;

    /// <summary>JSON, but a container by its kind and a decimal as a number.</summary>
    public static string Value(Value? value) => value is not { } held ? ""
        : PathSteps.ContainerIn(held) is { } container ? $"({container.Kind})"
        : ExactScalars.TypeOf(held) == typeof(decimal) && decimal.TryParse((string)held.FieldSpan[0].Value, CultureInfo.InvariantCulture, out decimal number)
            ? number.ToString(CultureInfo.InvariantCulture)
            : held.ToJson();

    public static string Cut(string text) =>
        text.Length <= LongestCell ? text : text[..(LongestCell - (char.IsHighSurrogate(text[LongestCell - 2]) ? 2 : 1))] + "…";

    /// <summary>A pipe gets the exact time, which can be passed back as a moment.</summary>
    public static string Time(Timestamp time, Terminal terminal) =>
        terminal.OutIsScreen ? time.ToDateTimeOffset().ToLocalTime().ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture) : time.ToString();
}
