using System.Collections;

namespace Varve;

/// <summary>A read-only view of a map's keys or values.</summary>
internal sealed class LiveCollection<T>(Container owner, IEnumerable<T> items, Func<T, bool> contains) : ICollection<T>, IReadOnlyCollection<T>
{
    public int Count => owner.Count;

    public bool IsReadOnly => true;

    public static void Copy(IEnumerable<T> items, T[] array, int arrayIndex)
    {
        ArgumentNullException.ThrowIfNull(array);
        ArgumentOutOfRangeException.ThrowIfNegative(arrayIndex);
        foreach (T item in items)
            array[arrayIndex < array.Length ? arrayIndex++ : throw TooSmall()] = item;
    }

    public bool Contains(T item) => contains(item);

    public void CopyTo(T[] array, int arrayIndex) => Copy(items, array, arrayIndex);

    public IEnumerator<T> GetEnumerator() => items.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public void Add(T item) => throw ReadOnly();

    public bool Remove(T item) => throw ReadOnly();

    public void Clear() => throw ReadOnly();

    private static NotSupportedException ReadOnly() => new("A map's keys and values cannot be changed through this view. Change the map.");

    private static ArgumentException TooSmall() =>
        new("The array is too small. If the container grew while it was being copied, copy it at a snapshot: container.At(db.Snapshot()).");
}
