namespace Varve.Storage;

/// <summary>
/// A node of a copy-on-write B-tree in managed memory. A node changes in place only for the owner that made it, so
/// any other holder of the root has a snapshot. Nodes are dropped when empty, and never merged.
/// Keys and small values are packed in one array, which spares the collector two objects for each row. Bytes in it are
/// never overwritten, so a span that was handed out stays true.
/// </summary>
internal sealed class RowNode
{
    private const int Capacity = 32, LargestPacked = 160, LeastRoom = 128;
    private const short Tombstone = -1, Outside = -2;

    private readonly object _owner;

    // In a branch, each key is the least its child may hold, and the first is not consulted.
    private Slots _slots;
    private byte[] _bytes = [];
    private int _used, _lastInserted;

    // Children, and values too large to pack.
    private object?[]? _outside;

    private RowNode(object owner, int height) => (_owner, Height) = (owner, height);

    /// <summary>0 for a leaf.</summary>
    public int Height { get; }

    public int Count { get; private set; }

    /// <summary>Stores a row, or a tombstone for a null value, and gives the new root.</summary>
    public static RowNode Put(RowNode? root, object owner, ReadOnlySpan<byte> key, byte[]? value)
    {
        root = root?.OwnedBy(owner) ?? new RowNode(owner, 0);
        if (root.Put(key, value) is not { } sibling)
            return root;

        var top = new RowNode(owner, root.Height + 1);
        top.Insert(0, [], root);
        top.Insert(1, sibling.KeyAt(0), sibling);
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

    public ReadOnlySpan<byte> KeyAt(int index) => _bytes.AsSpan(_slots[index].Start, _slots[index].KeyLength);

    public bool IsTombstone(int index) => _slots[index].ValueLength == Tombstone;

    public ReadOnlySpan<byte> ValueAt(int index) => _slots[index] is { ValueLength: not Outside } slot
        ? _bytes.AsSpan(slot.Start + slot.KeyLength, slot.Size - slot.KeyLength)
        : (byte[])_outside![index]!;

    public RowNode ChildAt(int index) => (RowNode)_outside![index]!;

    /// <summary>Whether the tree has a row or a tombstone for the key.</summary>
    public bool TryGet(scoped ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value, out bool isTombstone)
    {
        RowNode node = this;
        while (node.Height > 0)
            node = node.ChildAt(node.Locate(key, out _));
        int index = node.Locate(key, out bool found);
        isTombstone = found && node.IsTombstone(index);
        value = found ? node.ValueAt(index) : default;
        return found;
    }

    /// <summary>In a leaf, the first row at or after the key; in a branch, the child that would hold it.</summary>
    public int Locate(ReadOnlySpan<byte> key, out bool found)
    {
        // Rows often come in order, so in a node that is filling at its end the last is tried first.
        int low = Height > 0 ? 1 : 0, high = Count;
        for (bool atEnd = _lastInserted == Count - 1; low < high; atEnd = false)
        {
            int middle = atEnd ? high - 1 : (low + high) >> 1, order = KeyOrder.Compare(key, KeyAt(middle));
            if (found = order == 0)
                return middle;
            (low, high) = order < 0 ? (low, middle) : (middle + 1, high);
        }

        found = false;
        return Height > 0 ? low - 1 : low;
    }

    private RowNode OwnedBy(object owner) => _owner == owner ? this : CopyFrom(0, owner, LeastRoom);

    private RowNode CopyFrom(int start, object owner, int room)
    {
        var copy = new RowNode(owner, Height) { Count = Count - start, _bytes = _bytes, _lastInserted = _lastInserted - start };
        _slots[start..Count].CopyTo(copy._slots);
        if (_outside is not null)
            Array.Copy(_outside, start, copy._outside = new object?[Capacity], 0, copy.Count);
        copy.Repack(copy.LiveBytes() + room);
        return copy;
    }

    private RowNode OwnChild(int index)
    {
        RowNode child = ChildAt(index);
        return child._owner == _owner ? child : (RowNode)(_outside![index] = child.OwnedBy(_owner));
    }

    // Gives the new right sibling if this node split.
    private RowNode? Put(ReadOnlySpan<byte> key, byte[]? value)
    {
        int index = Locate(key, out bool found), before = _lastInserted;
        if (Height == 0 && found)
            Set(index, key, value);
        else if (Height == 0)
            Insert(index, key, value);
        else if (OwnChild(index).Put(key, value) is { } split)
            Insert(++index, split.KeyAt(0), split);
        if (Count < Capacity)
            return null;

        // Rows that come in order leave full nodes behind them.
        int at = index == before + 1 && index >= Capacity / 2 ? Math.Min(index + 1, Capacity - 1) : Capacity / 2;
        RowNode sibling = CopyFrom(at, _owner, _used * at / Capacity);
        Shorten(at);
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
        Shift(index + 1, index);
        Shorten(Count - 1);
    }

    private void Insert(int index, ReadOnlySpan<byte> key, object? item)
    {
        Shift(index, index + 1);
        (Count, _lastInserted) = (Count + 1, index);
        Set(index, key, item);
    }

    private void Set(int index, ReadOnlySpan<byte> key, object? item)
    {
        byte[]? packed = item is byte[] { Length: <= LargestPacked } small ? small : null;
        int size = key.Length + (packed?.Length ?? 0);
        _slots[index] = default;
        if (_used + size > _bytes.Length)
            Repack((LiveBytes() + size) * Math.Min(Capacity, 2 * Count) / Count + LeastRoom);

        key.CopyTo(_bytes.AsSpan(_used));
        packed.CopyTo(_bytes.AsSpan(_used + key.Length));
        _slots[index] = new Slot(_used, (short)key.Length, item is null ? Tombstone : (short)(packed?.Length ?? Outside));
        _used += size;
        if (_outside is not null || _slots[index].ValueLength == Outside)
            (_outside ??= new object?[Capacity])[index] = packed is null ? item : null;
    }

    private int LiveBytes()
    {
        int size = 0;
        foreach (Slot slot in _slots[..Count])
            size += slot.Size;
        return size;
    }

    private void Repack(int size)
    {
        byte[] old = _bytes;
        (_bytes, _used) = (GC.AllocateUninitializedArray<byte>(size), 0);
        foreach (ref Slot slot in _slots[..Count])
        {
            old.AsSpan(slot.Start, slot.Size).CopyTo(_bytes.AsSpan(_used));
            (slot, _used) = (slot with { Start = _used }, _used + slot.Size);
        }
    }

    private void Shift(int from, int to)
    {
        _slots[from..Count].CopyTo(_slots[to..]);
        if (_outside is not null)
            Array.Copy(_outside, from, _outside, to, Count - from);
    }

    private void Shorten(int count)
    {
        if (_outside is not null)
            Array.Clear(_outside, count, Count - count);
        Count = count;
    }

    private readonly record struct Slot(int Start, short KeyLength, short ValueLength)
    {
        public int Size => KeyLength + Math.Max((int)ValueLength, 0);
    }

    [System.Runtime.CompilerServices.InlineArray(Capacity)]
    private struct Slots
    {
        private Slot _first;
    }
}
