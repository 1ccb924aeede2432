using System.Runtime.CompilerServices;
using static Varve.Storage.PageLayout;

namespace Varve.Storage;

/// <summary>A branch or a leaf, read where LMDB has mapped it. Nothing that it gives lies outside the page, however that is damaged.</summary>
internal readonly unsafe struct MappedPage
{
    private readonly byte* _body;
    private readonly MappedTree _tree;

    // Where the nodes begin and end, counted from the header's end.
    private readonly int _upper, _end;

    public MappedPage(byte* start, int size, MappedTree tree)
    {
        _body = start + HeaderSize;
        (_tree, _upper, _end, Count) = (tree, *(ushort*)(start + UpperAt), size - HeaderSize, *(ushort*)(start + LowerAt) >> 1);
        if (Count == 0 || 2 * Count > _upper || _upper > _end)
            throw Damaged();
    }

    public int Count { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* NodeAt(int index) => ((ushort*)_body)[index] is var at && at >= _upper && at <= _end - NodeSize ? _body + at : throw Damaged();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> KeyAt(int index)
    {
        byte* node = NodeAt(index);
        int size = *(ushort*)(node + KeySizeAt);
        return size > 0 ? Bytes(node + NodeSize, size) : throw Damaged();
    }

    /// <summary>Bytes of a node, which must end within the page.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Bytes(byte* first, int size) => first + (uint)size <= _body + _end ? new(first, size) : throw Damaged();

    public long ChildAt(int index) => Unsafe.ReadUnaligned<long>(NodeAt(index)) & ((1L << 48) - 1);

    /// <summary>In a leaf, the first row at or after the key; in a branch, the child that would hold it.</summary>
    public int Locate(ReadOnlySpan<byte> key, bool isBranch, out bool found)
    {
        // A branch's first key is not consulted.
        int low = isBranch ? 1 : 0, high = Count;
        while (low < high)
        {
            int middle = (low + high) >> 1, order = KeyOrder.Compare(key, KeyAt(middle));
            if (found = order == 0)
                return middle;
            (low, high) = order < 0 ? (low, middle) : (middle + 1, high);
        }

        found = false;
        return isBranch ? low - 1 : low;
    }

    private DatabaseFileException Damaged() => _tree.BadPage(*(long*)(_body - HeaderSize));
}
