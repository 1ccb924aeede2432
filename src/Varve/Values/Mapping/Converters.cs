using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using System.Reflection;

namespace Varve.Mapping;

/// <summary>Chooses the converter for a type.</summary>
internal static class Converters
{
    private static readonly ConcurrentDictionary<Type, Converter> Known = new(new[]
    {
        Scalar<Value>(value => value, value => value),
        Scalar<bool>(flag => flag, value => (bool)value),
        Scalar<string>(text => text, value => (string)value),
        Scalar<char>(character => character, value => char.Parse((string)value)),
        Scalar<byte[]>(bytes => bytes, value => (byte[])value),
        Integer<sbyte>(), Integer<byte>(), Integer<short>(), Integer<ushort>(), Integer<int>(), Integer<uint>(), Integer<long>(),
        Integer<ulong>(), Integer<nint>(), Integer<nuint>(), Integer<Int128>(), Integer<UInt128>(), Integer<BigInteger>(),
        Float<double>(), Float<float>(), Float<Half>(),
        Scalar<decimal>(ExactScalars.Write, ExactScalars.ReadDecimal),
        Scalar<Guid>(ExactScalars.Write, ExactScalars.ReadGuid),
        Scalar<DateTime>(ExactScalars.Write, ExactScalars.ReadDateTime),
        Scalar<DateTimeOffset>(ExactScalars.Write, ExactScalars.ReadDateTimeOffset),
        Scalar<DateOnly>(ExactScalars.Write, ExactScalars.ReadDate),
        Scalar<TimeOnly>(ExactScalars.Write, ExactScalars.ReadTimeOfDay),
        Scalar<TimeSpan>(ExactScalars.Write, ExactScalars.ReadDuration),
        Scalar<Timestamp>(time => time, value => (Timestamp)value),
        Scalar<Uri>(uri => uri.OriginalString, value => new Uri((string)value, UriKind.RelativeOrAbsolute)),
        Scalar<Version>(version => version.ToString(), value => Version.Parse((string)value)),
        Scalar<Muid>(address => address.ToString(), value => value.Kind == ValueKind.Reference ? (Muid)value : Muid.Parse((string)value)),
        Scalar<Snapshot>(snapshot => snapshot.ToString(), value => Snapshot.Parse((string)value)),
        Scalar<Moment>(moment => moment.Number >= 0 || new Timestamp(moment.Number).FitsCalendar ? moment.ToString() : throw new OverflowException("It lies before the year 1."), value => Moment.Parse((string)value)),
        Scalar<Key>(key => key.ToValue(), Key.FromValue),
    });

    public static Converter For(Type type) => Known.GetOrAdd(type, Create);

    public static T Read<T>(Value value) => (T)For(typeof(T)).Read(value)!;

    private static Converter Create(Type type)
    {
        if (Nullable.GetUnderlyingType(type) is { } underlying)
        {
            return new Delegating(
                type, (source, depth) => For(underlying).Write(source, depth), For(underlying).Read, For(underlying));
        }

        if (type.IsEnum)
            return new Delegating(type, (source, _) => WriteEnum(source), value => ReadEnum(type, value));
        if (type == typeof(object))
            return new Delegating(type, (source, depth) => source.GetType() == type ? Value.Document() : For(source.GetType()).Write(source, depth), ReadUntyped);
        if (type.GetCustomAttribute<StoredFormAttribute>() is { } form)
            return new Delegating(type, (source, _) => form.Write(source), value => form.Read(value) is var read && type.IsInstanceOfType(read) ? read : throw new InvalidCastException($"The value is {read}."));
        return CollectionConverters.TryCreate(type) ?? new RecordConverter(type);
    }

    // A name survives renumbering; a number without one is kept as the number.
    private static Value WriteEnum(object member)
    {
        string name = member.ToString()!;
        Type number = Enum.GetUnderlyingType(member.GetType());
        return char.IsLetter(name[0]) || name[0] == '_' ? name : For(number).Write(Convert.ChangeType(member, number, CultureInfo.InvariantCulture), 0);
    }

    private static object ReadEnum(Type type, Value value) => value.Kind == ValueKind.Integer
        ? Enum.ToObject(type, For(Enum.GetUnderlyingType(type)).Read(value)!)
        : Enum.Parse(type, TaggedValues.EnumIn(value)?.Member ?? (string)value);

    private static object? ReadUntyped(Value value) => For(value.Kind switch
    {
        ValueKind.Boolean => typeof(bool),
        ValueKind.Integer => value.IsBigInteger ? typeof(BigInteger) : typeof(long),
        ValueKind.Float => typeof(double),
        ValueKind.Text => typeof(string),
        ValueKind.Bytes => typeof(byte[]),
        ValueKind.Time => typeof(DateTimeOffset),
        ValueKind.List => typeof(List<object>),
        ValueKind.Reference => typeof(Muid),
        _ => ExactScalars.TypeOf(value)
            ?? (value.Fields.Keys.All(key => key.Kind == KeyKind.Text) ? typeof(Dictionary<string, object>) : typeof(Dictionary<Key, object>)),
    }).Read(value);

    private static KeyValuePair<Type, Converter> Integer<T>()
        where T : IBinaryInteger<T> =>
        Scalar<T>(number => BigInteger.CreateChecked(number), value => T.CreateChecked((BigInteger)value));

    private static KeyValuePair<Type, Converter> Float<T>()
        where T : IFloatingPoint<T> =>
        Scalar<T>(number => double.CreateChecked(number), value => T.CreateChecked((double)value));

    private static KeyValuePair<Type, Converter> Scalar<T>(Func<T, Value> write, Func<Value, T> read) =>
        new(typeof(T), new Delegating(typeof(T), (source, _) => write((T)source), value => read(value)));

    private sealed class Delegating(
        Type type, Func<object, int, Value> write, Func<Value, object?> read, Converter? inner = null)
        : Converter(type)
    {
        public override bool HasMembers => inner?.HasMembers == true;

        protected override Value ReviseCore(Value stored, Value written) => inner?.Revise(stored, written) ?? written;

        protected override Value WriteCore(object source, int depth) => write(source, depth);

        protected override object? ReadCore(Value value) => read(value);
    }
}
