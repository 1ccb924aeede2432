namespace Varve.Storage;

/// <summary>A place in a <see cref="MappedTree"/>.</summary>
internal sealed class MappedCursor(MappedTree tree) : FileCursor
{
    // The leaf's parent comes first.
    private readonly (MappedPage Page, int Index)[] _branches = tree.Depth > 1 ? new (MappedPage, int)[tree.Depth - 1] : [];
    private MappedPage _leaf;

    // The leaf has no rows while the cursor is nowhere.
    private int _index, _rows;

    public override ReadOnlySpan<byte> Key => _leaf.KeyAt(_index);

    public override ReadOnlySpan<byte> Value => tree.ValueIn(_leaf, _index);

    public override bool Seek(ReadOnlySpan<byte> key) => Locate(key) && (_index < _rows || ChangeLeaf(backward: false));

    public override bool SeekBefore(ReadOnlySpan<byte> key) =>
        key.IsEmpty ? tree.Depth > 0 && EnterEnd(tree.Root, _branches.Length, last: true) : Locate(key) && Step(backward: true);

    public override bool Step(bool backward) => (uint)(_index += backward ? -1 : 1) < (uint)_rows || (_rows > 0 && ChangeLeaf(backward));

    // Finds where in a leaf the key is or would go, unless the tree is empty. A seek often lands near the one before.
    private bool Locate(ReadOnlySpan<byte> key)
    {
        if (tree.Depth == 0)
            return false;
        if (_rows == 0 || (_branches.Length > 0 && (key.SequenceCompareTo(_leaf.KeyAt(0)) < 0 || key.SequenceCompareTo(_leaf.KeyAt(_rows - 1)) > 0)))
        {
            _rows = 0;
            MappedPage page = tree.Root;
            for (int level = _branches.Length - 1; level >= 0; level--)
            {
                _branches[level] = (page, page.Locate(key, isBranch: true, out _));
                page = tree.Page(page.ChildAt(_branches[level].Index), level);
            }

            (_leaf, _rows) = (page, page.Count);
        }

        _index = _leaf.Locate(key, isBranch: false, out _);
        return true;
    }

    private bool ChangeLeaf(bool backward)
    {
        _rows = 0;
        for (int level = 0; level < _branches.Length; level++)
        {
            ref (MappedPage Page, int Index) branch = ref _branches[level];
            if ((uint)(branch.Index += backward ? -1 : 1) < (uint)branch.Page.Count)
                return EnterEnd(tree.Page(branch.Page.ChildAt(branch.Index), level), level, last: backward);
        }

        return false;
    }

    // Goes down from a page of some height to its first or last row.
    private bool EnterEnd(MappedPage page, int height, bool last)
    {
        for (int level = height - 1; level >= 0; level--)
        {
            _branches[level] = (page, last ? page.Count - 1 : 0);
            page = tree.Page(page.ChildAt(_branches[level].Index), level);
        }

        (_leaf, _rows, _index) = (page, page.Count, last ? page.Count - 1 : 0);
        return true;
    }
}
