using System.Runtime.CompilerServices;
using static Varve.Storage.PageLayout;

namespace Varve.Storage;

/// <summary>A branch or a leaf, read where LMDB has mapped it.</summary>
internal readonly unsafe struct MappedPage(byte* start)
{
    public int Count => *(ushort*)(start + LowerAt) >> 1;

    public byte* NodeAt(int index) => start + HeaderSize + ((ushort*)(start + HeaderSize))[index];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> KeyAt(int index)
    {
        byte* node = NodeAt(index);
        return new(node + NodeSize, *(ushort*)(node + KeySizeAt));
    }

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
}
