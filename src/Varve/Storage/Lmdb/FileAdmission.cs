using System.Buffers.Binary;
using System.Diagnostics;
using Microsoft.Win32.SafeHandles;

namespace Varve.Storage;

/// <summary>
/// What must be settled before LMDB sees a file: that it is LMDB's, so that nothing is made beside a stranger's file,
/// and whether to use a lock file. A reader that goes without one holds the data file shared instead, and whoever makes
/// the lock file first takes the data file exclusively, so a writer never starts under such a reader.
/// </summary>
internal sealed record FileAdmission(bool Writable, SafeFileHandle? HeldInsteadOfLock)
{
    /// <summary>What a file of <see cref="IsOlderLmdb"/> is, and what to do about it.</summary>
    public const string OlderLmdb = "an LMDB 0.9 file, such as Gink keeps. To bring Gink's data over, have Gink serve it "
        + "and run 'varve sync' with a new file, or import a binlog that Gink wrote";

    private const int LockFileBytes = 256 << 10;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    public static FileAdmission Admit(string path, FileAccessMode mode)
    {
        if (Directory.Exists(path))
            throw new DatabaseFileException(FileProblem.NotADatabase, path, $"'{path}' is a folder. A database is one file; give a file's name.");
        if (mode != FileAccessMode.Create && !File.Exists(path))
            throw new DatabaseFileException(FileProblem.Missing, path, $"There is no database at '{path}'. Check the path.");

        for (long start = Stopwatch.GetTimestamp(); ; Thread.Sleep(2))
        {
            try
            {
                return TryAdmit(path, mode);
            }
            catch (DirectoryNotFoundException)
            {
                throw DatabaseFileException.NoFolder(path);
            }
            catch (IOException error) when (LmdbResults.IsDiskFull(error.HResult) || error.Message.Contains("disk was full", StringComparison.Ordinal))
            {
                throw LmdbResults.DiskFull(path, error);
            }
            catch (IOException error) when (IsBusy(error) && Stopwatch.GetElapsedTime(start) < Patience)
            {
                // Another process is making the lock file, or reading without one.
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw DatabaseFileException.Unavailable(path, error.Message, error);
            }
        }
    }

    /// <summary>Before 1.0, a page's header had 16 bytes.</summary>
    public static bool IsOlderLmdb(ReadOnlySpan<byte> start) =>
        start.Length >= 20 && BinaryPrimitives.ReadUInt32LittleEndian(start[16..]) == PageLayout.Magic;

    // EWOULDBLOCK on Linux and macOS, and a sharing violation on Windows.
    private static bool IsBusy(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);

    private static FileAdmission TryAdmit(string path, FileAccessMode mode)
    {
        string lockPath = path + "-lock";
        if (File.Exists(path))
        {
            using SafeFileHandle file = File.OpenHandle(path, share: FileShare.ReadWrite);
            CheckMarker(file, path, mayBeEmpty: mode == FileAccessMode.Create);
        }

        // On Windows, LMDB opens a handle to write even for a reader, which holding the file shared would deny.
        bool writable = mode == FileAccessMode.Create || ((mode == FileAccessMode.Read || OperatingSystem.IsWindows()) && CanWrite(path));
        if (File.Exists(lockPath))
            return new FileAdmission(writable, null);
        if (writable)
        {
            using SafeFileHandle exclusive = File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);

            // LMDB maps the lock file, and touching a hole in it on a full disk would kill the process.
            if (!File.Exists(lockPath))
                File.OpenHandle(lockPath, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, preallocationSize: LockFileBytes).Dispose();
            return new FileAdmission(writable, null);
        }

        SafeFileHandle shared = File.OpenHandle(path, share: FileShare.Read);
        if (!File.Exists(lockPath))
            return new FileAdmission(writable, shared);
        shared.Dispose();
        return new FileAdmission(writable, null);
    }

    private static void CheckMarker(SafeFileHandle file, string path, bool mayBeEmpty)
    {
        Span<byte> start = stackalloc byte[PageLayout.HeaderSize + 8];
        int length = RandomAccess.Read(file, start, 0);
        if (length == 0 && mayBeEmpty)
            return;
        if (IsOlderLmdb(start))
        {
            throw new DatabaseFileException(
                FileProblem.NotADatabase, path, $"'{path}' is not a Varve database, but {OlderLmdb}.");
        }

        if (length < start.Length || BinaryPrimitives.ReadUInt32LittleEndian(start[PageLayout.HeaderSize..]) != PageLayout.Magic)
            throw DatabaseFileException.NotADatabase(path);
        PageAudit.CheckPageSize(file, path);
    }

    private static bool CanWrite(string path)
    {
        try
        {
            File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
            return true;
        }
        catch (Exception error) when (error is UnauthorizedAccessException || (error is IOException io && !IsBusy(io)))
        {
            return false;
        }
    }
}
