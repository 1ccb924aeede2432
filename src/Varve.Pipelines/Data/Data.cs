using System.Collections;
using System.Collections.Concurrent;
using System.Numerics;
using System.Reactive.Linq;
using System.Reflection;
using System.Runtime.CompilerServices;
using Varve.Graphs;
using Varve.Mapping;

namespace Varve.Pipelines;

/// <summary>Puts whatever enters a pipeline into the few forms that operators know, and takes those back to stored values.</summary>
internal static class Data
{
    public static readonly object True = true, False = false;

    private static readonly ConcurrentDictionary<Type, Func<object, object>?> Adapters = new();

    public static object? From(object? given) => given switch
    {
        null or long or string or bool or double or Atom or ISized or LazyItems => given,
        int or short or sbyte or byte or ushort or uint => Convert.ToInt64(given, null),
        ulong number => Numbers.Narrowed(number),
        BigInteger number => Numbers.Narrowed(number),
        float number => (double)number,
        char or System.Text.Rune => given.ToString(),
        Value value => From(value),
        Key key => From(key.ToValue()),
        DateTime time => From((Value)time),
        DateTimeOffset time => From((Value)time),
        DataType type => ValueTypes.From(type),
        Delegate function => Functions.ToOp(function, null),
        byte[] or Container or StoredList or IObservable<object?> => given,
        _ => FromComposite(given),
    };

    public static object? From(Value value) => value.Kind switch
    {
        ValueKind.Null => null,
        ValueKind.Boolean => (bool)value ? True : False,
        ValueKind.Integer => value.IsBigInteger ? (object)(BigInteger)value : (long)value,
        ValueKind.Float => (double)value,
        ValueKind.Text => (string)value,
        ValueKind.Bytes => (byte[])value,
        ValueKind.Time => (Timestamp)value,
        ValueKind.List => new ItemList([.. value.Items.Select(From)]),
        ValueKind.Document => Tagged(value) ?? new ItemMap(value.Fields.Select(field => ((object?)field.Key, From(field.Value)))),
        _ => PathSteps.ContainerIn(value) ?? (object)(Muid)value,
    };

    /// <summary>The stored form of a single value; null for a collection, or what has none.</summary>
    public static Value? Scalar(object? item) => item switch
    {
        null => Value.Null,
        bool flag => flag,
        long number => number,
        BigInteger number => number,
        double number => number,
        decimal number => number,
        string text => text,
        byte[] bytes => Value.OwningBytes(bytes),
        Timestamp time => time,
        EnumValue member => member,
        Quantity quantity => quantity,
        AtomType type => type.ToValue(),
        Muid address => Value.Reference(address),
        Guid or DateTime or DateTimeOffset or DateOnly or TimeOnly or TimeSpan => Converters.For(item.GetType()).Write(item, depth: 0),
        _ => default(Value?),
    };

    public static Value ToValue(object? item) => Scalar(item) ?? item switch
    {
        Container container => container,
        ItemMap map => Value.Document(map.Entries.Select(entry => (ToKey(entry.Key), ToValue(entry.Value)))),
        IEnumerable<object?> items => Value.List(items.Select(ToValue)),
        Uid or Snapshot or Moment => Converters.For(item.GetType()).Write(item, depth: 0),
        _ when item!.GetType().Namespace?.Split('.')[0] != nameof(Varve) || item.GetType().IsNested => Converters.For(item.GetType()).Write(item, depth: 0),
        _ => throw new Misuse($"{OpText.Describe(item)} cannot be stored as a value."),
    };

    public static Key ToKey(object? key) => AsKey(key) ?? throw new Misuse($"A stored key must be text, a whole number or bytes, not {OpText.Describe(key)}.");

    public static Key? AsKey(object? key) => key switch
    {
        string text => text,
        long number when Key.CanHold(number) => number,
        byte[] bytes => bytes,
        _ => default(Key?),
    };

    /// <summary>A value with every lazy sequence in it read to its end.</summary>
    public static object? Collected(object? value) => value switch
    {
        _ when IsCollected(value) => value,
        ItemSet set => new ItemSet(set.Select(Collected)),
        ItemMap map => new ItemMap(map.Entries.Select(entry => (Collected(entry.Key), Collected(entry.Value)))),
        _ => new ItemList([.. ((IEnumerable<object?>)value!).Select(Collected)]),
    };

    public static bool IsCollected(object? value) => value is not (LazyItems or StoredList or ItemList { IsCollected: false } or ItemMap { IsCollected: false });

    // A document that only looks like a tagged scalar stays a document.
    private static object? Tagged(Value value)
    {
        if (value.FieldSpan is not [{ Key.Kind: KeyKind.Text } field] || !((string)field.Key).StartsWith('@'))
            return null;
        try
        {
            return EnumValue.In(value) ?? Quantity.In(value) ?? (ExactScalars.TypeOf(value) is { } type ? Converters.For(type).Read(value)
                : field.Key == BasicTypes.TypeTag && field.Value.Kind == ValueKind.Text ? AtomType.FromValue(value) : null);
        }
        catch (VarveException)
        {
            return null;
        }
    }

    private static object FromComposite(object given)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return given switch
        {
            ITuple tuple => ItemList.Of(Enumerable.Range(0, tuple.Length).Select(i => tuple[i])),
            _ when Adapters.GetOrAdd(given.GetType(), AdapterFor) is { } adapt => adapt(given),
            ICollection items => ItemList.Of(items.Cast<object?>()),
            IEnumerable items => new LazyItems(items.Cast<object?>(), null),
            _ => given,
        };
    }

    private static Func<object, object>? AdapterFor(Type type)
    {
        (Type Shape, string Method)[] shapes =
        [
            (typeof(IReadOnlyDictionary<,>), nameof(MapOf)), (typeof(IDictionary<,>), nameof(MapOf)), (typeof(IReadOnlySet<>), nameof(SetOf)),
            (typeof(IObservable<>), nameof(StreamOf)), (typeof(KeyValuePair<,>), nameof(PairOf)),
        ];
        return (from shape in shapes
                from found in type.GetInterfaces().Append(type)
                where found.IsGenericType && found.GetGenericTypeDefinition() == shape.Shape
                select typeof(Data).GetMethod(shape.Method, BindingFlags.NonPublic | BindingFlags.Static)!.MakeGenericMethod(found.GenericTypeArguments).CreateDelegate<Func<object, object>>()).FirstOrDefault();
    }

    private static ItemMap MapOf<TKey, TValue>(object map) => new(((IEnumerable<KeyValuePair<TKey, TValue>>)map).Select(pair => ((object?)pair.Key, (object?)pair.Value)));

    private static ItemSet SetOf<T>(object set) => new(((IEnumerable<T>)set).Select(item => From(item)));

    private static IObservable<object?> StreamOf<T>(object stream) => ((IObservable<T>)stream).Select(item => (object?)item);

    private static ItemList PairOf<TKey, TValue>(object pair) => ItemList.Of(((KeyValuePair<TKey, TValue>)pair).Key, ((KeyValuePair<TKey, TValue>)pair).Value);
}
