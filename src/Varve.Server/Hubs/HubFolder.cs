using System.Globalization;

namespace Varve.Server;

/// <summary>Where a hub's files are in its folder. Naming one makes nothing.</summary>
internal sealed class HubFolder
{
    public HubFolder(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        Root = Path.GetFullPath(path);
        if (File.Exists(Root))
            throw new VarveException($"'{path}' is a file, and a hub is a folder. Check the path.");
        LastChangeBeforeOpening = Directory.GetLastWriteTimeUtc(Root);
    }

    public string Root { get; }

    /// <summary>When something was last added to the folder or removed from it, not counting this process's doing.</summary>
    public DateTime LastChangeBeforeOpening { get; }

    public string Accounts => Path.Combine(Root, "accounts.varve");

    /// <summary>Holds the uid of <see cref="Accounts"/>, so that its loss or replacement is noticed.</summary>
    public string AccountsUid => Path.Combine(Root, "accounts.uid");

    public string Databases => Path.Combine(Root, "databases");

    /// <summary>What a cluster's node has in place of accounts and databases.</summary>
    public string Cache => Path.Combine(Root, "cache");

    public string MovedMark => Path.Combine(Root, "moved-to-cluster");

    public string ServingLock => Path.Combine(Root, "serving.lock");

    public bool HasMoved => File.Exists(MovedMark);

    public bool IsNode => Directory.Exists(Cache) && !File.Exists(Accounts) && !HasOutlivingTraces;

    /// <summary>Whether an embedded hub was made here, even if its accounts have since been lost.</summary>
    public bool HoldsHub => File.Exists(Accounts) || HasOutlivingTraces || (File.Exists(ServingLock) && !IsNode);

    public IEnumerable<string> DatabaseFiles =>
        Directory.Exists(Databases) ? Directory.EnumerateFiles(Databases, "*.varve") : [];

    private bool HasOutlivingTraces => File.Exists(AccountsUid) || File.Exists(Accounts + "-lock") || DatabaseFiles.Any();

    public static string FileName(DatabaseRecord record) => $"{record.Id:N}.varve";

    /// <summary>A name beside a path, for something that is kept but no longer used.</summary>
    public static string Beside(string path, string why) =>
        string.Create(CultureInfo.InvariantCulture, $"{path}.{why}-{DateTime.UtcNow:yyyyMMdd-HHmmss-fff}");

    /// <summary>Makes the folder, for its owner alone.</summary>
    public void Make()
    {
        if (OperatingSystem.IsWindows())
            Directory.CreateDirectory(Root);
        else
            Directory.CreateDirectory(Root, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
    }

    /// <summary>Keeps any other process from serving or moving the folder, until the result is disposed.</summary>
    public FileStream Claim()
    {
        try
        {
            return new FileStream(ServingLock, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error)
        {
            throw new VarveException(
                $"Another process is serving '{Root}'. Stop it, or give each node a folder of its own.", error);
        }
    }
}
