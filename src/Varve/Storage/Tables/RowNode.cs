namespace Varve.Storage;

/// <summary>
/// A node of a copy-on-write B-tree in managed memory. A node changes in place only for the owner that made it, so
/// any other holder of the root has a snapshot. Nodes are dropped when empty, and never merged.
/// </summary>
internal sealed class RowNode
{
    private const int Capacity = 32;

    private readonly object _owner;

    // In a branch, each key is the least its child may hold, and the first is not consulted.
    private readonly byte[][] _keys = new byte[Capacity][];
    private readonly object?[] _items = new object?[Capacity];

    private RowNode(object owner, int height) => (_owner, Height) = (owner, height);

    /// <summary>0 for a leaf.</summary>
    public int Height { get; }

    public int Count { get; private set; }

    /// <summary>Stores a row, or a tombstone for a null value, and gives the new root.</summary>
    public static RowNode Put(RowNode? root, object owner, byte[] key, byte[]? value)
    {
        root = root?.OwnedBy(owner) ?? new RowNode(owner, 0);
        if (root.Put(key, value) is not { } sibling)
            return root;

        var top = new RowNode(owner, root.Height + 1);
        top.Insert(0, [], root);
        top.Insert(1, sibling._keys[0], sibling);
        return top;
    }

    public static RowNode? Remove(RowNode? root, object owner, ReadOnlySpan<byte> key)
    {
        root = root?.OwnedBy(owner);
        root?.Remove(key);
        while (root is { Height: > 0, Count: 1 })
            root = root.ChildAt(0);
        return root?.Count > 0 ? root : null;
    }

    public byte[] KeyAt(int index) => _keys[index];

    public byte[]? ValueAt(int index) => (byte[]?)_items[index];

    public RowNode ChildAt(int index) => (RowNode)_items[index]!;

    /// <summary>Whether the tree has a row or a tombstone for the key.</summary>
    public bool TryGet(ReadOnlySpan<byte> key, out byte[]? value)
    {
        RowNode node = this;
        while (node.Height > 0)
            node = node.ChildAt(node.Locate(key, out _));
        int index = node.Locate(key, out bool found);
        value = found ? node.ValueAt(index) : null;
        return found;
    }

    /// <summary>In a leaf, the first row at or after the key; in a branch, the child that would hold it.</summary>
    public int Locate(ReadOnlySpan<byte> key, out bool found)
    {
        int low = Height > 0 ? 1 : 0, high = Count;
        while (low < high)
        {
            int middle = (low + high) >> 1, order = key.SequenceCompareTo(_keys[middle]);
            if (found = order == 0)
                return middle;
            (low, high) = order < 0 ? (low, middle) : (middle + 1, high);
        }

        found = false;
        return Height > 0 ? low - 1 : low;
    }

    private RowNode OwnedBy(object owner)
    {
        if (_owner == owner)
            return this;
        var copy = new RowNode(owner, Height);
        copy.TakeFrom(this, 0);
        return copy;
    }

    private void TakeFrom(RowNode source, int start)
    {
        Count = source.Count - start;
        Array.Copy(source._keys, start, _keys, 0, Count);
        Array.Copy(source._items, start, _items, 0, Count);
    }

    private RowNode OwnChild(int index) => (RowNode)(_items[index] = ChildAt(index).OwnedBy(_owner));

    // Gives the new right sibling if this node split.
    private RowNode? Put(byte[] key, byte[]? value)
    {
        int index = Locate(key, out bool found);
        if (Height > 0)
        {
            if (OwnChild(index).Put(key, value) is { } split)
                Insert(index + 1, split._keys[0], split);
        }
        else if (found)
        {
            _items[index] = value;
        }
        else
        {
            Insert(index, key, value);
        }

        if (Count < Capacity)
            return null;
        var sibling = new RowNode(_owner, Height);
        sibling.TakeFrom(this, Capacity / 2);
        Shorten(Capacity / 2);
        return sibling;
    }

    private void Remove(ReadOnlySpan<byte> key)
    {
        int index = Locate(key, out bool gone);
        if (Height > 0)
        {
            RowNode child = OwnChild(index);
            child.Remove(key);
            gone = child.Count == 0;
        }

        if (!gone)
            return;
        Array.Copy(_keys, index + 1, _keys, index, Count - index - 1);
        Array.Copy(_items, index + 1, _items, index, Count - index - 1);
        Shorten(Count - 1);
    }

    private void Insert(int index, byte[] key, object? item)
    {
        Array.Copy(_keys, index, _keys, index + 1, Count - index);
        Array.Copy(_items, index, _items, index + 1, Count - index);
        (_keys[index], _items[index]) = (key, item);
        Count++;
    }

    private void Shorten(int count)
    {
        Array.Clear(_keys, count, Count - count);
        Array.Clear(_items, count, Count - count);
        Count = count;
    }
}
