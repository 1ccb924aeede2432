using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Collections.ObjectModel;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace Varve.Mapping;

/// <summary>Maps dictionaries to documents, and other collections to lists.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = StoredTypes.TrimmingReason)]
[UnconditionalSuppressMessage("Trimming", "IL2072", Justification = StoredTypes.TrimmingReason)]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = StoredTypes.TrimmingReason)]
internal static class CollectionConverters
{
    /// <summary>What a collection's converter can do besides converting.</summary>
    public interface ICollectionConverter
    {
        Type ItemType { get; }

        bool IsSet { get; }

        object Build(IEnumerable<object?> items);

        /// <summary>Refills a collection in place, for a property that has no setter.</summary>
        bool TryRefill(object? collection, Value value);
    }

    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(Lists<>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(Memories<>))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(Dictionaries<,>))]
    public static Converter? TryCreate(Type type)
    {
        if (type.IsGenericType && (type.GetGenericTypeDefinition() == typeof(Memory<>) || type.GetGenericTypeDefinition() == typeof(ReadOnlyMemory<>)))
            return (Converter)Activator.CreateInstance(typeof(Memories<>).MakeGenericType(type.GetGenericArguments()), type)!;

        Type[] faces = [type, .. type.GetInterfaces()];
        Type[]? pair = Arguments(typeof(IReadOnlyDictionary<,>)) ?? Arguments(typeof(IDictionary<,>));
        Type? converter = pair is not null ? typeof(Dictionaries<,>).MakeGenericType(pair)
            : Arguments(typeof(IEnumerable<>)) is { } item ? typeof(Lists<>).MakeGenericType(item) : null;
        return converter is null ? null : (Converter)Activator.CreateInstance(converter, type)!;

        Type[]? Arguments(Type definition) =>
            faces.FirstOrDefault(face => face.IsGenericType && face.GetGenericTypeDefinition() == definition)?.GetGenericArguments();
    }

    private abstract class Collections<TItem>(Type type) : Converter(type), ICollectionConverter
    {
        private readonly string? _extraState = RecordShape.StateBesideItems(type);

        public Type ItemType => typeof(TItem);

        public bool IsSet => Type.IsAssignableTo(typeof(ISet<TItem>)) || Type.IsAssignableTo(typeof(IReadOnlySet<TItem>));

        // A collection may be one of itself.
        public override bool HasMembers => typeof(TItem) != Type && Converters.For(typeof(TItem)).HasMembers;

        public bool TryRefill(object? collection, Value value) => value.Kind != ValueKind.Null && TryRefill(collection, ReadItems(value));

        public object Build(IEnumerable<object?> items) => Build(items.Cast<TItem>().ToList());

        protected override Value ReviseCore(Value stored, Value written)
        {
            if (stored.Kind != ValueKind.List || !HasMembers)
                return written;
            Converter items = Converters.For(typeof(TItem));
            List<Value?> seen = [.. stored.Items.Select(items.AsRead)];
            return Value.List(RevisedList.Of(items, stored.Items, seen, written.Items, IsSet).Select(item => item.Value));
        }

        protected abstract List<TItem> ReadItems(Value value);

        protected abstract Value WriteItems(IEnumerable<TItem> items, int depth);

        /// <summary>How to build a type from the class library, if it is one.</summary>
        protected abstract Func<List<TItem>, object>? Builder();

        protected override Value WriteCore(object source, int depth)
        {
            // Refuse now what could not be read back.
            if (Builder() is null && !CanRefill)
                throw Unbuildable();
            if (_extraState is not null)
                throw new MappingException(Type, _extraState, "a collection is stored as its items, and this would be lost. Hold the collection in a property instead.");
            return source is ImmutableArray<TItem> { IsDefault: true } ? Value.Document() : WriteItems((IEnumerable<TItem>)source, depth);
        }

        protected override object? ReadCore(Value value)
        {
            if (Type == typeof(ImmutableArray<TItem>) && value == Value.Document())
                return default(ImmutableArray<TItem>);
            return Build(ReadItems(value));
        }

        protected bool Takes<T>() => Type.IsAssignableFrom(typeof(T));

        private static bool TryRefill(object? collection, List<TItem> items)
        {
            if (collection is not ICollection<TItem> { IsReadOnly: false } target)
                return false;
            target.Clear();
            items.ForEach(target.Add);
            return true;
        }

        private object Build(List<TItem> items) => Builder()?.Invoke(items)
            ?? (CanRefill && Activator.CreateInstance(Type) is { } collection && TryRefill(collection, items) ? collection : throw Unbuildable());

        private bool CanRefill => Type.IsAssignableTo(typeof(ICollection<TItem>)) && Type.GetConstructor([]) is not null;

        private MappingException Unbuildable() =>
            new(Type, null, $"{MappingException.NameOf(Type)} could not be rebuilt from its items. Use an array, a list, a set or a dictionary.");
    }

    private sealed class Memories<T>(Type type) : Converter(type)
    {
        protected override Value WriteCore(object source, int depth) =>
            Converters.For(typeof(T[])).Write(source is Memory<T> memory ? memory.ToArray() : ((ReadOnlyMemory<T>)source).ToArray(), depth);

        public override bool HasMembers => Converters.For(typeof(T)).HasMembers;

        protected override Value ReviseCore(Value stored, Value written) =>
            Converters.For(typeof(T[])).Revise(stored, written);

        protected override object ReadCore(Value value) => Type == typeof(Memory<T>) ? (object)new Memory<T>(Converters.Read<T[]>(value)) : new ReadOnlyMemory<T>(Converters.Read<T[]>(value));
    }

    private sealed class Lists<T>(Type type) : Collections<T>(type)
    {
        protected override List<T> ReadItems(Value value) => [.. value.Items.Select(Converters.Read<T>)];

        protected override Value WriteItems(IEnumerable<T> items, int depth) =>
            Value.OwningList([.. items.Select(item => Converters.For(typeof(T)).Write(item, depth + 1))]);

        protected override Func<List<T>, object>? Builder() =>
            Takes<List<T>>() ? items => items
            : Takes<T[]>() ? items => items.ToArray()
            : Takes<HashSet<T>>() ? items => items.ToHashSet()
            : Takes<Queue<T>>() ? items => new Queue<T>(items)
            : Takes<Stack<T>>() ? items => new Stack<T>(Enumerable.Reverse(items))
            : Takes<ConcurrentQueue<T>>() ? items => new ConcurrentQueue<T>(items)
            : Takes<ReadOnlyCollection<T>>() ? items => items.AsReadOnly()
            : Takes<ImmutableList<T>>() ? items => items.ToImmutableList()
            : Takes<ImmutableArray<T>>() ? items => items.ToImmutableArray()
            : Takes<ImmutableHashSet<T>>() ? items => items.ToImmutableHashSet()
            : Takes<ImmutableSortedSet<T>>() ? items => items.ToImmutableSortedSet()
            : Takes<FrozenSet<T>>() ? items => items.ToFrozenSet()
            : null;
    }

    private sealed class Dictionaries<TKey, TValue>(Type type) : Collections<KeyValuePair<TKey, TValue>>(type)
        where TKey : notnull
    {
        protected override List<KeyValuePair<TKey, TValue>> ReadItems(Value value) => value.Kind == ValueKind.List
            ? [.. value.Items.Select(pair => KeyValuePair.Create(Converters.Read<TKey>(pair[0]), Converters.Read<TValue>(pair[1])))]
            : [.. value.Fields.Select(field => KeyValuePair.Create(ReadKey(field.Key), Converters.Read<TValue>(field.Value)))];

        // Keys that a document cannot have, such as Guids and records, make it a list of pairs.
        protected override Value WriteItems(IEnumerable<KeyValuePair<TKey, TValue>> items, int depth)
        {
            (Value Key, Value Value)[] pairs =
                [.. items.Select(item => (Converters.For(typeof(TKey)).Write(item.Key, depth + 1), Converters.For(typeof(TValue)).Write(item.Value, depth + 1)))];
            return pairs.All(pair => Key.CanHold(pair.Key)) && pairs.DistinctBy(pair => pair.Key).Count() == pairs.Length
                ? Value.Document(pairs.Select(pair => (Key.FromValue(pair.Key), pair.Value)))
                : Value.List(pairs.Select(pair => Value.List(pair.Key, pair.Value)));
        }

        protected override Func<List<KeyValuePair<TKey, TValue>>, object>? Builder() =>
            Takes<Dictionary<TKey, TValue>>() ? items => items.ToDictionary()
            : Takes<ReadOnlyDictionary<TKey, TValue>>() ? items => items.ToDictionary().AsReadOnly()
            : Takes<ImmutableDictionary<TKey, TValue>>() ? items => items.ToImmutableDictionary()
            : Takes<ImmutableSortedDictionary<TKey, TValue>>() ? items => items.ToImmutableSortedDictionary()
            : Takes<FrozenDictionary<TKey, TValue>>() ? items => items.ToFrozenDictionary()
            : null;

        protected override Value ReviseCore(Value stored, Value written)
        {
            Dictionary<Value, Value> old = PairsIn(stored).DistinctBy(pair => pair.Key).ToDictionary();
            IEnumerable<(Value Key, Value Value)> revised = PairsIn(written).Select(pair =>
                old.TryGetValue(pair.Key, out Value held)
                    ? (pair.Key, Converters.For(typeof(TValue)).Revise(held, pair.Value))
                    : pair);
            return written.Kind == ValueKind.List
                ? Value.List(revised.Select(pair => Value.List(pair.Key, pair.Value)))
                : Value.Document(revised.Select(pair => (Key.FromValue(pair.Key), pair.Value)));
        }

        private static IEnumerable<(Value Key, Value Value)> PairsIn(Value value) => value.Kind == ValueKind.List
            ? value.Items.Where(pair => pair is { Kind: ValueKind.List, Items.Count: 2 })
                .Select(pair => (pair[0], pair[1]))
            : value.Fields.Select(field => (field.Key.ToValue(), field.Value));

        // JSON has only text keys, so imported numbers arrive as text.
        private static TKey ReadKey(Key key) =>
            key.Kind == KeyKind.Text && typeof(TKey).IsPrimitive && typeof(TKey) != typeof(char)
                ? (TKey)Convert.ChangeType((string)key, typeof(TKey), CultureInfo.InvariantCulture)
                : Converters.Read<TKey>(key.ToValue());
    }
}
