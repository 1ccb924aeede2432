using System.IO.Compression;

namespace Varve.Pipelines;

/// <summary>Unpacks gzip, within a bound.</summary>
internal static class Gzip
{
    /// <summary>What a compressed file may expand to. No more would fit in a commit.</summary>
    public const int MostBytes = Limits.CommitBytes;

    public static bool Fits(ReadOnlySpan<byte> bytes) => bytes is [0x1F, 0x8B, ..];

    /// <summary>The name of what is inside: <c>a.csv</c> for <c>a.csv.gz</c>.</summary>
    public static string InnerName(string name) =>
        name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name;

    public static byte[] Unpack(byte[] bytes)
    {
        // .NET ends a truncated stream without a word. A member added at the end is reached only if all before it is whole.
        byte[] mark = Guid.NewGuid().ToByteArray();
        byte[] marked = [.. bytes, .. Pack(mark)];
        try
        {
            byte[] content = new byte[Math.Max(Measure(marked) - mark.Length, 0)];
            byte[] last = new byte[mark.Length];
            using GZipStream unpacked = Open(marked);
            unpacked.ReadExactly(content);
            unpacked.ReadExactly(last);
            return last.SequenceEqual(mark) ? content : throw Damaged(null);
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
        {
            throw Damaged(error);
        }
    }

    // Measuring first refuses a bomb before any memory is spent on it.
    private static int Measure(byte[] bytes)
    {
        using GZipStream unpacked = Open(bytes);
        byte[] block = new byte[1 << 16];
        int length = 0;
        for (int read = unpacked.Read(block); read > 0; read = unpacked.Read(block))
        {
            length += read;
            if (length > MostBytes)
            {
                throw new InvalidInputException(
                    $"The gzip file expands to over {MostBytes >> 20} MiB. Unpack it, and split it.");
            }
        }

        return length;
    }

    private static GZipStream Open(byte[] bytes) => new(new MemoryStream(bytes), CompressionMode.Decompress);

    private static byte[] Pack(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(content);
        return packed.ToArray();
    }

    private static InvalidInputException Damaged(Exception? cause) =>
        new("The gzip file is cut short or damaged. Fetch or make it again.", cause: cause);
}
