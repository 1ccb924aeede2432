using System.Collections;
using System.Diagnostics.CodeAnalysis;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>A container that is a dictionary, enumerated in key order. For each key, the latest write on any replica wins.</summary>
public abstract class MapContainer<TKey, TValue> : Container, IDictionary<TKey, TValue>, IReadOnlyDictionary<TKey, TValue>
    where TKey : struct
    where TValue : struct
{
    private protected MapContainer(Binding binding)
        : base(binding)
    {
    }

    /// <inheritdoc cref="IDictionary{TKey, TValue}.Keys"/>
    public ICollection<TKey> Keys => new LiveCollection<TKey>(this, Rows(KeyIn), ContainsKey);

    /// <inheritdoc cref="IDictionary{TKey, TValue}.Values"/>
    public ICollection<TValue> Values
    {
        get
        {
            IEnumerable<TValue> values = Rows((_, in row) => FromStored(row.ReadValue(this)));
            return new LiveCollection<TValue>(this, values, values.Contains);
        }
    }

    IEnumerable<TKey> IReadOnlyDictionary<TKey, TValue>.Keys => Keys;

    IEnumerable<TValue> IReadOnlyDictionary<TKey, TValue>.Values => Values;

    /// <inheritdoc cref="IDictionary{TKey, TValue}.this"/>
    public TValue this[TKey key]
    {
        get => TryGetValue(key, out TValue value) ? value : throw new KeyNotFoundException($"The {Kind} has no key '{key}'.");
        set => Write(transaction => Put(transaction, key, value));
    }

    /// <inheritdoc cref="IDictionary{TKey, TValue}.ContainsKey"/>
    public bool ContainsKey(TKey key) => TryRead(SubjectOf(key), decode: false, out _);

    /// <inheritdoc cref="IDictionary{TKey, TValue}.TryGetValue"/>
    public bool TryGetValue(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        bool found = TryRead(SubjectOf(key), decode: true, out Value stored);
        value = found ? FromStored(stored) : default;
        return found;
    }

    /// <inheritdoc/>
    public void Add(TKey key, TValue value)
    {
        if (!TryAdd(key, value))
            throw new ArgumentException($"The {Kind} already has the key '{key}'.", nameof(key));
    }

    /// <summary>Sets a key unless this replica already has it, and says whether it did.</summary>
    public bool TryAdd(TKey key, TValue value) => Write(transaction => !ContainsKey(key) && Put(transaction, key, value));

    /// <summary>Sets all of these keys in one commit.</summary>
    public void SetAll(IEnumerable<KeyValuePair<TKey, TValue>> entries)
    {
        List<KeyValuePair<TKey, TValue>> all = [.. entries];
        WriteAtomically(transaction => all.ForEach(entry => Put(transaction, entry.Key, entry.Value)));
    }

    /// <inheritdoc/>
    public bool Remove(TKey key) => RemoveIfPresent(SubjectOf(key));

    /// <summary>Every value that a key has had, and every removal, newest first.</summary>
    public IEnumerable<Revision> History(TKey key) => EntryHistory.Revisions(this, SubjectOf(key));

    /// <summary>Undoes one key's changes since a moment, with one new commit.</summary>
    /// <param name="key">The key to reset.</param>
    /// <param name="to">The moment to go back to.</param>
    /// <param name="recursive">Whether to reset the container it pointed to then, and so on down.</param>
    public void Reset(TKey key, Moment to, bool recursive = false) =>
        WriteAtomically(transaction => new Resetter(Database, transaction, to).Subject(Binding.Id, SubjectOf(key), recursive));

    /// <inheritdoc/>
    public IEnumerator<KeyValuePair<TKey, TValue>> GetEnumerator() =>
        Rows((suffix, in row) => KeyValuePair.Create(KeyIn(suffix, row), FromStored(row.ReadValue(this)))).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void ICollection<KeyValuePair<TKey, TValue>>.Add(KeyValuePair<TKey, TValue> item) => Add(item.Key, item.Value);

    bool ICollection<KeyValuePair<TKey, TValue>>.Contains(KeyValuePair<TKey, TValue> item) => Holds(item);

    bool ICollection<KeyValuePair<TKey, TValue>>.Remove(KeyValuePair<TKey, TValue> item) => Write(_ => Holds(item) && Remove(item.Key));

    void ICollection<KeyValuePair<TKey, TValue>>.CopyTo(KeyValuePair<TKey, TValue>[] array, int arrayIndex) =>
        LiveCollection<KeyValuePair<TKey, TValue>>.Copy(this, array, arrayIndex);

    private protected static T Create<T>(Database database, IEnumerable<KeyValuePair<TKey, TValue>>? contents)
        where T : MapContainer<TKey, TValue>
    {
        KeyValuePair<TKey, TValue>[] all = [.. contents ?? []];
        return Create<T>(database, map => map.SetAll(all));
    }

    private protected abstract Subject SubjectOf(TKey key);

    private protected abstract TKey KeyIn(ReadOnlySpan<byte> suffix, in Row row);

    // Every map but a braid holds plain values.
    private protected virtual Value ToStored(TValue value) => (Value)(object)value;

    private protected virtual TValue FromStored(Value value) => (TValue)(object)value;

    private bool Holds(KeyValuePair<TKey, TValue> item) => TryGetValue(item.Key, out TValue value) && value.Equals(item.Value);

    private bool Put(Transaction transaction, TKey key, TValue value)
    {
        transaction.Put(new Entry(Binding.Id, SubjectOf(key)) { Value = ToStored(value) });
        return true;
    }
}
