using System.Runtime.InteropServices;

namespace Varve.Storage;

/// <summary>The two things about files that .NET has no call for.</summary>
internal static partial class FileSystem
{
    /// <summary>The one name of a file, however it is reached: full, with every link followed.</summary>
    public static string RealPath(string path)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } folder)
            return full;

        var entry = new FileInfo(Path.Combine(RealPath(folder), Path.GetFileName(full)));
        if (entry.LinkTarget is not { } target)
            return entry.FullName;

        // This throws for links that go round in a circle.
        _ = entry.ResolveLinkTarget(returnFinalTarget: true);
        return RealPath(Path.Combine(entry.DirectoryName!, target));
    }

    /// <summary>Makes a file's creation, renaming or removal survive a power cut.</summary>
    public static void FlushFolderOf(string path)
    {
        int folder = OperatingSystem.IsWindows() ? -1 : Open(Path.GetDirectoryName(path)!, 0);
        if (folder < 0)
            return;

        // Some file systems cannot flush a folder, and there is nothing more to do on those.
        _ = Sync(folder);
        _ = Close(folder);
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync")]
    private static partial int Sync(int descriptor);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);
}
