using System.Globalization;
using System.Text.Json.Serialization;

namespace Varve;

/// <summary>What a key holds, in the order that keys sort.</summary>
public enum KeyKind
{
    /// <summary>An integer whose magnitude is below 2^53.</summary>
    Integer,

    /// <summary>Unicode text.</summary>
    Text,

    /// <summary>A byte string.</summary>
    Bytes,
}

/// <summary>
/// A key of a map, a set or a document: an integer, text or bytes. <c>7</c> and <c>"7"</c> are different keys.
/// Keys sort by kind, then by number, code point or byte, whatever the culture.
/// </summary>
[JsonConverter(typeof(JsonNotationConverter<Key>))]
public readonly struct Key : IEquatable<Key>, IComparable<Key>
{
    internal const long IntegerBound = 1L << 53;

    private readonly object? _content;
    private readonly long _number;

    private Key(object? content, long number = 0) => (_content, _number) = (content, number);

    /// <summary>What this key holds.</summary>
    public KeyKind Kind => _content switch
    {
        string => KeyKind.Text,
        null => KeyKind.Integer,
        _ => KeyKind.Bytes,
    };

    internal ReadOnlySpan<byte> Bytes => _content as byte[] ?? throw IsNot(KeyKind.Bytes);

    /// <summary>Takes the array without copying it.</summary>
    internal static Key Owning(byte[] bytes) => new(bytes);

    internal static bool CanHold(Value value) => value.Kind is ValueKind.Text or ValueKind.Bytes
        || (value is { Kind: ValueKind.Integer, IsBigInteger: false } && (long)value is > -IntegerBound and < IntegerBound);

    internal static Key FromValue(Value value) => value.Kind switch
    {
        ValueKind.Text => (Key)(string)value,
        ValueKind.Integer when !value.IsBigInteger => (Key)(long)value,
        ValueKind.Bytes => Owning((byte[])value),
        _ => throw new VarveException($"A key must be text, bytes or an integer below 2^53, and this is {value.Kind}."),
    };

    internal Value ToValue() => _content switch
    {
        string text => (Value)text,
        byte[] bytes => Value.OwningBytes(bytes),
        _ => (Value)_number,
    };

    /// <summary>A text key.</summary>
    public static implicit operator Key(string text) => new(text ?? throw new ArgumentNullException(nameof(text), "A key cannot be null."));

    /// <summary>A text key of one character, which would otherwise convert as its number.</summary>
    public static implicit operator Key(char character) => character.ToString();

    /// <summary>An integer key, whose magnitude must be below 2^53.</summary>
    public static implicit operator Key(long number) => number is > -IntegerBound and < IntegerBound
        ? new Key(null, number)
        : throw new LimitExceededException(FormattableString.Invariant($"The integer key {number}"), IntegerBound - 1, "in magnitude", "Use its text as the key.");

    /// <summary>A key of a copy of these bytes.</summary>
    public static implicit operator Key(byte[] bytes) => new((bytes ?? throw new ArgumentNullException(nameof(bytes), "A key cannot be null.")).Clone());

    /// <summary>The text of a text key.</summary>
    public static explicit operator string(Key key) => key._content as string ?? throw key.IsNot(KeyKind.Text);

    /// <summary>The number of an integer key.</summary>
    public static explicit operator long(Key key) => key._content is null ? key._number : throw key.IsNot(KeyKind.Integer);

    /// <summary>A copy of the bytes of a byte key.</summary>
    public static explicit operator byte[](Key key) => key.Bytes.ToArray();

    /// <inheritdoc/>
    public int CompareTo(Key other) => Kind != other.Kind ? Kind - other.Kind : _content switch
    {
        string text => Utf8Text.Compare(text, (string)other),
        null => _number.CompareTo(other._number),
        _ => Bytes.SequenceCompareTo(other.Bytes),
    };

    /// <inheritdoc/>
    public bool Equals(Key other) => _content is string text ? text == other._content as string : CompareTo(other) == 0;

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is Key other && Equals(other);

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        if (_content is not byte[] bytes)
            return _content?.GetHashCode() ?? HashCode.Combine(_number);

        var hash = new HashCode();
        hash.AddBytes(bytes);
        return hash.ToHashCode();
    }

    /// <summary>The text itself, the number, or <c>0x</c> and the bytes in hex.</summary>
    public override string ToString() => _content switch
    {
        string text => text,
        null => _number.ToString(CultureInfo.InvariantCulture),
        _ => "0x" + Convert.ToHexStringLower(Bytes),
    };

    /// <summary>Whether the keys are the same.</summary>
    public static bool operator ==(Key left, Key right) => left.Equals(right);

    /// <summary>Whether the keys differ.</summary>
    public static bool operator !=(Key left, Key right) => !left.Equals(right);

    /// <summary>Whether the left key sorts first.</summary>
    public static bool operator <(Key left, Key right) => left.CompareTo(right) < 0;

    /// <summary>Whether the left key sorts last.</summary>
    public static bool operator >(Key left, Key right) => left.CompareTo(right) > 0;

    /// <summary>Whether the left key sorts first, or they are equal.</summary>
    public static bool operator <=(Key left, Key right) => left.CompareTo(right) <= 0;

    /// <summary>Whether the left key sorts last, or they are equal.</summary>
    public static bool operator >=(Key left, Key right) => left.CompareTo(right) >= 0;

    private InvalidCastException IsNot(KeyKind wanted) => new($"The key '{this}' is {Kind}, not {wanted}.");
}
