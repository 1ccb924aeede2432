using Varve.Bundles;
using ZstdSharp;
using static Varve.Bundles.ProtoReader;

namespace Varve.Sync;

/// <summary>
/// Encodes packs and the pieces in them. Each pack is compressed alone, so a connection holds no state for it, and
/// what arrived before a cut is of use.
/// </summary>
internal static class PackCodec
{
    public const uint PackTag = (107 << 3) | Sized, PieceTag = (108 << 3) | Sized;

    /// <summary>The most that one pack may expand to.</summary>
    public const int MostUnpackedBytes = 2 << 20;

    private const uint Hash = (4 << 3) | Sized, Length = (5 << 3) | Varint;
    private const uint Offset = (6 << 3) | Varint, Bytes = (7 << 3) | Sized;
    private const int Level = 3;

    public static void WritePiece(
        ProtoWriter writer, BundleId id, byte[] hash, ReadOnlySpan<byte> bundle, int offset, int size)
    {
        int start = writer.Begin(PieceTag);
        SyncCodec.WriteId(writer, id);
        writer.Bytes(Hash, hash);
        writer.Varint(Length, (ulong)bundle.Length);
        writer.Varint(Offset, (ulong)offset);
        writer.Bytes(Bytes, bundle.Slice(offset, size));
        writer.End(start);
    }

    public static SyncMessage.Piece ReadPiece(ReadOnlySpan<byte> message)
    {
        ReadOnlySpan<byte> hash = default, bytes = default;
        ulong length = 0, offset = 0;
        var fields = new ProtoReader(message);
        while (fields.Next())
        {
            switch (fields.Tag)
            {
                case Hash: hash = fields.Bytes; break;
                case Length: length = fields.Number; break;
                case Offset: offset = fields.Number; break;
                case Bytes: bytes = fields.Bytes; break;
            }
        }

        if (length > Limits.CommitBytes)
            throw new SyncException(SyncProblem.Of(BundleRefusedException.TooLarge()));
        bool fits = offset < length && (ulong)bytes.Length <= length - offset;
        if (fields.Malformed || hash.Length != Crypto.HashSize || bytes.IsEmpty || !fits)
            throw SyncCodec.Malformed();
        return new SyncMessage.Piece(SyncCodec.ReadId(message), hash.ToArray(), (int)length, (int)offset, bytes.ToArray());
    }

    /// <summary>The message that carries a run of bundle and piece fields.</summary>
    public static byte[] Pack(ReadOnlySpan<byte> contents)
    {
        using var compressor = new Compressor(Level);
        var writer = new ProtoWriter();
        writer.Bytes(PackTag, compressor.Wrap(contents));
        return writer.Written.ToArray();
    }

    /// <summary>The bundles and pieces in a pack.</summary>
    public static List<SyncMessage> Unpack(SyncMessage.Pack pack)
    {
        var contents = new List<SyncMessage>();
        var fields = new ProtoReader(Expand(pack.Frame));
        while (fields.Next())
        {
            if (fields.Tag == SyncCodec.BundleTag)
                contents.Add(SyncCodec.ReadData(fields.Bytes.ToArray()));
            else if (fields.Tag == PieceTag)
                contents.Add(ReadPiece(fields.Bytes));
        }

        return fields.Malformed ? throw SyncCodec.Malformed() : contents;
    }

    private static ReadOnlySpan<byte> Expand(byte[] frame)
    {
        try
        {
            ulong size = Decompressor.GetDecompressedSize(frame);
            if (size > MostUnpackedBytes)
            {
                throw new SyncException(
                    SyncProblemKind.TooLarge,
                    FormattableString.Invariant($"A compressed message would expand past {MostUnpackedBytes:N0} bytes."));
            }

            using var decompressor = new Decompressor();
            byte[] contents = new byte[size];
            return contents.AsSpan(0, decompressor.Unwrap(frame.AsSpan(), contents.AsSpan()));
        }
        catch (ZstdException error)
        {
            throw new SyncException(SyncProblemKind.Malformed, "A compressed message is damaged.", error);
        }
    }
}
