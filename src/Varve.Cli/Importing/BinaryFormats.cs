using System.Text;
using Varve.Storage;

namespace Varve.Cli.Importing;

/// <summary>Names the binary files that cannot be imported, by their signatures.</summary>
internal static class BinaryFormats
{
    private const string SaveAsTable = "Save its data as CSV or JSON", NoTable = "which holds no table that can be read";

    // A signature is written in Latin-1, which has a character for each byte.
    private static readonly (int Offset, string Signature, string What)[] Known =
    [
        (30, "mimetypeapplication/vnd.oasis.opendocument",
            "an OpenDocument file. Save its sheet as an Excel workbook or CSV"),
        (0, "PK\x03\x04", "a zip archive, and no Excel workbook. Unpack it, and import the tables in it"),
        (0, "PK\x05\x06", "an empty zip archive"),
        (257, "ustar\0", "a tar archive. Unpack it"),
        (257, "ustar  \0", "a tar archive. Unpack it"),
        (0, "7z\u00BC\u00AF", "a 7z archive. Unpack it"),
        (0, "Rar!\u001A", "a RAR archive. Unpack it"),
        (0, "\u001F\u008B", "compressed with gzip twice. Unpack it once"),
        (4, "1AY&SY", "compressed with bzip2. Pipe it through bunzip2, and import -"),
        (0, "\u00FD7zXZ", "compressed with xz. Pipe it through unxz, and import -"),
        (0, "(\u00B5/\u00FD", "compressed with zstd. Pipe it through unzstd, and import -"),
        (0, "SQLite format 3", "an SQLite database. Export its tables as CSV or JSON"),
        (8, "DUCK@", $"a DuckDB database. {SaveAsTable}"),
        (0, "PAR1\u0015", $"a Parquet file. {SaveAsTable}"),
        (0, "ARROW1", $"an Arrow file. {SaveAsTable}"),
        (0, "Obj\u0001", $"an Avro file. {SaveAsTable}"),
        (0, "\u0089HDF", $"an HDF5 file. {SaveAsTable}"),
        (0, "\u0093NUMPY", $"a NumPy array. {SaveAsTable}"),
        (0, "version https://git-lfs.github.com/spec/",
            "a Git LFS pointer, and not the file that it stands for. Fetch that with 'git lfs pull'"),
        (0, "%PDF-", $"a PDF document, {NoTable}"),
        (0, "%!PS", $"a PostScript document, {NoTable}"),
        (0, @"{\rtf", $"an RTF document, {NoTable}"),
        (0, "\u0089PNG", $"a PNG image, {NoTable}"),
        (0, "\u00FF\u00D8\u00FF", $"a JPEG image, {NoTable}"),
        (0, "GIF87a", $"a GIF image, {NoTable}"),
        (0, "GIF89a", $"a GIF image, {NoTable}"),
        (0, "II*\0", $"a TIFF image, {NoTable}"),
        (0, "MM\0*", $"a TIFF image, {NoTable}"),
        (8, "WEBPVP8", $"a WebP image, {NoTable}"),
        (0, "\u007FELF", $"a program, {NoTable}"),
        (0, "MZ\u0090\0", $"a program, {NoTable}"),
        (PageLayout.HeaderSize, "\u00DE\u00C0\u00EF\u00BE",
            "a database. To merge it, import what 'varve export --format binlog' writes from it"),
    ];

    /// <summary>What the file is and what to do about it, or null if it is none of these.</summary>
    public static string? NameOf(byte[] bytes)
    {
        if (FileAdmission.IsOlderLmdb(bytes))
            return FileAdmission.OlderLmdb;
        string start = Encoding.Latin1.GetString(bytes.AsSpan(0, Math.Min(bytes.Length, 512)));
        return Array.Find(Known,
            known => known.Offset < start.Length && start.AsSpan(known.Offset).StartsWith(known.Signature)).What;
    }
}
