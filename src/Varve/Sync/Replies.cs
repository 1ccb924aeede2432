using Varve.Bundles;

namespace Varve.Sync;

/// <summary>Messages that go out ahead of any bundle. A peer that stops reading costs one ack for each chain, and no more.</summary>
internal sealed class Replies
{
    private const int MostSeparateAcks = 1 << 16;

    private readonly Queue<SyncMessage> _inOrder = new();
    private readonly Dictionary<ChainId, SyncMessage.Ack> _latestAcks = [];

    public void Add(SyncMessage message) => _inOrder.Enqueue(message);

    /// <param name="bundle">What was stored.</param>
    /// <param name="separately">Whether the peer expects an ack for each bundle, as Gink does, rather than for the last of a run.</param>
    public void Acknowledge(Bundle bundle, bool separately)
    {
        var ack = new SyncMessage.Ack(bundle.Id, bundle.Previous);
        if (separately && _inOrder.Count < MostSeparateAcks && _latestAcks.Count == 0)
            Add(ack);
        else if (bundle.Id.Timestamp >= (_latestAcks.GetValueOrDefault(bundle.Id.Chain)?.Bundle.Timestamp ?? 0))
            _latestAcks[bundle.Id.Chain] = ack;
    }

    public List<byte[]> TakeAll()
    {
        List<byte[]> messages = [.. _inOrder.Concat(_latestAcks.Values).Select(SyncCodec.Encode)];
        _inOrder.Clear();
        _latestAcks.Clear();
        return messages;
    }
}
