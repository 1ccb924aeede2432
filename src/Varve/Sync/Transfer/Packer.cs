using Varve.Bundles;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>
/// Makes messages of the bundles that a peer lacks. For a peer that takes packs, small bundles are compressed together,
/// and a large one goes in pieces, read from the log as they are needed. Any other peer gets each bundle whole.
/// </summary>
internal sealed class Packer(Outbox outbox, SyncMessage.Hello peer, Flow flow)
{
    public const int SmallestPiece = 4 << 10;

    private const int LargestPiece = 512 << 10;
    private const int BytesPerTurn = 1 << 20;
    private const int NotWorthPacking = 512;

    // Where each bundle in pieces ends among the bytes handed out. It counts as sent once a receipt passes that.
    private readonly Queue<long> _unconfirmedEnds = new();

    // For a peer that gives no receipts: the latest bundles that it has not acknowledged, as many as a network may hold.
    private readonly Queue<(BundleId Id, int Length)> _blind = new();
    private Sending? _sending;
    private long _handedOut, _blindBytes;

    /// <summary>Whether the last bundle taken from the outbox has pieces still to go.</summary>
    public bool IsMidBundle => _sending is not null;

    /// <summary>
    /// A cut wastes the message under way, so each is a small share of what the connection has been given so far.
    /// However short its connections are, a link then gets most of their worth.
    /// </summary>
    private int PieceSize => (int)Math.Clamp(_handedOut / 16, SmallestPiece, LargestPiece);

    /// <summary>The next messages: none if the peer lacks nothing, and never much more than a megabyte.</summary>
    public List<byte[]> Take(Reader reader)
    {
        var messages = new List<byte[]>();
        long start = _handedOut;
        while (_handedOut - start < BytesPerTurn)
        {
            bool wasMidBundle = IsMidBundle;
            if ((peer.TakesPacks ? NextPack(reader) : NextPlain(reader)) is not { } message)
                break;
            messages.Add(message);

            // What must follow whole bundles gets its turn, even in an endless run of large ones.
            if (wasMidBundle && !IsMidBundle)
                break;
        }

        return messages;
    }

    /// <summary>How many bytes may be on their way to a peer that will say nothing until they are there.</summary>
    public long CountBlindBytes()
    {
        while (_blind.TryPeek(out (BundleId Id, int Length) oldest)
            && (outbox.IsSettled(oldest.Id) || _blindBytes - oldest.Length >= Watchdog.MostBufferedBytes))
        {
            _blindBytes -= _blind.Dequeue().Length;
        }

        return _blindBytes;
    }

    public void Confirm(SyncMessage.Receipt receipt)
    {
        flow.Bytes = Math.Clamp(receipt.Bytes, flow.Bytes, _handedOut);
        while (_unconfirmedEnds.TryPeek(out long end) && end <= flow.Bytes)
        {
            _unconfirmedEnds.Dequeue();
            flow.Bundles++;
        }
    }

    private byte[]? NextPlain(Reader reader)
    {
        if (outbox.Take(reader) is not { } position)
            return null;
        ReadOnlySpan<byte> bundle = LogRow.At(reader, position).Bundle;
        CountWhole(bundle.Length);

        // No receipt will come.
        flow.Bytes = _handedOut;
        _blind.Enqueue((BundleHeader.Read(bundle).Id, bundle.Length));
        _blindBytes += bundle.Length;
        return SyncCodec.EncodeBundle(bundle);
    }

    private byte[]? NextPack(Reader reader)
    {
        var contents = new ProtoWriter();
        int room = PieceSize, fields = 0;
        while (_sending is null && contents.Length < room && outbox.Take(reader) is { } position)
        {
            ReadOnlySpan<byte> bundle = LogRow.At(reader, position).Bundle;
            if (bundle.Length > room)
            {
                _sending = Begin(position, bundle);
                break;
            }

            contents.Bytes(SyncCodec.BundleTag, bundle);
            CountWhole(bundle.Length);
            fields++;
        }

        if (_sending is not null)
        {
            WritePiece(contents, LogRow.At(reader, _sending.Position).Bundle, _sending, room);
            fields++;
        }

        if (fields == 0)
            return null;

        // A lone field is a message as it stands.
        bool goesAlone = fields == 1 && contents.Length < NotWorthPacking;
        return goesAlone ? contents.Written.ToArray() : PackCodec.Pack(contents.Written);
    }

    private Sending Begin(LogPosition position, ReadOnlySpan<byte> bundle)
    {
        byte[] hash = Crypto.Hash(bundle);
        int claimed = peer.Unfinished.Find(begun => begun.Hash.SequenceEqual(hash)).Bytes;
        int carried = claimed < bundle.Length ? claimed : 0;
        flow.Begin(bundle.Length, carried);
        return new Sending(position, BundleHeader.Read(bundle).Id, hash) { Offset = carried };
    }

    private void WritePiece(ProtoWriter contents, ReadOnlySpan<byte> bundle, Sending sending, int room)
    {
        int size = Math.Min(room, bundle.Length - sending.Offset);
        PackCodec.WritePiece(contents, sending.Id, sending.Hash, bundle, sending.Offset, size);
        sending.Offset += size;
        _handedOut += size;
        if (sending.Offset < bundle.Length)
            return;

        _unconfirmedEnds.Enqueue(_handedOut);
        _sending = null;
    }

    private void CountWhole(int length)
    {
        flow.Begin(length);
        flow.Bundles++;
        _handedOut += length;
    }

    private sealed record Sending(LogPosition Position, BundleId Id, byte[] Hash)
    {
        public int Offset { get; set; }
    }
}
