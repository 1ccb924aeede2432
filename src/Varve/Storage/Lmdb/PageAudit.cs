using Microsoft.Win32.SafeHandles;
using static System.Buffers.Binary.BinaryPrimitives;
using static Varve.Storage.PageLayout;

namespace Varve.Storage;

/// <summary>
/// Checks the shape of LMDB's trees with ordinary reads. LMDB trusts its map, so a truncated or scrambled page would
/// kill the process where this gives an error.
/// </summary>
internal sealed class PageAudit
{
    private readonly SafeFileHandle _file;
    private readonly string _path;
    private readonly byte[] _meta;
    private readonly int _pageSize;
    private readonly long _pagesInFile;
    private readonly long _pagesInUse;
    private long _visited;

    private PageAudit(SafeFileHandle file, string path, byte[] meta)
    {
        (_file, _path, _meta) = (file, path, meta);
        _pageSize = ReadInt32LittleEndian(meta.AsSpan(FreeTreeAt));
        _pagesInFile = RandomAccess.GetLength(file) / _pageSize;
        _pagesInUse = ReadInt64LittleEndian(meta.AsSpan(LastPageAt)) + 1;
    }

    /// <summary>LMDB divides by the page size, and maps as far as the last page, before it checks anything.</summary>
    public static void CheckPageSize(SafeFileHandle file, string path)
    {
        byte[] first = ReadMeta(file, 0);
        int size = ReadInt32LittleEndian(first.AsSpan(FreeTreeAt));
        if (size is < 512 or > 65536 || !int.IsPow2(size) || RandomAccess.GetLength(file) < 2L * size)
            throw DatabaseFileException.Damaged(path, "it is truncated, or its first page is overwritten");
        if (!IsSound(first) || !IsSound(ReadMeta(file, size)))
            throw DatabaseFileException.Damaged(path, "its first pages are overwritten");

        bool IsSound(byte[] meta) => ReadUInt32LittleEndian(meta.AsSpan(HeaderSize)) == Magic
            && ReadInt32LittleEndian(meta.AsSpan(FreeTreeAt)) == size && ReadUInt64LittleEndian(meta.AsSpan(LastPageAt)) < 1UL << 34;
    }

    /// <summary>
    /// Audits the state that an open read transaction pins: all of it if asked or if the file looks short, and otherwise
    /// the list of tables. Returns false if later commits have already replaced that state's roots.
    /// </summary>
    public static bool TryRun(LmdbTransaction pinned, bool everything)
    {
        using SafeFileHandle file = File.OpenHandle(pinned.Path, share: FileShare.ReadWrite);
        long offset = (long)(pinned.Id & 1) * ReadInt32LittleEndian(ReadMeta(file, 0).AsSpan(FreeTreeAt));
        byte[] meta = ReadMeta(file, offset);
        if (ReadUInt64LittleEndian(meta.AsSpan(CommitAt)) != pinned.Id || !meta.SequenceEqual(ReadMeta(file, offset)))
            return false;
        new PageAudit(file, pinned.Path, meta).Run(everything);
        return true;
    }

    private static byte[] ReadMeta(SafeFileHandle file, long offset)
    {
        byte[] meta = new byte[CommitAt + 8];
        RandomAccess.Read(file, meta, offset);
        return meta;
    }

    private void Run(bool everything)
    {
        // A sound file can be short too, where its last pages were freed before they were ever written.
        everything |= _pagesInFile < _pagesInUse;
        Tree(_meta.AsSpan(MainTreeAt), everything);
        if (everything)
            Tree(_meta.AsSpan(FreeTreeAt), withTables: false);
    }

    private void Tree(ReadOnlySpan<byte> tree, bool withTables)
    {
        long root = ReadInt64LittleEndian(tree[RootAt..]);
        int depth = ReadUInt16LittleEndian(tree[DepthAt..]);
        if (root != -1)
            Page(root, depth is > 0 and <= Deepest ? depth : throw Bad(root), withTables);
    }

    private void Page(long number, int depth, bool withTables)
    {
        ReadOnlySpan<byte> page = Read(number, _pageSize, depth > 1 ? Branch : Leaf);
        ReadOnlySpan<byte> body = page[HeaderSize..];
        int lower = ReadUInt16LittleEndian(page[LowerAt..]), upper = ReadUInt16LittleEndian(page[UpperAt..]);
        if (lower < (depth > 1 ? 4 : 2) || lower > upper || upper > body.Length)
            throw Bad(number);

        for (int slot = 0; slot + 1 < lower; slot += 2)
        {
            int at = ReadUInt16LittleEndian(body[slot..]);
            if (at < upper || at > body.Length - NodeSize)
                throw Bad(number);
            ReadOnlySpan<byte> node = body[at..];
            int dataAt = ValueAt(ReadUInt16LittleEndian(node[KeySizeAt..])), flags = ReadUInt16LittleEndian(node[FlagsAt..]);
            long size = ReadUInt32LittleEndian(node);
            if (dataAt + (depth > 1 ? 0 : flags == BigData ? OverflowSize : size) > node.Length)
                throw Bad(number);

            if (depth > 1)
                Page(size | ((long)flags << 32), depth - 1, withTables);
            else
                Data(number, node[dataAt..], size, flags, withTables);
        }
    }

    private void Data(long page, ReadOnlySpan<byte> data, long size, int flags, bool withTables)
    {
        if (flags == BigData)
        {
            long first = ReadInt64LittleEndian(data);
            Read(first, HeaderSize, Overflow);
            CheckInFile(first + ((HeaderSize - 1 + size) / _pageSize));
        }
        else if (flags == SubTree && size == TreeSize && ReadUInt16LittleEndian(data[TreeFlagsAt..]) == 0)
        {
            if (withTables)
                Tree(data, withTables: false);
        }
        else if (flags != 0)
        {
            throw Bad(page);
        }
    }

    private byte[] Read(long number, int length, int kind)
    {
        CheckInFile(number);
        byte[] page = new byte[length];
        RandomAccess.Read(_file, page, number * _pageSize);
        return ++_visited <= _pagesInFile && ReadInt64LittleEndian(page) == number && page[KindAt] == kind ? page : throw Bad(number);
    }

    private void CheckInFile(long number)
    {
        if (number < 2 || number >= _pagesInUse)
            throw Bad(number);
        if (number >= _pagesInFile)
            throw DatabaseFileException.Damaged(_path, "it is truncated, as by an unfinished copy");
    }

    private DatabaseFileException Bad(long page) => DatabaseFileException.BadPage(_path, page);
}
