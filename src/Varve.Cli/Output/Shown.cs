using System.Globalization;
using Varve.Mapping;

namespace Varve.Cli;

/// <summary>How things are put in a line of text for a person.</summary>
internal static class Shown
{
    /// <summary>JSON, but a container by its kind and a decimal as a number.</summary>
    public static string Value(Value? value) => value is not { } held ? ""
        : PathSteps.ContainerIn(held) is { } container ? $"({container.Kind})"
        : ExactScalars.TypeOf(held) == typeof(decimal) && decimal.TryParse((string)held.FieldSpan[0].Value, CultureInfo.InvariantCulture, out decimal number)
            ? number.ToString(CultureInfo.InvariantCulture)
            : held.ToJson();

    /// <summary>A pipe gets the exact time, which can be passed back as a moment.</summary>
    public static string Time(Timestamp time, Terminal terminal) =>
        terminal.OutIsScreen ? time.ToDateTimeOffset().ToLocalTime().ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture) : time.ToString();
}
