using System.Runtime.InteropServices;
using LightningDB;

namespace Varve.Storage;

/// <summary>The map has no room for a write, which can be made again once it has grown.</summary>
internal sealed class MapFullException : Exception;

/// <summary>Turns LMDB's result codes into errors that say what to do.</summary>
internal static class LmdbResults
{
    public const int NotFound = -30798;
    public const int MapResized = -30785;
    public const MDBResultCode OutOfMemory = (MDBResultCode)12;

    private const int MapFull = -30792;
    private const int Invalid = -30793;
    private const int VersionMismatch = -30794;
    private const int Panic = -30795;
    private const int Corrupted = -30796;
    private const int PageNotFound = -30797;
    private const int Incompatible = -30784;
    private const int Problem = -30779;
    private const int ShortWrite = -30772;
    private const int NotPermitted = 1, Again = 11, Denied = 13;

    public static void Check(this MDBResultCode result, string path)
    {
        if (result != MDBResultCode.Success)
            throw Error((int)result, path);
    }

    /// <summary>False for a row that is not there; throws for any other failure.</summary>
    public static bool Found(this MDBResultCode result, string path) =>
        result == MDBResultCode.Success || ((int)result == NotFound ? false : throw Error((int)result, path));

    public static DatabaseFileException DiskFull(string path, Exception? cause = null) =>
        new(FileProblem.DiskFull, path, $"There is no room to write '{path}': the disk or the quota is full. Nothing was lost; free some space and try again.", cause);

    // ENOMEM, or on Windows ERROR_NOT_ENOUGH_MEMORY.
    public static bool IsOutOfMemory(MDBResultCode result) => result == OutOfMemory || (OperatingSystem.IsWindows() && (int)result == 8);

    // ENOSPC, EFBIG and EDQUOT, or their Windows counterparts.
    public static bool IsDiskFull(int code) =>
        OperatingSystem.IsWindows() ? (code & 0xFFFF) is 39 or 112 : code is 27 or 28 || code == (OperatingSystem.IsLinux() ? 122 : 69);

    private static Exception Error(int code, string path)
    {
        string text = Marshal.PtrToStringUTF8(LightningDB.Native.Lmdb.mdb_strerror(code)) ?? "unknown error";
        return code switch
        {
            MapFull => new MapFullException(),
            Invalid or VersionMismatch or Incompatible => DatabaseFileException.NotADatabase(path),
            Corrupted or PageNotFound or Problem => DatabaseFileException.Damaged(path, text),
            Panic => DatabaseFileException.Unavailable(path, "the disk failed as a commit was ending. Earlier commits are safe; dispose every Database on this file, and open it again"),
            Again when OperatingSystem.IsLinux() => DatabaseFileException.Unavailable(path, "a process in another container has it open with the same process id. Give the two one PID namespace"),
            NotPermitted when OperatingSystem.IsMacOS() => DatabaseFileException.Unavailable(
                path, "macOS did not permit it. The App Sandbox refuses the named semaphores that LMDB locks with, so run outside it"),
            Denied when !OperatingSystem.IsWindows() => DatabaseFileException.Unavailable(path, "permission is denied. Even a reader must be able to write the file beside it whose name ends in -lock"),
            _ when code == ShortWrite || IsDiskFull(code) => DiskFull(path),
            _ => DatabaseFileException.Unavailable(path, text),
        };
    }
}
