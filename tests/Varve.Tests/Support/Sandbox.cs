using System.Reflection;
using Varve.Storage;

namespace Varve.Tests;

public enum Backing
{
    File,
    Memory,
}

/// <summary>A test's own folder, clock and databases, all gone when it ends.</summary>
public abstract class Sandbox : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("varve-test-");
    private readonly Stack<IDisposable> _owned = new();
    private int _files;

    public static TheoryData<Backing> Backings => [Backing.File, Backing.Memory];

    internal static string Repository =>
        typeof(Sandbox).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(item => item.Key == "RepositoryRoot").Value!;

    internal static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    /// <summary>How long to wait for something that must happen, before calling it a hang.</summary>
    internal static TimeSpan Patience => TimeSpan.FromMinutes(2);

    internal TestClock Clock { get; } = new();

    internal string Folder => _folder.FullName;

    internal virtual DatabaseOptions Options => new() { Clock = Clock, Home = PathOf("home"), Identity = "tester" };

    public void Dispose()
    {
        while (_owned.TryPop(out IDisposable? owned))
            owned.Dispose();
        _folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>A file of public data, which is kept beside the repository and not in it.</summary>
    internal static string PublicData(string name)
    {
        string path = Path.GetFullPath(Path.Combine(Repository, "..", "shared", "data", name));
        Assert.SkipUnless(Path.Exists(path), $"The public data set is not at {path}.");
        return path;
    }

    internal static string Recording(string name) => Path.Combine(AppContext.BaseDirectory, "Recordings", name);

    /// <summary>How many stored rows some work looks at: its cost, without a clock.</summary>
    internal static long RowsVisited(Action work)
    {
        long before = Varve.Storage.Reader.VisitedByThread;
        work();
        return Varve.Storage.Reader.VisitedByThread - before;
    }

    internal static List<byte[]> BundlesOf(Database db) => PlainModel.BundlesIn(LogOf(db).ToArray());

    internal static MemoryStream LogOf(Database db)
    {
        var log = new MemoryStream();
        db.ExportLog(log);
        log.Position = 0;
        return log;
    }

    /// <summary>Gives each database everything that the others have.</summary>
    internal static void Exchange(params Database[] replicas)
    {
        foreach (byte[] log in replicas.Select(db => LogOf(db).ToArray()).ToList())
            Array.ForEach(replicas, db => db.ImportLog(new MemoryStream(log)));
    }

    internal static void AssertSound(Database db) => Assert.Empty(db.Verify().Problems);

    internal void Tamper(string name, Table table, Action<LmdbCursor> change)
    {
        using var file = new LmdbFile(PathOf(name), FileAccessMode.Create);
        file.Write(write =>
        {
            write.OpenTable(table, create: false);
            using (LmdbCursor rows = write.OpenCursor(table))
                change(rows);
            write.Commit();
        });
    }

    internal string PathOf(string name) => Path.Combine(Folder, name);

    internal T Own<T>(T disposable)
        where T : IDisposable
    {
        lock (_owned)
            _owned.Push(disposable);
        return disposable;
    }

    internal Database Open(Backing backing = Backing.Memory, DatabaseOptions? options = null) =>
        backing == Backing.Memory ? Own(Database.InMemory(options ?? Options)) : Open($"db{Interlocked.Increment(ref _files)}.varve", options);

    internal Database Open(string name, DatabaseOptions? options = null) => Own(Database.Open(PathOf(name), options ?? Options));

    internal Child Start(string program, params string[] arguments) => Own(new Child(program, arguments, Folder));
}
