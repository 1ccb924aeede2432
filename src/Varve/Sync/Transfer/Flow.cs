namespace Varve.Sync;

/// <summary>Counts what goes one way on one connection. Bytes are those of bundles, before any compression.</summary>
internal sealed class Flow
{
    private long _expectedBundles, _expectedBytes, _begunBytes, _skippedBytes;

    public long Bundles { get; set; }

    public long Bytes { get; set; }

    public Traffic Done => new(Bundles, Bytes);

    /// <summary>What is left of the catch-up or, after it, of the bundles that have been begun.</summary>
    public Traffic Remaining => new(
        Math.Max(_expectedBundles - Bundles, 0),
        Math.Max(Math.Max(_expectedBytes, _begunBytes) - _skippedBytes - Bytes, 0));

    public void Expect(SyncMessage.Expect catchUp)
    {
        _expectedBundles = catchUp.Bundles;
        _expectedBytes = catchUp.Bytes;
    }

    /// <summary>Notes a bundle that is setting out, of which an earlier connection may have carried some.</summary>
    public void Begin(int length, int carried = 0)
    {
        _begunBytes += length;
        _skippedBytes += carried;
    }
}
