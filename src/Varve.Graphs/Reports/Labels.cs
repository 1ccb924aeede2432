namespace Varve.Graphs;

/// <summary>Short text for atoms, for reports and pictures.</summary>
internal static class Labels
{
    private const int LongestValue = 60;

    public static readonly string[] NamingFields = ["name", "title", "code"];

    public static string Of(Value value) => Cut(BasicTypes.Show(value));

    public static string Cut(string text) => text.Length > LongestValue ? string.Concat(text.EnumerateRunes().Take(LongestValue - 1)) + "…" : text;

    /// <summary>An attribute's value; or an atom's type and uid, with its name if it seems to have one.</summary>
    public static string Of(Atom atom) => atom.Kind is AtomKind.Attribute or AtomKind.ValueNode && atom.IsAlive ? Of(atom.Value) : $"{atom} {NameOf(atom)}".TrimEnd();

    public static string? NameOf(Atom atom) => NamingValue(atom) is { } name ? Of(name) : null;

    public static Value? NamingValue(Atom atom) => atom.Graph.Read(slice => NamingFields.Select(field => slice.ValueOf(atom.Uid.FieldAttribute(field))).FirstOrDefault(value => value is not null));
}
