using System.Collections;
using System.Runtime.InteropServices;

namespace Varve;

/// <summary>The immutable fields of a document, in the order they were given.</summary>
internal sealed class Document : IReadOnlyDictionary<Key, Value>
{
    private const int LargestSearched = 12;

    private readonly KeyValuePair<Key, Value>[] _fields;
    private readonly Dictionary<Key, int>? _places;

    /// <summary>Takes the array. Where a key repeats, its last value stands at its first place.</summary>
    public Document(KeyValuePair<Key, Value>[] fields)
    {
        _places = fields.Length > LargestSearched ? new Dictionary<Key, int>(fields.Length) : null;
        int count = 0;
        foreach (KeyValuePair<Key, Value> field in fields)
        {
            int place = _places is null ? Search(fields.AsSpan(0, count), field.Key) : Claim(_places, field.Key, count);
            fields[place < 0 ? count++ : place] = field;
        }

        _fields = count == fields.Length ? fields : fields[..count];

        static int Claim(Dictionary<Key, int> places, Key key, int next)
        {
            ref int place = ref CollectionsMarshal.GetValueRefOrAddDefault(places, key, out bool repeated);
            if (repeated)
                return place;
            place = next;
            return -1;
        }
    }

    public int Count => _fields.Length;

    public ReadOnlySpan<KeyValuePair<Key, Value>> Span => _fields;

    public IEnumerable<Key> Keys => _fields.Select(pair => pair.Key);

    public IEnumerable<Value> Values => _fields.Select(pair => pair.Value);

    public Value this[Key key] => TryGetValue(key, out Value value) ? value : throw new KeyNotFoundException($"The document has no field '{key}'.");

    public bool ContainsKey(Key key) => TryGetValue(key, out _);

    public bool TryGetValue(Key key, out Value value)
    {
        int place = _places?.GetValueOrDefault(key, -1) ?? Search(_fields, key);
        value = place < 0 ? default : _fields[place].Value;
        return place >= 0;
    }

    public bool HasSameFields(Document other) =>
        Count == other.Count && _fields.All(field => other.TryGetValue(field.Key, out Value value) && value == field.Value);

    public IEnumerator<KeyValuePair<Key, Value>> GetEnumerator() => _fields.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static int Search(ReadOnlySpan<KeyValuePair<Key, Value>> fields, Key key)
    {
        for (int i = 0; i < fields.Length; i++)
        {
            if (fields[i].Key == key)
                return i;
        }

        return -1;
    }
}
