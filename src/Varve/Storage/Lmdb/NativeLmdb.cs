using System.Reflection;
using System.Runtime.InteropServices;
using LightningDB;

namespace Varve.Storage;

/// <summary>Finds an LMDB 1.x for LightningDB to call. A system's LMDB 0.9 writes another file format, and is never used.</summary>
internal static class NativeLmdb
{
    private static readonly Lazy<bool> Loaded = new(Load);

    public static void EnsureLoaded() => _ = Loaded.Value;

    private static bool Load()
    {
        Assembly bindings = typeof(LightningEnvironment).Assembly;
        if (OperatingSystem.IsLinux() && NativeLibrary.TryLoad("varve-lmdb", typeof(NativeLmdb).Assembly, DllImportSearchPath.AssemblyDirectory, out nint ours))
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
            throw new VarveException($"LMDB's native library did not load. {Remedy}", error);
        }
    }
}
