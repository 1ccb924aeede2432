namespace Varve.Graphs;

/// <summary>
/// A set of values or atoms, as data. Write one as text, such as <c>String &amp; Length(1, 80) | Int</c>, or join
/// several with <c>|</c>, <c>&amp;</c> and <c>~</c>. Its cases are the records nested in it.
/// </summary>
public abstract record DataType
{
    private protected DataType()
    {
    }

    /// <summary>Reads the text that <see cref="ToString"/> gives.</summary>
    /// <exception cref="InvalidInputException">It is no type.</exception>
    public static DataType Parse(string text) => Tokens.Whole(text, tokens => DataTypeText.Read(tokens));

    /// <summary>The atoms of a type.</summary>
    public static implicit operator DataType(AtomType type) => new Atoms(type);

    /// <summary>What is in either.</summary>
    public static DataType operator |(DataType left, DataType right) => new Union(left, right);

    /// <summary>What is in both.</summary>
    public static DataType operator &(DataType left, DataType right) => new Intersection(left, right);

    /// <summary>What is not in it.</summary>
    public static DataType operator ~(DataType type) => new Complement(type);

    /// <summary>Whether a value is in it.</summary>
    public bool Accepts(Value value) => Accepts(null, value);

    /// <summary>Text that parses back to the same type.</summary>
    public sealed override string ToString() => DataTypeText.Write(this);

    /// <summary>Whether an atom is in it, by its type or, for an attribute or value node, its value.</summary>
    internal bool Accepts(AtomType? type, Value? held) => this switch
    {
        Union union => union.Left.Accepts(type, held) || union.Right.Accepts(type, held),
        Intersection both => both.Left.Accepts(type, held) && both.Right.Accepts(type, held),
        Complement complement => !complement.Type.Accepts(type, held),
        Atoms atoms => atoms.Type == type,
        _ when held is not { } value => this is Basic { Name: "Any" },
        Basic basic => BasicTypes.Fit(basic.Name, held.Value) is not null,
        OneOf listed => listed.Values.Items.Contains(held.Value),
        Length length => LengthOf(held.Value) is { } size && !(size < length.Least) && !(size > length.Most),
        Between range => (range.Least is not { } low || Compare(held.Value, low) >= 0) && (range.Most is not { } high || Compare(held.Value, high) <= 0),
        _ => false,
    };

    /// <summary>The value as an attribute of this type stores it, or null if it does not fit.</summary>
    internal Value? Fit(Value value) => !Accepts(value) ? default(Value?) : this switch
    {
        Basic basic => BasicTypes.Fit(basic.Name, value),
        Intersection both => both.Left.Fit(value),
        _ => value,
    };

    // A bare number bounds a quantity of any unit, and a date or time can be written as text.
    private static int? Compare(Value value, Value bound) => ValueOrder.Compare(value, bound)
        ?? (Quantity.In(value) is { } quantity ? ValueOrder.Compare(quantity.Amount, bound)
            : bound.Kind == ValueKind.Text && BasicTypes.NameOf(value) is "Time" or "Date" ? ValueOrder.Compare(value, Value.Document((BasicTypes.NameOf(value) == "Time" ? "@time" : "@date", bound))) : null);

    private static long? LengthOf(Value value) => value.Kind switch
    {
        ValueKind.Text => ((string)value).EnumerateRunes().Count(),
        ValueKind.Bytes => value.Bytes.Length,
        ValueKind.List => value.Items.Count,
        _ => null,
    };

    /// <summary>A type with a name, such as <c>Int</c>, <c>Email</c>, <c>Enum.Colour</c> or <c>QuantityFloat.kg</c>.</summary>
    public sealed record Basic : DataType
    {
        internal Basic(string name) => Name = name;

        /// <summary>Its name.</summary>
        public string Name { get; }
    }

    /// <summary>The atoms of a type.</summary>
    public sealed record Atoms(AtomType Type) : DataType;

    /// <summary>What is in either.</summary>
    public sealed record Union(DataType Left, DataType Right) : DataType;

    /// <summary>What is in both.</summary>
    public sealed record Intersection(DataType Left, DataType Right) : DataType;

    /// <summary>What is not in a type.</summary>
    public sealed record Complement(DataType Type) : DataType;

    /// <summary>Text, bytes or lists with so many characters, bytes or items. A null leaves that end open.</summary>
    public sealed record Length(long? Least, long? Most) : DataType;

    /// <summary>What lies between two values, both included. A null leaves that end open.</summary>
    public sealed record Between(Value? Least, Value? Most) : DataType;

    /// <summary>Exactly the items of a list.</summary>
    public sealed record OneOf(Value Values) : DataType;
}
