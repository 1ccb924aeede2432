namespace Varve.Pipelines;

/// <summary>Where in a pipeline's text something stands.</summary>
internal sealed record Place(string Text, int Offset)
{
    private const int Around = 60;

    private int LineStart => Text.AsSpan(0, Offset).LastIndexOf('\n') + 1;

    public override string ToString() => FormattableString.Invariant($"{(Text.TrimEnd().Contains('\n') ? $"line {Text.AsSpan(0, Offset).Count('\n') + 1}, " : "")}column {Offset - LineStart + 1}");

    // Notes look a place up for each value, and the text may be long.
    public override int GetHashCode() => Offset;

    public string Excerpt()
    {
        int start = Math.Max(LineStart, Offset - Around), end = Text.IndexOf('\n', Offset) is >= 0 and var next ? next : Text.Length;
        string line = string.Concat(Text[start..Math.Min(end, Offset + Around)].EnumerateRunes().Select(rune => System.Text.Rune.IsControl(rune) ? " " : rune.ToString()));
        return $"{line}\n{new string(' ', Offset - start)}^";
    }
}
