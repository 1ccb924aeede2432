namespace Varve.Bundles;

/// <summary>Gink's log file: LogFile messages end to end.</summary>
internal static class Binlog
{
    private const int FirstRead = 1 << 16;

    public static ReadOnlySpan<byte> Magic => "\rGINK"u8;

    public static void WriteBundle(Stream output, ReadOnlySpan<byte> bundle)
    {
        Span<byte> frame = stackalloc byte[1 + Varints.MaxSize];
        frame[0] = (byte)Wire.LogFile.Bundle;
        output.Write(frame[..(1 + Varints.Write(frame[1..], (ulong)bundle.Length))]);
        output.Write(bundle);
    }

    /// <summary>The bundles of a log, in order. Its other fields, which may hold secret keys, are passed over.</summary>
    public static IEnumerable<Bundle> Read(Stream input)
    {
        byte[] start = new byte[Magic.Length];
        if (input.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) < start.Length || !Magic.SequenceEqual(start))
            throw new InvalidInputException("This is not a binlog: it does not begin with the bytes \\rGINK.");

        for (long count = 0; ReadVarint(input, count, mayEnd: true) is { } tag;)
        {
            ulong size = (tag & 7) switch
            {
                ProtoReader.Sized when tag >= 8 => ReadVarint(input, count)!.Value,
                ProtoReader.Fixed32 when tag == Wire.LogFile.Magic => 4,
                _ => throw Damaged(count, "holds bytes that belong to no field"),
            };
            byte[] content = size <= Limits.CommitBytes ? ReadExactly(input, (int)size, count) : throw Damaged(count, "claims a field larger than any bundle");
            if (tag == Wire.LogFile.Magic && !Magic[1..].SequenceEqual(content))
                throw Damaged(count, "holds a wrong file marker");
            if (tag != Wire.LogFile.Bundle)
                continue;
            yield return Parse(content, ++count);
        }
    }

    private static Bundle Parse(byte[] bytes, long number)
    {
        try
        {
            return new Bundle(bytes);
        }
        catch (BundleRefusedException error)
        {
            throw new BundleRefusedException(error.Kind, error.Chain, FormattableString.Invariant($"Bundle {number} of the log: {error.Message}"), error);
        }
    }

    // The buffer grows with what arrives, so a false length costs nothing.
    private static byte[] ReadExactly(Stream input, int size, long count)
    {
        byte[] content = new byte[Math.Min(size, FirstRead)];
        for (int filled = 0; filled < size;)
        {
            if (filled == content.Length)
                Array.Resize(ref content, Math.Min(size, 4 * filled));
            int read = input.Read(content, filled, content.Length - filled);
            filled += read > 0 ? read : throw Truncated(count);
        }

        return content;
    }

    private static ulong? ReadVarint(Stream input, long count, bool mayEnd = false)
    {
        ulong number = 0;
        for (int i = 0; i < Varints.MaxSize; i++)
        {
            int next = input.ReadByte();
            if (next < 0)
                return mayEnd && i == 0 ? null : throw Truncated(count);
            number |= (ulong)(next & 0x7F) << (7 * i);
            if (next < 0x80)
                return number;
        }

        throw Damaged(count, "holds a number that never ends");
    }

    private static InvalidInputException Truncated(long count) =>
        new(FormattableString.Invariant($"The log is truncated: it ends in the middle of a record, after {count} whole bundles. Copy or export it again."));

    private static InvalidInputException Damaged(long count, string how) =>
        new(FormattableString.Invariant($"The log is damaged: after {count} bundles it {how}. Copy or export it again."));
}
