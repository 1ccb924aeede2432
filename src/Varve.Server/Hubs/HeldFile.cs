using Microsoft.Win32.SafeHandles;

namespace Varve.Server;

/// <summary>Tells whether an open file is still the one at its path. One that is not still takes writes, and loses them.</summary>
internal sealed class HeldFile : IDisposable
{
    private readonly string _path;
    private readonly SafeFileHandle _handle;
    private readonly string? _nameAtFirst;

    public HeldFile(string path)
    {
        _path = path;
        _handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        _nameAtFirst = NameOfHandle();
    }

    public bool IsGone => !File.Exists(_path) || NameOfHandle() != _nameAtFirst || (!OperatingSystem.IsWindows() && TimesDiffer());

    public void Dispose() => _handle.Dispose();

    // Linux says where an open file now is, and marks one that has been unlinked.
    private string? NameOfHandle() =>
        OperatingSystem.IsLinux() ? new FileInfo($"/proc/self/fd/{_handle.DangerousGetHandle()}").LinkTarget : null;

    // .NET gives no inode, but one file has one time of last writing, unless it is being written just now.
    private bool TimesDiffer()
    {
        DateTime held = File.GetLastWriteTimeUtc(_handle);
        return File.GetLastWriteTimeUtc(_path) != held && File.GetLastWriteTimeUtc(_handle) == held;
    }
}
