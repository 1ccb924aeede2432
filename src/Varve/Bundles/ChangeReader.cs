namespace Varve.Bundles;

/// <summary>Walks the changes of a Bundle message, passing over those that cannot be understood.</summary>
internal ref struct ChangeReader(ReadOnlySpan<byte> message, BundleId bundle, int changesBefore = 0)
{
    private ProtoReader _fields = new(message);
    private int _offset = changesBefore;

    /// <summary>The stamp of the change last read.</summary>
    public readonly Stamp Stamp => bundle.StampAt(_offset);

    public bool Next(out Change change)
    {
        while (_fields.Next())
        {
            if (_fields.Tag == Wire.Bundle.Change && Change.TryRead(_fields.Bytes, bundle.StampAt(++_offset).Muid, out change))
                return true;
        }

        change = default;
        return false;
    }
}
