using System.Collections;

namespace Varve.Pipelines;

/// <summary>A pipeline's dictionary: immutable, in the order its keys were first given, and with keys of any kind compared by value.</summary>
public sealed class ItemMap : IReadOnlyDictionary<object?, object?>, ISized
{
    internal static readonly ItemMap None = new([]);

    private readonly OrderedDictionary<Slot, object?> _entries = [];
    private readonly (long Weight, int Depth) _size;

    /// <summary>Where a key repeats, its last value stands at its first place.</summary>
    internal ItemMap(IEnumerable<(object? Key, object? Value)> entries)
    {
        foreach ((object? key, object? value) in entries)
            _entries[new Slot(Data.From(key))] = Data.From(value);
        (_size, IsCollected) = (Sizes.Of(Keys.Concat(Values)), Keys.Concat(Values).All(Data.IsCollected));
    }

    /// <inheritdoc/>
    public int Count => _entries.Count;

    /// <inheritdoc/>
    public IEnumerable<object?> Keys => _entries.Keys.Select(slot => slot.Key);

    /// <inheritdoc/>
    public IEnumerable<object?> Values => _entries.Values.Select(value => value);

    long ISized.Weight => _size.Weight;

    int ISized.Depth => _size.Depth;

    internal bool IsCollected { get; }

    internal IEnumerable<(object? Key, object? Value)> Entries => _entries.Select(entry => (entry.Key.Key, entry.Value));

    /// <inheritdoc/>
    public object? this[object? key] => TryGetValue(key, out object? value) ? value : throw new KeyNotFoundException($"There is no key {OpText.Brief(Data.From(key))}.");

    /// <inheritdoc/>
    public bool ContainsKey(object? key) => TryGetValue(key, out _);

    /// <inheritdoc/>
    public bool TryGetValue(object? key, out object? value) => _entries.TryGetValue(new Slot(Data.From(key)), out value);

    /// <inheritdoc/>
    public IEnumerator<KeyValuePair<object?, object?>> GetEnumerator() => Entries.Select(entry => KeyValuePair.Create(entry.Key, entry.Value)).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Whether the other has equal values under equal keys, in any order.</summary>
    public override bool Equals(object? obj) => Equality.Same(this, obj);

    /// <inheritdoc/>
    public override int GetHashCode() => Equality.Hash(this);

    /// <summary>Its pipeline text.</summary>
    public override string ToString() => OpText.Write(this);

    internal static ItemMap Of(params IEnumerable<(object? Key, object? Value)> entries) => new(entries);

    internal ItemMap With(object? key, object? value) => new(Entries.Append((key, value)));

    internal ItemMap Without(object? key) => new(Entries.Where(entry => !Equality.Same(entry.Key, key)));

    private readonly record struct Slot(object? Key)
    {
        public bool Equals(Slot other) => Equality.Same(Key, other.Key);

        public override int GetHashCode() => Equality.Hash(Key);
    }
}
