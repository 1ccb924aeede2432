using Microsoft.Win32.SafeHandles;

namespace Varve.Server;

/// <summary>Tells whether an open file is still the one at its path. One that is not still takes writes, and loses them.</summary>
internal sealed class HeldFile(string path) : IDisposable
{
    private readonly SafeFileHandle _handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);

    public bool IsGone => !File.Exists(path) || (!OperatingSystem.IsWindows() && IsReplaced());

    public void Dispose() => _handle.Dispose();

    // .NET gives no inode, but one file has one time of last writing, unless it is being written just now.
    private bool IsReplaced()
    {
        DateTime held = File.GetLastWriteTimeUtc(_handle);
        return File.GetLastWriteTimeUtc(path) != held && File.GetLastWriteTimeUtc(_handle) == held;
    }
}
