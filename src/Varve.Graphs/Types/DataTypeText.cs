namespace Varve.Graphs;

/// <summary>The text of value types: <c>~</c> binds tightest, then <c>&amp;</c>, then <c>|</c>.</summary>
internal static class DataTypeText
{
    public static DataType Read(Tokens tokens)
    {
        DataType type = ReadIntersection(tokens);
        while (tokens.Take('|'))
            type |= ReadIntersection(tokens);
        return type;
    }

    public static string Write(DataType type) => type switch
    {
        DataType.Union union => $"{Write(union.Left)} | {Grouped(union.Right, union.Right is DataType.Union)}",
        DataType.Intersection both => $"{Grouped(both.Left, both.Left is DataType.Union)} & {Grouped(both.Right, both.Right is DataType.Union or DataType.Intersection)}",
        DataType.Complement complement => "~" + Grouped(complement.Type, complement.Type is DataType.Union or DataType.Intersection),
        DataType.Atoms atoms => atoms.Type.ToString(),
        DataType.Length length => "Length" + Bounds(length.Least, length.Most),
        DataType.Between range => $"Between({range.Least?.ToJson() ?? "null"}, {range.Most?.ToJson() ?? "null"})",
        DataType.OneOf listed => $"OneOf({string.Join(", ", listed.Values.Items.Select(item => item.ToJson()))})",
        _ => ((DataType.Basic)type).Name,
    };

    public static string Bounds(long? least, long? most) => FormattableString.Invariant($"({(object?)least ?? "null"}, {(object?)most ?? "null"})");

    /// <summary>Reads two counts in parentheses, of which either may be null.</summary>
    public static (long? Least, long? Most) ReadBounds(Tokens tokens) => tokens.Arguments() is [var least, var most] && IsCount(least) && IsCount(most) && !(ValueOrder.Compare(least, most) > 0)
        ? (least == Value.Null ? null : (long)least, most == Value.Null ? null : (long)most)
        : throw tokens.Error("Give the least and the most, as in (1, 80), with null for no bound.");

    private static bool IsCount(Value value) => value == Value.Null || (value is { Kind: ValueKind.Integer, IsBigInteger: false } && (long)value >= 0);

    private static string Grouped(DataType type, bool needsGroup) => needsGroup ? $"({Write(type)})" : Write(type);

    private static DataType ReadIntersection(Tokens tokens)
    {
        DataType type = ReadSingle(tokens);
        while (tokens.Take('&'))
            type &= ReadSingle(tokens);
        return type;
    }

    private static DataType ReadSingle(Tokens tokens)
    {
        tokens.CountPart();
        if (tokens.Take('~'))
            return ~ReadSingle(tokens);
        if (tokens.Take('('))
            return tokens.Closed(Read(tokens), ')');
        if (tokens.PeekWord() is "ET" or "RT" or "AET" or nameof(AtomType.ValueNode) or nameof(AtomType.Delegate) or nameof(AtomType.Transaction) or nameof(AtomType.Root))
            return AtomType.Read(tokens);

        string word = tokens.Word("a type, such as String or ET.Film");
        return word switch
        {
            "Length" when ReadBounds(tokens) is var (least, most) => new DataType.Length(least, most),
            "Between" => tokens.Arguments() is [var least, var most] && !(ValueOrder.Compare(least, most) > 0)
                ? new DataType.Between(least == Value.Null ? default(Value?) : least, most == Value.Null ? default(Value?) : most)
                : throw tokens.Error("Give the least and the most, as in Between(0, 9), with null for no bound."),
            "OneOf" => new DataType.OneOf(Value.List(tokens.Arguments())),
            _ when BasicTypes.Qualified.Contains(word) => new DataType.Basic($"{word}.{Tokens.Quote(tokens.DottedName())}"),
            _ when BasicTypes.Plain.Contains(word) => new DataType.Basic(word),
            _ => throw tokens.Error($"'{word}' is not a type. There are {string.Join(", ", BasicTypes.Plain)}, Enum.X, QuantityInt.x, QuantityFloat.x, Length, Between, OneOf, and ET.X for an entity."),
        };
    }
}
