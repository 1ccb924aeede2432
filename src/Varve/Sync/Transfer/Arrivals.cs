using Varve.Bundles;

namespace Varve.Sync;

/// <summary>Makes bundles of what a peer sends, whether whole, packed or in pieces, and gives receipts for it.</summary>
internal sealed class Arrivals(Reassembly reassembly)
{
    private const int SlowestStoredBytesPerSecond = 100 << 10;

    // Storing may have to wait for another's long transaction.
    private static readonly TimeSpan LongestWaitToStore = TimeSpan.FromMinutes(5);

    private readonly Lock _gate = new();
    private readonly Flow _flow = new();
    private bool _owesReceipt, _isMidMessage;

    // How much longer the bundles being stored may fairly take. Until then, the peer is told that all is well.
    private TimeSpan _storingTimeLeft;

    public (Traffic Done, Traffic Remaining) Counts
    {
        get
        {
            lock (_gate)
                return (_flow.Done, _flow.Remaining);
        }
    }

    public void Expect(SyncMessage.Expect catchUp)
    {
        lock (_gate)
            _flow.Expect(catchUp);
    }

    /// <summary>The bundles that a message brings or completes.</summary>
    public IEnumerable<Bundle> In(SyncMessage message)
    {
        foreach (SyncMessage part in message is SyncMessage.Pack pack ? PackCodec.Unpack(pack) : [message])
        {
            if ((part is SyncMessage.Piece piece ? Add(piece) : Add((SyncMessage.Data)part)) is { } bundle)
                yield return bundle;
        }
    }

    public void PartArrived()
    {
        lock (_gate)
            _isMidMessage = true;
    }

    public void BeginStoring(List<Bundle> bundles)
    {
        long bytes = bundles.Sum(bundle => (long)bundle.Bytes.Length);
        lock (_gate)
            _storingTimeLeft = LongestWaitToStore + TimeSpan.FromSeconds(bytes / SlowestStoredBytesPerSecond);
    }

    public void EndStoring(int stored)
    {
        lock (_gate)
        {
            _storingTimeLeft = TimeSpan.Zero;
            _flow.Bundles += stored;
        }
    }

    /// <summary>Lets time pass, and says whether a receipt is owed.</summary>
    public bool Tick(TimeSpan passed)
    {
        lock (_gate)
        {
            _owesReceipt |= _isMidMessage || _storingTimeLeft > TimeSpan.Zero;
            _isMidMessage = false;
            _storingTimeLeft -= passed;
            return _owesReceipt;
        }
    }

    public SyncMessage.Receipt? TakeReceipt()
    {
        lock (_gate)
        {
            SyncMessage.Receipt? receipt = _owesReceipt ? new SyncMessage.Receipt(_flow.Bytes) : null;
            _owesReceipt = false;
            return receipt;
        }
    }

    private Bundle Add(SyncMessage.Data whole)
    {
        lock (_gate)
        {
            _flow.Begin(whole.Bundle.Bytes.Length);
            Count(whole.Bundle.Bytes.Length);
        }

        return whole.Bundle;
    }

    private Bundle? Add(SyncMessage.Piece piece)
    {
        bool begins = !reassembly.IsMidBundle;
        Bundle? finished = reassembly.Add(piece);
        lock (_gate)
        {
            if (begins)
                _flow.Begin(piece.Length, carried: piece.Offset);
            Count(piece.Bytes.Length);
        }

        return finished;
    }

    private void Count(int bytes)
    {
        _flow.Bytes += bytes;
        _owesReceipt = true;
    }
}
