using Microsoft.Win32.SafeHandles;

namespace Varve.Storage;

/// <summary>A log and its indexes, in a file or in memory. Every handle on one file in a process shares one.</summary>
internal abstract class Store : IDisposable
{
    private readonly Signal _written = new();

    protected Store() => Writes = new WriteQueue(this);

    public WriteQueue Writes { get; }

    /// <summary>How often a wait looks for another process's writes.</summary>
    public TimeSpan PollInterval { get; set; } = TimeSpan.FromMilliseconds(20);

    /// <summary>Sees each batch's new bundles, under the write lock and before any is stored, and may fail the batch by throwing.</summary>
    public Action<List<byte[]>>? BeforeStoring { get; set; }

    /// <summary>The file's real path, or null in memory.</summary>
    public abstract string? Path { get; }

    /// <summary>Reads what is committed. The reader must be disposed before any user code runs, or another is opened.</summary>
    public abstract Reader Read(out LogState state);

    /// <summary>Reads a writer's own rows over what is committed. Only valid inside <see cref="Write"/>.</summary>
    public abstract Reader Read(Overlay rows);

    /// <summary>Reads what is committed, for as long as it takes, on one thread. The file's pages are checked first.</summary>
    public abstract T Audit<T>(Func<Reader, T> read);

    /// <summary>Fills a batch under the write lock, and makes it durable. Only the write queue calls this.</summary>
    public abstract void Write(Action<Batch> fill);

    /// <summary>Builds every index again from the log, as one atomic write. Only the write queue calls this.</summary>
    /// <param name="progress">Hears what share is done.</param>
    /// <param name="rewriteLog">For a repair: changes the log first, in the same write.</param>
    public abstract void Reindex(IProgress<double>? progress, Action<Reader>? rewriteLog = null);

    /// <summary>Writes a consistent copy to a new file, which appears only once it is whole and on disk.</summary>
    public void Backup(string path)
    {
        string target = FileSystem.RealPath(path), partial = $"{target}.{Guid.NewGuid():N}.partial";
        if (System.IO.Path.Exists(target))
            throw DatabaseFileException.Unavailable(target, "it already exists, and a backup replaces nothing. Choose a new name");
        if (!Directory.Exists(System.IO.Path.GetDirectoryName(target)))
            throw DatabaseFileException.NoFolder(target);

        try
        {
            using (SafeFileHandle file = File.OpenHandle(partial, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite))
            {
                // A copy must be no more open to others than its source.
                if (Path is not null && !OperatingSystem.IsWindows())
                    File.SetUnixFileMode(file, File.GetUnixFileMode(Path) | UnixFileMode.UserWrite);
                CopyTo(file, target);
                RandomAccess.FlushToDisk(file);
            }

            File.Move(partial, target);
            FileSystem.FlushFolderOf(target);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw DatabaseFileException.Unavailable(target, error.Message, error);
        }
        finally
        {
            if (File.Exists(partial))
                File.Delete(partial);
        }
    }

    /// <summary>Completes when the log no longer stands where it did, after a write from this process or any other.</summary>
    public async Task WaitForChangeAsync(LogState seen, CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            Task written = _written.Next;
            Read(out LogState state).Dispose();
            if (state != seen)
                return;

            // Other processes cannot signal this one, and looking at a file's newest page is cheap.
            await written.WaitAsync(Path is null ? Timeout.InfiniteTimeSpan : PollInterval, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public abstract void Dispose();

    protected abstract void CopyTo(SafeFileHandle target, string targetPath);

    protected void Announce() => _written.Raise();
}
