using System.Runtime.InteropServices;
using LightningDB;
using static LightningDB.Native.Lmdb;

namespace Varve.Storage;

/// <summary>Opens one file's LMDB environment, with as large a map as the process has address space for.</summary>
internal sealed unsafe class EnvironmentOpener(string path, EnvironmentOpenFlags flags, int permissions)
{
    private const uint MostReaders = 2048;
    private const long Granule = 1 << 16;

    // A map that took the last of the address space would leave the runtime none for a thread, and end the process.
    private const int SpareBytes = 64 << 20;

    public long FileLength => File.Exists(path) ? new FileInfo(path).Length : 0;

    /// <summary>On Windows, LMDB only asks for its writes to go through the disk's cache, which SATA drivers ignore.</summary>
    public bool NeedsOwnFlush => OperatingSystem.IsWindows() && !flags.HasFlag(EnvironmentOpenFlags.NoSync);

    /// <summary>If this fails, the environment may have no map left, and must be closed.</summary>
    public static bool TryResize(nint environment, long size) =>
        LeavingSpare(() => mdb_env_set_mapsize(environment, size)) == MDBResultCode.Success;

    public (nint Environment, long MapSize) Open(long wanted)
    {
        long least = Math.Max(FileLength + Granule - 1, Granule) / Granule * Granule;
        for (long slack = Math.Max(wanted - least, 0); ; slack = slack / 2 / Granule * Granule)
        {
            long size = least + slack;
            mdb_env_create(out nint environment).Check(path);
            _ = mdb_env_set_maxdbs(environment, 2 * Tables.Count);
            _ = mdb_env_set_maxreaders(environment, MostReaders);
            _ = mdb_env_set_mapsize(environment, size);
            MDBResultCode Map() => mdb_env_open(environment, path, flags, (UnixAccessMode)permissions);

            // Reading what is there matters more than the margin.
            MDBResultCode result = slack == 0 ? Map() : LeavingSpare(Map);
            if (result == MDBResultCode.Success)
                return (environment, size);

            mdb_env_close(environment);
            if (!LmdbResults.IsOutOfMemory(result))
                result.Check(path);
            if (slack == 0)
                throw NoAddressSpace();
        }
    }

    public DatabaseFileException NoAddressSpace() => DatabaseFileException.Unavailable(
        path, "this process has too little address space to map it. Nothing was lost; raise the limit, as with 'ulimit -v'");

    private static MDBResultCode LeavingSpare(Func<MDBResultCode> map)
    {
        void* spare;
        try
        {
            // It is never touched, so it costs no memory.
            spare = NativeMemory.Alloc(SpareBytes);
        }
        catch (OutOfMemoryException)
        {
            return LmdbResults.OutOfMemory;
        }

        MDBResultCode result = map();
        NativeMemory.Free(spare);
        return result;
    }
}
