using System.Text;
using Varve.Bundles;
using Varve.Storage;
using static Varve.Bundles.ProtoReader;

namespace Varve.Sync;

/// <summary>Encodes Gink's SyncMessage. Varve's additions are fields from 100 up, which Gink passes over.</summary>
internal static class SyncCodec
{
    /// <summary>The largest message: a bundle and its frame.</summary>
    public const int MostBytes = Limits.CommitBytes + 16;

    /// <summary>The largest message that is not a bundle, which is room to greet some 400,000 chains.</summary>
    public const int MostOtherBytes = 16 << 20;

    public const byte BundleTag = (1 << 3) | Sized;

    private const uint Greeting = (2 << 3) | Sized, Ack = (3 << 3) | Sized, Signal = (4 << 3) | Varint;
    private const uint Uid = (100 << 3) | Sized, Flags = (101 << 3) | Varint, ReadOnlyGreeting = (102 << 3) | Sized, Expect = (103 << 3) | Varint;
    private const uint Flush = (104 << 3) | Varint, Flushed = (105 << 3) | Varint, Notice = (106 << 3) | Sized;
    private const uint Receipt = (109 << 3) | Varint, Unfinished = (110 << 3) | Sized, ExpectedBytes = (111 << 3) | Varint;
    private const uint BegunHash = (1 << 3) | Sized, BegunBytes = (2 << 3) | Varint;

    // A greeting's entry, an ack and a notice all begin with a chain.
    private const uint Entry = (1 << 3) | Sized, Medallion = (1 << 3) | Varint, ChainStart = (2 << 3) | Varint, Time = (3 << 3) | Varint, Previous = (4 << 3) | Varint;
    private const uint Mark = (100 << 3) | Varint, NoticeKind = (5 << 3) | Sized, NoticeText = (6 << 3) | Sized;

    private const ulong InitialBundlesSent = 1, ReadOnlyConnection = 2, Empty = 1, Merging = 2, TakesPacks = 4;
    private const int LongestNotice = 2000;

    public static byte[] EncodeBundle(ReadOnlySpan<byte> bundle)
    {
        Span<byte> length = stackalloc byte[Varints.MaxSize];
        return [BundleTag, .. length[..Varints.Write(length, (ulong)bundle.Length)], .. bundle];
    }

    public static byte[] Encode(SyncMessage message)
    {
        var writer = new ProtoWriter();
        switch (message)
        {
            case SyncMessage.Hello hello:
                WriteHello(writer, hello);
                break;
            case SyncMessage.Data data:
                return EncodeBundle(data.Bundle.Bytes);
            case SyncMessage.Ack ack:
                WriteAbout(writer, Ack, ack.Bundle, () => writer.Varint(Previous, (ulong)ack.Previous));
                break;
            case SyncMessage.InitialBundlesSent:
                writer.Varint(Signal, InitialBundlesSent);
                break;
            case SyncMessage.Expect expect:
                writer.Varint(Expect, (ulong)expect.Bundles);
                writer.Varint(ExpectedBytes, (ulong)expect.Bytes);
                break;
            case SyncMessage.Receipt receipt:
                writer.Varint(Receipt, (ulong)receipt.Bytes);
                break;
            case SyncMessage.Flush flush:
                writer.Varint(Flush, (ulong)flush.Number);
                break;
            case SyncMessage.Flushed flushed:
                writer.Varint(Flushed, (ulong)flushed.Number);
                break;
            case SyncMessage.Notice { Problem: var problem }:
                WriteAbout(writer, Notice, BundleId.In(problem.Chain.GetValueOrDefault(), 0), () =>
                {
                    writer.Text(NoticeKind, problem.Kind.ToString());
                    writer.Text(NoticeText, problem.Message);
                });
                break;
        }

        return writer.Written.ToArray();
    }

    /// <exception cref="SyncException">It is not a message.</exception>
    public static SyncMessage Decode(ReadOnlySpan<byte> bytes)
    {
        ProtoReader content = default, fields = new(bytes);
        ReadOnlySpan<byte> uid = default, readOnlyGreeting = default;
        ulong flags = 0, expectedBytes = 0;
        List<Begun> unfinished = [];
        while (fields.Next())
        {
            switch (fields.Tag)
            {
                case BundleTag or Greeting or Ack or Signal or Expect or Flush or Flushed or Notice:
                case PackCodec.PackTag or PackCodec.PieceTag or Receipt:
                    content = fields;
                    break;
                case Uid: uid = fields.Bytes; break;
                case Flags: flags = fields.Number; break;
                case ReadOnlyGreeting: readOnlyGreeting = fields.Bytes; break;
                case ExpectedBytes: expectedBytes = fields.Number; break;
                case Unfinished when unfinished.Count < UnfinishedBundles.MostBundles:
                    unfinished.Add(ReadBegun(fields.Bytes));
                    break;
            }
        }

        if (fields.Malformed || uid.Length is not (0 or 16))
            throw Malformed();
        Introduction? introduction = uid.IsEmpty ? null : new Introduction(new Guid(uid, bigEndian: true), (flags & Empty) != 0, (flags & Merging) != 0);
        SyncMessage.Hello Hello(ReadOnlySpan<byte> chains, bool readOnly) => new(ReadChains(chains), readOnly, introduction)
        {
            TakesPacks = introduction is not null && (flags & TakesPacks) != 0,
            Unfinished = unfinished,
        };

        return (content.Tag, content.Number) switch
        {
            (BundleTag, _) => ReadData(content.Bytes.ToArray()),
            (PackCodec.PackTag, _) => new SyncMessage.Pack(content.Bytes.ToArray()),
            (PackCodec.PieceTag, _) => PackCodec.ReadPiece(content.Bytes),
            (Greeting, _) => Hello(content.Bytes, readOnly: false),
            (Signal, ReadOnlyConnection) => Hello(readOnlyGreeting, readOnly: true),
            (Signal, InitialBundlesSent) => new SyncMessage.InitialBundlesSent(),
            (Ack, _) => new SyncMessage.Ack(ReadHeld(content.Bytes).Last, 0),
            (Expect, var count) => new SyncMessage.Expect(Amount(count), Amount(expectedBytes)),
            (Receipt, var count) => new SyncMessage.Receipt(Amount(count)),
            (Flush, var number) => new SyncMessage.Flush((long)number),
            (Flushed, var number) => new SyncMessage.Flushed((long)number),
            (Notice, _) => ReadNotice(content.Bytes),
            _ => new SyncMessage.Unknown(),
        };
    }

    public static SyncException Malformed() => new(SyncProblemKind.Malformed, "A message is not a SyncMessage.");

    /// <summary>Writes the fields that name a bundle, with which several messages begin.</summary>
    public static void WriteId(ProtoWriter writer, BundleId bundle)
    {
        writer.Varint(Medallion, (ulong)bundle.Medallion);
        writer.Varint(ChainStart, (ulong)bundle.ChainStart);
        writer.Varint(Time, (ulong)bundle.Timestamp);
    }

    public static BundleId ReadId(ReadOnlySpan<byte> message) => ReadHeld(message).Last;

    public static SyncMessage.Data ReadData(byte[] bundle)
    {
        try
        {
            return new SyncMessage.Data(new Bundle(bundle));
        }
        catch (BundleRefusedException refusal)
        {
            throw new SyncException(SyncProblem.Of(refusal), refusal);
        }
    }

    // Small enough that sums of a peer's claims cannot overflow.
    private static long Amount(ulong claimed) => (long)Math.Min(claimed, 1UL << 60);

    private static void WriteHello(ProtoWriter writer, SyncMessage.Hello hello)
    {
        if (hello.ReadOnly)
            writer.Varint(Signal, ReadOnlyConnection);
        int greeting = writer.Begin(hello.ReadOnly ? ReadOnlyGreeting : Greeting);
        foreach (Held held in hello.Chains)
            WriteAbout(writer, Entry, held.Last, () => writer.Varint(Mark, held.Mark));
        writer.End(greeting);
        if (hello.Introduction is not { } introduction)
            return;
        writer.Bytes(Uid, introduction.Uid.ToByteArray(bigEndian: true));
        writer.Varint(
            Flags, (introduction.IsEmpty ? Empty : 0) | (introduction.WillMerge ? Merging : 0) | (hello.TakesPacks ? TakesPacks : 0));
        foreach (Begun begun in hello.Unfinished)
        {
            int start = writer.Begin(Unfinished);
            writer.Bytes(BegunHash, begun.Hash);
            writer.Varint(BegunBytes, (ulong)begun.Bytes);
            writer.End(start);
        }
    }

    private static void WriteAbout(ProtoWriter writer, uint tag, BundleId bundle, Action writeRest)
    {
        int start = writer.Begin(tag);
        WriteId(writer, bundle);
        writeRest();
        writer.End(start);
    }

    private static Begun ReadBegun(ReadOnlySpan<byte> message)
    {
        var begun = new Begun([], 0);
        for (var fields = new ProtoReader(message); fields.Next();)
        {
            begun = fields.Tag switch
            {
                BegunHash when fields.Bytes.Length == Crypto.HashSize => begun with { Hash = fields.Bytes.ToArray() },
                BegunBytes => begun with { Bytes = (int)Math.Min(fields.Number, Limits.CommitBytes) },
                _ => begun,
            };
        }

        return begun;
    }

    private static List<Held> ReadChains(ReadOnlySpan<byte> greeting)
    {
        var chains = new List<Held>();
        var fields = new ProtoReader(greeting);
        while (fields.Next())
        {
            // An entry that names no chain would cost memory and mean nothing.
            if (fields.Tag == Entry && ReadHeld(fields.Bytes) is { Last: { Medallion: > 0, ChainStart: > 0, Timestamp: > 0 } } held)
                chains.Add(held);
        }

        return fields.Malformed ? throw Malformed() : chains;
    }

    private static Held ReadHeld(ReadOnlySpan<byte> message)
    {
        Held held = default;
        var fields = new ProtoReader(message);
        while (fields.Next())
        {
            long number = (long)Math.Min(fields.Number, Muid.TimestampMask);
            held = fields.Tag switch
            {
                Medallion => held with { Last = held.Last with { Medallion = number } },
                ChainStart => held with { Last = held.Last with { ChainStart = number } },
                Time => held with { Last = held.Last with { Timestamp = number } },
                Mark => held with { Mark = fields.Number },
                _ => held,
            };
        }

        return fields.Malformed ? throw Malformed() : held;
    }

    private static SyncMessage ReadNotice(ReadOnlySpan<byte> message)
    {
        (string name, string text) = ("", "");
        for (var fields = new ProtoReader(message); fields.Next();)
        {
            string content = fields.Tag is NoticeKind or NoticeText ? Encoding.UTF8.GetString(fields.Bytes[..Math.Min(fields.Bytes.Length, LongestNotice)]) : "";
            (name, text) = (fields.Tag == NoticeKind ? content : name, fields.Tag == NoticeText ? content : text);
        }

        BundleId about = ReadHeld(message).Last;
        return Enum.TryParse(name, out SyncProblemKind kind) && Enum.IsDefined(kind)
            ? new SyncMessage.Notice(new SyncProblem(kind, text, about.Medallion == 0 ? null : about.Chain) { ReportedByPeer = true })
            : new SyncMessage.Unknown();
    }
}
