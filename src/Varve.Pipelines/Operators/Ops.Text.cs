using System.Globalization;
using System.Text;
using static Varve.Pipelines.Operator;

namespace Varve.Pipelines;

// Text, and values as text.
public static partial class Ops
{
    /// <summary>Joins texts into one, with a separator or none.</summary>
    /// <example>["12", "30"] | join[":"] → "12:30"</example>
    /// <example>[] | join → ""</example>
    /// <example>[1] | join → error</example>
    public static Op Join { get; } = Define("join[separator?]", c => c.Joined(c.Items, c.Has(0) ? c.Text(0) : ""));

    /// <summary>The lower-case letter for 1 to 26.</summary>
    /// <example>5 | int_to_alpha → "e"</example>
    /// <example>0 | int_to_alpha → error</example>
    public static Op IntToAlpha { get; } = Define("int_to_alpha", c => c.Input is long and >= 1 and <= 26 and long number ? (char)('a' + number - 1) : throw Misuse.Needs("a whole number from 1 to 26", c.Input));

    /// <summary>Upper case, whatever the culture.</summary>
    /// <example>"Oslo" | to_upper_case → "OSLO"</example>
    public static Op ToUpperCase { get; } = Define("to_upper_case", c => c.In<string>("text").ToUpperInvariant());

    /// <summary>Lower case, whatever the culture.</summary>
    /// <example>"Oslo" | to_lower_case → "oslo"</example>
    public static Op ToLowerCase { get; } = Define("to_lower_case", c => c.In<string>("text").ToLowerInvariant());

    /// <summary>Whether it is text of numeric characters alone. Signs and points do not count.</summary>
    /// <example>"42" | is_numeric → true</example>
    /// <example>"-4" | is_numeric → false</example>
    /// <example>"" | is_numeric → false</example>
    public static Op IsNumeric { get; } = Define("is_numeric", Traits.Test, c => c.In<string>("text") is { Length: > 0 } text && text.EnumerateRunes().All(Rune.IsNumber));

    /// <summary>Whether text begins with other text.</summary>
    /// <example>"harbour" | starts_with["har"] → true</example>
    public static Op StartsWith { get; } = Define("starts_with[text]", Traits.Test, c => c.In<string>("text").StartsWith(c.Text(0), StringComparison.Ordinal));

    /// <summary>Whether text ends with other text.</summary>
    /// <example>"harbour" | ends_with["har"] → false</example>
    public static Op EndsWith { get; } = Define("ends_with[text]", Traits.Test, c => c.In<string>("text").EndsWith(c.Text(0), StringComparison.Ordinal));

    /// <summary>A value as a person would write it.</summary>
    /// <example>2.5 | to_text → "2.5"</example>
    /// <example>[1, "a"] | to_text → "[1, \"a\"]"</example>
    public static Op ToText { get; } = Define("to_text", c => c.WordsOf(c.Input));

    /// <summary>The number in text.</summary>
    /// <example>"12" | to_number → 12</example>
    /// <example>"twelve" | to_number → error</example>
    public static Op ToNumber { get; } = Define("to_number", c => Json.Read(c.In<string>("text")) is var number && Numbers.Is(number) ? number : throw Misuse.Needs("a number as text", c.Input));

    /// <summary>The time in ISO 8601 text, or in Zef's form. One without an offset is in UTC.</summary>
    /// <example>"1970-01-01T00:00:01Z" | to_time → {"$time": 1000000}</example>
    /// <example>"1970 January 1 02:00:00 (+0200)" | to_time → {"$time": 0}</example>
    public static Op ToTime { get; } = Define("to_time", c => (Timestamp)DateTimeOffset.Parse(c.In<string>("text").Replace("(", "").Replace(")", ""), CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal));

    /// <summary>JSON text, in Varve's notation, which marks what JSON lacks. An atom is written as its type and uid, and a set as a list.</summary>
    /// <example>{a: [1, 2.0]} | to_json → "{\"a\":[1,2.0]}"</example>
    /// <example>ET.Cook | to_json | from_json → ET.Cook</example>
    /// <example>[EN.Colour.Red, {true: 1}, {1: 2}] | to_json | from_json → [EN.Colour.Red, {true: 1}, {1: 2}]</example>
    /// <example>[["@type", "ET.Cook"]] | to_dict | to_json | from_json | keys → ["@type"]</example>
    public static Op ToJson { get; } = Define("to_json", c => Json.Write(c.Input, c.Evaluation.Budget));

    /// <summary>Reads JSON, and restores what <c>to_json</c> marked. An atom comes back as <c>discard_frame</c> gives it; an operator stays text.</summary>
    /// <example>"[1,2]" | from_json → [1, 2]</example>
    /// <example>(ana | to_json | from_json) == (ana | discard_frame) → true</example>
    /// <example>"[1," | from_json → error</example>
    public static Op FromJson { get; } = Define("from_json", c => Json.Read(c.In<string>("text")));
}
