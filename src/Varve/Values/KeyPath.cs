using System.Collections;
using System.Runtime.CompilerServices;
using System.Text;

namespace Varve;

/// <summary>
/// The keys that lead from a map to something inside it. As text they are joined by <c>/</c>, with <c>\/</c> for a
/// slash and <c>\\</c> for a backslash inside a key. The default path is empty, and leads to the map itself.
/// </summary>
[CollectionBuilder(typeof(KeyPath), nameof(Create))]
public readonly struct KeyPath : IReadOnlyList<Key>
{
    private readonly Key[]? _keys;

    private KeyPath(Key[] keys) => _keys = keys;

    /// <summary>How many keys it has.</summary>
    public int Count => Keys.Length;

    internal ReadOnlySpan<Key> Keys => _keys;

    /// <summary>The key at this step.</summary>
    public Key this[int index] => Keys[index];

    /// <summary>The path of exactly these keys.</summary>
    public static KeyPath Create(params ReadOnlySpan<Key> keys) => new(keys.ToArray());

    /// <summary>Splits text into keys. Empty steps are dropped, so a leading or trailing slash changes nothing.</summary>
    public static implicit operator KeyPath(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        var keys = new List<Key>();
        var step = new StringBuilder();
        for (int i = 0; i <= text.Length; i++)
        {
            if (i < text.Length && text[i] != '/')
            {
                bool escapes = text.AsSpan(i) is ['\\', '/' or '\\', ..];
                step.Append(text[escapes ? ++i : i]);
            }
            else if (step.Length > 0)
            {
                keys.Add(step.ToString());
                step.Clear();
            }
        }

        return new KeyPath([.. keys]);
    }

    /// <inheritdoc/>
    public IEnumerator<Key> GetEnumerator() => (_keys ?? []).AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The keys joined by <c>/</c>.</summary>
    public override string ToString() => string.Join('/', this.Select(key => key.ToString().Replace(@"\", @"\\").Replace("/", @"\/")));
}
