using Varve.Bundles;

namespace Varve.Sync;

/// <summary>Turns what a peer sends, whether whole, packed or in pieces, into bundles, and counts the bytes.</summary>
internal sealed class Arrivals(Reassembly reassembly, Flow flow, Lock gate)
{
    /// <summary>The bundles that a message brings or completes.</summary>
    public IEnumerable<Bundle> In(SyncMessage message)
    {
        foreach (SyncMessage part in message is SyncMessage.Pack pack ? PackCodec.Unpack(pack) : [message])
        {
            if ((part is SyncMessage.Piece piece ? Add(piece) : Add((SyncMessage.Data)part)) is { } bundle)
                yield return bundle;
        }
    }

    private Bundle Add(SyncMessage.Data whole)
    {
        lock (gate)
        {
            flow.Begin(whole.Bundle.Bytes.Length);
            flow.Bytes += whole.Bundle.Bytes.Length;
        }

        return whole.Bundle;
    }

    private Bundle? Add(SyncMessage.Piece piece)
    {
        bool begins = !reassembly.IsMidBundle;
        Bundle? finished = reassembly.Add(piece);
        lock (gate)
        {
            if (begins)
                flow.Begin(piece.Length, carried: piece.Offset);
            flow.Bytes += piece.Bytes.Length;
        }

        return finished;
    }
}
