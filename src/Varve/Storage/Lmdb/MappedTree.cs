using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using static Varve.Storage.PageLayout;

namespace Varve.Storage;

/// <summary>
/// One committed state of one table, searched in LMDB's map while a read transaction pins it. LMDB's own search of a
/// cold page waits on memory once for each probe, and looks the table up again in every transaction. This asks for the
/// whole page as soon as its number is known, and is kept until the next commit.
/// </summary>
internal sealed unsafe class MappedTree
{
    private const int LineSize = 64, MostPrefetched = 4096;

    // A level below the first size stays in a core's own cache. Leaves above the second would only push their branches out of every cache.
    private const int CachedBytes = 512 << 10, UncachedBytes = 64 << 20;

    private readonly string _path;
    private readonly byte* _map;
    private readonly int _pageSize, _coldLevels;
    private readonly long _pages, _root;
    private readonly bool _leavesPassThrough;

    /// <param name="record">The table's record, where it lies in the map.</param>
    /// <param name="pageSize">No more than the system's, so that the record's page can be told from its address.</param>
    /// <param name="pages">How many the file has in use.</param>
    /// <param name="path">The file, for errors.</param>
    public MappedTree(byte* record, int pageSize, long pages, string path)
    {
        byte* page = (byte*)((nint)record & -pageSize);
        _map = page - (*(long*)page * pageSize);
        (_pageSize, _pages, _path, _root) = (pageSize, pages, path, Unsafe.ReadUnaligned<long>(record + RootAt));
        Depth = _root == -1 ? 0 : *(ushort*)(record + DepthAt) is > 0 and <= Deepest and var depth ? depth : throw BadPage(*(long*)page);
        long branches = Unsafe.ReadUnaligned<long>(record + BranchesAt) * pageSize, leaves = Unsafe.ReadUnaligned<long>(record + LeavesAt) * pageSize;
        _coldLevels = !Sse.IsSupported || pageSize > MostPrefetched ? 0 : branches > CachedBytes ? 2 : leaves > CachedBytes ? 1 : 0;
        _leavesPassThrough = leaves > UncachedBytes;
    }

    /// <summary>How many levels it has; 0 if it is empty.</summary>
    public int Depth { get; }

    public MappedPage Root => Page(_root, Depth - 1);

    public bool TryGet(scoped ReadOnlySpan<byte> key, out ReadOnlySpan<byte> value)
    {
        value = default;
        if (Depth == 0)
            return false;
        MappedPage page = Root;
        for (int height = Depth - 1; height > 0; height--)
            page = Page(page.ChildAt(page.Locate(key, isBranch: true, out _)), height - 1);
        int index = page.Locate(key, isBranch: false, out bool found);
        if (found)
            value = ValueIn(page, index);
        return found;
    }

    /// <summary>The page with a number, which must be a leaf at height 0 and otherwise a branch.</summary>
    public MappedPage Page(long number, int height)
    {
        if (height < _coldLevels)
            Prefetch(_map + (number * _pageSize), passThrough: height == 0 && _leavesPassThrough);
        return new MappedPage(Checked(number, height > 0 ? Branch : Leaf, 1), _pageSize, this);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> ValueIn(MappedPage leaf, int index)
    {
        byte* node = leaf.NodeAt(index), value = node + ValueAt(*(ushort*)(node + KeySizeAt));
        int size = Unsafe.ReadUnaligned<int>(node);
        return (*(ushort*)(node + FlagsAt) & BigData) == 0 ? leaf.Bytes(value, size) : Overflowed(BitConverter.ToInt64(leaf.Bytes(value, sizeof(long))), size);
    }

    public DatabaseFileException BadPage(long number) => DatabaseFileException.BadPage(_path, number);

    private ReadOnlySpan<byte> Overflowed(long first, int size) =>
        size >= 0 ? new(Checked(first, Overflow, ((HeaderSize - 1L + size) / _pageSize) + 1) + HeaderSize, size) : throw BadPage(first);

    // The header is needed first, and nodes fill a page from its end. A prefetch cannot fault, whatever the address.
    private void Prefetch(byte* page, bool passThrough)
    {
        Sse.Prefetch0(page);
        for (byte* line = page + _pageSize - LineSize; line > page; line -= LineSize)
        {
            if (passThrough)
                Sse.PrefetchNonTemporal(line);
            else
                Sse.Prefetch0(line);
        }
    }

    private byte* Checked(long number, int kind, long count)
    {
        byte* page = _map + (number * _pageSize);
        return number >= 2 && number <= _pages - count && *(long*)page == number && page[KindAt] == kind ? page : throw BadPage(number);
    }
}
