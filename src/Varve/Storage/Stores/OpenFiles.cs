namespace Varve.Storage;

/// <summary>Opens each file once in a process, however it is named, since opening it twice would break LMDB's locks.</summary>
internal static class OpenFiles
{
    private static readonly Dictionary<string, Shared> ByPath = new(OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);

    public static FileStore Open(string path, FileAccessMode mode, bool auditEverything, long? mapHeadroom)
    {
        string real = FileSystem.RealPath(path);
        Shared shared;
        lock (ByPath)
        {
            shared = ByPath.TryGetValue(real, out Shared? known) ? known : ByPath[real] = new Shared();
            shared.Claims++;
        }

        // Opening can wait on another process, and must not hold up other files.
        lock (shared)
        {
            try
            {
                if (shared.Store is not null && !File.Exists(real))
                    throw DatabaseFileException.Unavailable(real, "it was deleted while this process still has it open. Dispose that Database first");
                if (shared.Store is { IsWritable: false } && mode == FileAccessMode.Create)
                    throw DatabaseFileException.Unavailable(real, "this process has it open for reading only");
                shared.Store ??= new FileStore(real, mode, auditEverything, mapHeadroom);
                if (mode == FileAccessMode.Create)
                    shared.Store.Upgrade();
                shared.Users++;
                return shared.Store;
            }
            catch
            {
                if (shared.Users == 0)
                {
                    shared.Store?.Dispose();
                    shared.Store = null;
                }

                Unclaim(real, shared);
                throw;
            }
        }
    }

    public static void Close(FileStore store)
    {
        Shared shared;
        lock (ByPath)
            shared = ByPath[store.Path];
        lock (shared)
        {
            if (--shared.Users == 0)
            {
                shared.Store = null;
                store.Dispose();
            }

            Unclaim(store.Path, shared);
        }
    }

    private static void Unclaim(string path, Shared shared)
    {
        lock (ByPath)
        {
            if (--shared.Claims == 0)
                ByPath.Remove(path);
        }
    }

    private sealed class Shared
    {
        public FileStore? Store { get; set; }

        public int Users { get; set; }

        /// <summary>The users, and those still opening.</summary>
        public int Claims { get; set; }
    }
}
