namespace Varve.Storage;

/// <summary>Where things lie in LMDB's data format 3, on a 64-bit little-endian machine.</summary>
internal static class PageLayout
{
    public const uint Magic = 0xBEEFC0DE;

    // A page begins with its own number. After its header come two bytes for each node, which say where that is.
    public const int KindAt = 18, LowerAt = 20, UpperAt = 22, HeaderSize = 24;
    public const int Branch = 1, Leaf = 2, Overflow = 4;

    // A node begins with its value's size, which in a branch runs on through the flags as the child's number.
    public const int FlagsAt = 4, KeySizeAt = 6, NodeSize = 8;
    public const int BigData = 1, SubTree = 2, OverflowSize = 24;

    // A table's record, in the list of tables.
    public const int TreeFlagsAt = 4, DepthAt = 6, BranchesAt = 8, LeavesAt = 16, RootAt = 40, TreeSize = 48;
    public const int Deepest = 32;

    // The first two pages. The free tree's record begins with the page size.
    public const int FreeTreeAt = HeaderSize + 24, MainTreeAt = FreeTreeAt + TreeSize, LastPageAt = MainTreeAt + TreeSize, CommitAt = LastPageAt + 8;

    public static int ValueAt(int keySize) => NodeSize + ((keySize + 1) & ~1);
}
