namespace Varve.Storage;

/// <summary>A place in a tree of <see cref="RowNode"/>s, tombstones included. The tree must not change under it.</summary>
internal sealed class RowNodeCursor(RowNode root)
{
    // By height: the leaf comes first.
    private readonly (RowNode Node, int Index)[] _path = new (RowNode, int)[root.Height + 1];

    public ReadOnlySpan<byte> Key => _path[0].Node.KeyAt(_path[0].Index);

    public bool IsTombstone => _path[0].Node.IsTombstone(_path[0].Index);

    public ReadOnlySpan<byte> Value => _path[0].Node.ValueAt(_path[0].Index);

    /// <summary>Moves to the first row at or after a key.</summary>
    public bool Seek(ReadOnlySpan<byte> key)
    {
        Descend(key);
        _path[0].Index--;
        return Step(backward: false);
    }

    /// <summary>Moves to the last row before a key, or to the very last for an empty key.</summary>
    public bool SeekBefore(ReadOnlySpan<byte> key)
    {
        if (key.IsEmpty)
        {
            _path[root.Height] = (root, root.Count);
            return Step(backward: true, root.Height);
        }

        Descend(key);
        return Step(backward: true);
    }

    public bool Step(bool backward, int height = 0)
    {
        while ((uint)(_path[height].Index += backward ? -1 : 1) >= (uint)_path[height].Node.Count)
        {
            if (++height == _path.Length)
                return false;
        }

        for (; height > 0; height--)
        {
            RowNode child = _path[height].Node.ChildAt(_path[height].Index);
            _path[height - 1] = (child, backward ? child.Count - 1 : 0);
        }

        return true;
    }

    private void Descend(ReadOnlySpan<byte> key)
    {
        for (RowNode node = root; ; node = node.ChildAt(_path[node.Height].Index))
        {
            _path[node.Height] = (node, node.Locate(key, out _));
            if (node.Height == 0)
                return;
        }
    }
}
