using Varve.Storage;

namespace Varve.Tests;

/// <summary>A machine in the simulation: a database on a file or in memory, with a clock of its own and one backup.</summary>
internal sealed class SimulatedReplica : IDisposable
{
    private readonly string? _folder;
    private MemoryStore? _backupInMemory;

    public SimulatedReplica(Database origin, string? folder, DatabaseOptions options)
    {
        _folder = folder;
        Options = options with { Clock = Clock, Home = folder };
        if (folder is not null)
            origin.Backup(Path.Combine(Directory.CreateDirectory(folder).FullName, "db"));
        Db = Open((MemoryStore)origin.Reads.Store);
        Restart(backUp: true);
    }

    public TestClock Clock { get; } = new();

    public DatabaseOptions Options { get; set; }

    public Database Db { get; private set; }

    /// <summary>Snapshots taken along the way, with what each read.</summary>
    public List<(Snapshot Snapshot, List<string> State)> Witnessed { get; } = [];

    public void Restart(bool backUp = false)
    {
        MemoryStore? kept = Db.Reads.Store is MemoryStore memory ? new MemoryStore(memory) : null;
        Db.Dispose();
        if (backUp && _folder is not null)
            Copy(_folder, _folder + ".backup", "*");
        _backupInMemory = backUp ? kept : _backupInMemory;
        Db = Open(kept);
    }

    /// <summary>Goes back to the backup. Restoring the whole machine brings back the signing key too, which forks its chain.</summary>
    public void Restore(bool wholeMachine)
    {
        Witnessed.Clear();
        Db.Dispose();
        if (_folder is not null)
            Copy(_folder + ".backup", _folder, wholeMachine ? "*" : "db");
        Db = Open(_backupInMemory);
    }

    public void Dispose() => Db.Dispose();

    private static void Copy(string from, string to, string pattern)
    {
        foreach (string file in Directory.GetFiles(from, pattern, SearchOption.AllDirectories))
        {
            string target = Path.Combine(to, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Copy(file, target, overwrite: true);
        }
    }

    private Database Open(MemoryStore? memory) => _folder is null ? new Database(Options, () => new MemoryStore(memory!)) : Database.Open(Path.Combine(_folder, "db"), Options);
}
