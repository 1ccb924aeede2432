using System.Reflection;
using System.Runtime.InteropServices;
using LightningDB;

namespace Varve.Storage;

/// <summary>Finds an LMDB 1.x for LightningDB to call. A system's LMDB 0.9 writes another file format, and is never used.</summary>
internal static class NativeLmdb
{
    private static readonly Lazy<bool> Loaded = new(Load);

    public static void EnsureLoaded() => _ = Loaded.Value;

    /// <summary>A 32-bit LMDB lays its pages out otherwise, and has no room to map a file of any size.</summary>
    public static void RequireWordSize(int bytes)
    {
        if (bytes != sizeof(long))
            throw new VarveException("Varve's files need a 64-bit process, and this one is 32-bit. Build the application for x64 or arm64.");
    }

    private static bool Load()
    {
        RequireWordSize(nint.Size);
        Assembly bindings = typeof(LightningEnvironment).Assembly;
        if (OperatingSystem.IsLinux() && TryLoadOurs(out nint ours))
        {
            try
            {
                NativeLibrary.SetDllImportResolver(bindings, (name, _, _) => name == "lmdb" ? ours : 0);
            }
            catch (InvalidOperationException)
            {
                // The application chose its own LMDB first; the version check below still holds it to 1.x.
            }
        }

        const string Remedy = "Deploy the package's runtimes folder with the application, or build Varve on this platform.";
        try
        {
            LightningDB.Native.Lmdb.mdb_version(out int major, out int minor, out _);
            return major == 1 ? true : throw new VarveException($"Varve needs LMDB 1.x, and found only {major}.{minor}, whose files differ. {Remedy}");
        }
        catch (DllNotFoundException error)
        {
            throw new VarveException($"LMDB's native library did not load on {RuntimeInformation.RuntimeIdentifier}. {Remedy}", error);
        }
    }

    // The tool is packed from a build's output, where the other processor's library is in a folder that nothing lists.
    private static bool TryLoadOurs(out nint library)
    {
        string runtime = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? "linux-arm64" : "linux-x64";
        return NativeLibrary.TryLoad("varve-lmdb", typeof(NativeLmdb).Assembly, DllImportSearchPath.AssemblyDirectory, out library)
            || NativeLibrary.TryLoad(Path.Combine(AppContext.BaseDirectory, "runtimes", runtime, "native", "libvarve-lmdb.so"), out library);
    }
}
