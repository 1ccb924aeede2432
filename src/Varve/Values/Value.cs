using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Text.Json.Serialization;
using Varve.Mapping;

namespace Varve;

/// <summary>
/// An immutable piece of data: a scalar, a list, a document, or a reference to a container.
/// Common types convert to it by themselves and back with a cast; records go through <see cref="From"/> and <see cref="As"/>.
/// Values are equal when kind and content are: <c>1</c> is not <c>1.0</c>, and the order of fields does not count.
/// </summary>
[JsonConverter(typeof(JsonNotationConverter<Value>))]
public readonly struct Value : IEquatable<Value>
{
    private const double BitsPerDigit = 3.3219280948873626;
    private static readonly Lazy<BigInteger> IntegerBound = new(() => BigInteger.Pow(10, Limits.IntegerDigits));

    private readonly object? _content;

    // A scalar's bits, or how deep a list or document is.
    private readonly long _bits;

    private Value(ValueKind kind, object? content, long bits = 0) => (Kind, _content, _bits) = (kind, content, bits);

    /// <summary>Null, which is also the default.</summary>
    public static Value Null => default;

    /// <summary>What this value holds.</summary>
    public ValueKind Kind { get; }

    /// <summary>The items of a list.</summary>
    /// <exception cref="InvalidCastException">This is no list.</exception>
    public IReadOnlyList<Value> Items => Array.AsReadOnly(Content<Value[]>(ValueKind.List));

    /// <summary>The fields of a document, in their order.</summary>
    /// <exception cref="InvalidCastException">This is no document.</exception>
    public IReadOnlyDictionary<Key, Value> Fields => Content<Document>(ValueKind.Document);

    /// <summary>The bytes of a byte string, without a copy.</summary>
    /// <exception cref="InvalidCastException">This is no byte string.</exception>
    public ReadOnlyMemory<byte> Bytes => Content<byte[]>(ValueKind.Bytes);

    internal ReadOnlySpan<Value> ItemSpan => Content<Value[]>(ValueKind.List);

    internal ReadOnlySpan<KeyValuePair<Key, Value>> FieldSpan => Content<Document>(ValueKind.Document).Span;

    internal bool IsBigInteger => _content is BigInteger;

    /// <summary>The container that a reference was read from or made of, which knows its database and moment.</summary>
    internal object? Origin => Content<Referent>(ValueKind.Reference).Origin;

    /// <summary>A field of a document, or an item of a list.</summary>
    public Value this[Key key] => Kind == ValueKind.List && key.Kind == KeyKind.Integer ? Items[checked((int)(long)key)] : Fields[key];

    /// <summary>A list of these values.</summary>
    public static Value List(params IEnumerable<Value> items) => OwningList([.. items]);

    /// <summary>A document of these fields. Where a key repeats, its last value stands.</summary>
    public static Value Document(params IEnumerable<(Key Key, Value Value)> fields) =>
        OwningDocument([.. fields.Select(field => KeyValuePair.Create(field.Key, field.Value))]);

    /// <summary>A reference to the container at this address.</summary>
    public static Value Reference(Muid address) => Reference(address, null);

    /// <summary>Turns a record, class, collection or scalar into a value that <see cref="As"/> gives back exactly.</summary>
    /// <exception cref="MappingException">Something in it cannot be stored exactly.</exception>
    public static Value From<[DynamicallyAccessedMembers(StoredTypes.Members)] T>(T source) => Converters.For(StoredTypes.Kept<T>()).Write(source, depth: 0);

    /// <summary>Turns this value into a record, class, collection or scalar.</summary>
    /// <exception cref="MappingException">The value does not fit the type.</exception>
    public T As<[DynamicallyAccessedMembers(StoredTypes.Members)] T>() => (T)Converters.For(StoredTypes.Kept<T>()).Read(this)!;

    /// <summary>Reads the JSON that <see cref="ToJson"/> writes, or any other.</summary>
    /// <exception cref="InvalidInputException">The text is not JSON, or passes a limit.</exception>
    public static Value ParseJson(string json) => JsonNotationReader.Parse(json);

    /// <summary>JSON that reads back as exactly this value.</summary>
    public string ToJson() => JsonNotationWriter.Format(this);

    /// <summary>Text as it is, and anything else as JSON.</summary>
    public override string ToString() => _content as string ?? ToJson();

    internal static Value Reference(Muid address, object? origin) => new(ValueKind.Reference, new Referent(address, origin));

    internal static Value OwningBytes(byte[] bytes) => new(ValueKind.Bytes, bytes);

    internal static Value OwningList(Value[] items)
    {
        long depth = 1;
        foreach (Value item in items)
            depth = Math.Max(depth, item.DepthOnceNested());
        return new Value(ValueKind.List, items, depth);
    }

    internal static Value OwningDocument(KeyValuePair<Key, Value>[] fields)
    {
        long depth = 1;
        foreach (KeyValuePair<Key, Value> field in fields)
            depth = Math.Max(depth, field.Value.DepthOnceNested());
        return new Value(ValueKind.Document, new Document(fields), depth);
    }

    /// <summary>True or false.</summary>
    public static implicit operator Value(bool flag) => new(ValueKind.Boolean, null, flag ? 1 : 0);

    /// <summary>An integer.</summary>
    public static implicit operator Value(long number) => new(ValueKind.Integer, null, number);

    /// <summary>An integer.</summary>
    public static implicit operator Value(int number) => (long)number;

    /// <summary>An integer.</summary>
    public static implicit operator Value(ulong number) => (BigInteger)number;

    /// <summary>An integer.</summary>
    public static implicit operator Value(uint number) => (long)number;

    /// <summary>An integer.</summary>
    public static implicit operator Value(ushort number) => (long)number;

    /// <summary>Text of one character.</summary>
    public static implicit operator Value(char character) => character.ToString();

    /// <summary>An integer.</summary>
    public static implicit operator Value(BigInteger number)
    {
        long bits = number.GetBitLength();
        if (bits >= Limits.IntegerDigits * BitsPerDigit - 1 && BigInteger.Abs(number) >= IntegerBound.Value)
            throw Limits.TooManyDigits();
        return bits < 64 ? (long)number : new Value(ValueKind.Integer, number);
    }

    /// <summary>A float.</summary>
    public static implicit operator Value(double number) => new(ValueKind.Float, null, BitConverter.DoubleToInt64Bits(number));

    /// <summary>Text, or null.</summary>
    public static implicit operator Value(string? text) => text is null ? Null : new Value(ValueKind.Text, text);

    /// <summary>A copy of the bytes.</summary>
    public static implicit operator Value(byte[] bytes) => bytes is null ? Null : OwningBytes([.. bytes]);

    /// <summary>A time.</summary>
    public static implicit operator Value(Timestamp time) => new(ValueKind.Time, null, time.Microseconds);

    /// <summary>The exact number, with its scale.</summary>
    public static implicit operator Value(decimal number) => ExactScalars.Write(number);

    /// <summary>The exact identifier.</summary>
    public static implicit operator Value(Guid id) => ExactScalars.Write(id);

    /// <summary>The exact time, with its ticks and kind.</summary>
    public static implicit operator Value(DateTime time) => ExactScalars.Write(time);

    /// <summary>The exact time, with its ticks and offset.</summary>
    public static implicit operator Value(DateTimeOffset time) => ExactScalars.Write(time);

    /// <summary>The flag in a boolean.</summary>
    public static explicit operator bool(Value value) => value.Bits(ValueKind.Boolean) != 0;

    /// <summary>The number in an integer, if it fits.</summary>
    public static explicit operator long(Value value) => value._content is BigInteger big ? (long)big : value.Bits(ValueKind.Integer);

    /// <summary>The number in an integer, if it fits.</summary>
    public static explicit operator int(Value value) => checked((int)(long)value);

    /// <summary>The number in an integer, if it fits.</summary>
    public static explicit operator ulong(Value value) => (ulong)(BigInteger)value;

    /// <summary>The number in an integer.</summary>
    public static explicit operator BigInteger(Value value) => value._content is BigInteger big ? big : value.Bits(ValueKind.Integer);

    /// <summary>The number in a float, or the nearest to an integer.</summary>
    public static explicit operator double(Value value) =>
        value.Kind == ValueKind.Integer ? (double)(BigInteger)value : BitConverter.Int64BitsToDouble(value.Bits(ValueKind.Float));

    /// <summary>The text in a text value.</summary>
    public static explicit operator string(Value value) => value.Content<string>(ValueKind.Text);

    /// <summary>A copy of the bytes in a byte string.</summary>
    public static explicit operator byte[](Value value) => value.Bytes.ToArray();

    /// <summary>The instant in a time.</summary>
    public static explicit operator Timestamp(Value value) => new(value.Bits(ValueKind.Time));

    /// <summary>The address in a reference.</summary>
    public static explicit operator Muid(Value value) => value.Content<Referent>(ValueKind.Reference).Address;

    /// <summary>The number in a decimal, an integer or a float.</summary>
    public static explicit operator decimal(Value value) => ExactScalars.ReadDecimal(value);

    /// <summary>The identifier in a stored Guid, or in text.</summary>
    public static explicit operator Guid(Value value) => ExactScalars.ReadGuid(value);

    /// <summary>The time in a stored time, or in ISO 8601 text.</summary>
    public static explicit operator DateTime(Value value) => ExactScalars.ReadDateTime(value);

    /// <summary>The time in a stored time, or in ISO 8601 text.</summary>
    public static explicit operator DateTimeOffset(Value value) => ExactScalars.ReadDateTimeOffset(value);

    /// <summary>Whether kind and content are the same.</summary>
    public static bool operator ==(Value left, Value right) => left.Equals(right);

    /// <summary>Whether kind or content differ.</summary>
    public static bool operator !=(Value left, Value right) => !left.Equals(right);

    /// <inheritdoc/>
    public bool Equals(Value other) => Kind == other.Kind && Kind switch
    {
        ValueKind.Float => _bits == other._bits || (double.IsNaN((double)this) && double.IsNaN((double)other)),
        ValueKind.Bytes => Bytes.Span.SequenceEqual(other.Bytes.Span),
        ValueKind.List => ItemSpan.SequenceEqual(other.ItemSpan),
        ValueKind.Document => ((Document)Fields).HasSameFields((Document)other.Fields),
        ValueKind.Reference => (Muid)this == (Muid)other,
        _ => _bits == other._bits && Equals(_content, other._content),
    };

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is Value other && Equals(other);

    /// <inheritdoc/>
    public override int GetHashCode() => Kind switch
    {
        ValueKind.Float => ((double)this).GetHashCode(),
        ValueKind.Bytes => Key.Owning(Content<byte[]>(Kind)).GetHashCode(),
        ValueKind.List => Items.Aggregate(1, HashCode.Combine),
        ValueKind.Document => Fields.Aggregate(2, (sum, field) => sum + HashCode.Combine(field.Key, field.Value)),
        ValueKind.Reference => ((Muid)this).GetHashCode(),
        _ => HashCode.Combine(Kind, _bits, _content),
    };

    internal InvalidCastException IsNot(object wanted) => new($"The value is {Kind}, not {wanted}.");

    private long Bits(ValueKind wanted) => Kind == wanted ? _bits : throw IsNot(wanted);

    private T Content<T>(ValueKind wanted)
        where T : class => _content as T ?? throw IsNot(wanted);

    private long DepthOnceNested() => Kind switch
    {
        ValueKind.Reference => throw new VarveException("A reference to a container cannot go inside a list or document. Store it directly in a container."),
        ValueKind.List or ValueKind.Document => _bits < Limits.Nesting ? _bits + 1 : throw Limits.TooDeep(),
        _ => 1,
    };

    private sealed record Referent(Muid Address, object? Origin);
}
