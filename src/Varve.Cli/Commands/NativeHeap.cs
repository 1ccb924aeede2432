using System.Runtime.InteropServices;

namespace Varve.Cli.Commands;

/// <summary>A setting of the C library's allocator. It holds for the whole process, so it is the command's to make, and not the library's.</summary>
internal static class NativeHeap
{
    private const int MapThreshold = -3, UsualThreshold = 128 << 10;

    /// <summary>
    /// LMDB asks for a few megabytes for each file, and seldom touches them. Once one such block is freed, glibc stops mapping them apart, and
    /// a process that keeps opening files grows without end. Setting the threshold, even to its usual value, keeps it from moving.
    /// </summary>
    public static void KeepLargeBlocksApart()
    {
        if (OperatingSystem.IsLinux() && NativeLibrary.TryLoad("libc.so.6", out nint libc) && NativeLibrary.TryGetExport(libc, "mallopt", out nint function))
            _ = Marshal.GetDelegateForFunctionPointer<SetOption>(function)(MapThreshold, UsualThreshold);
    }

    private delegate int SetOption(int option, int value);
}
