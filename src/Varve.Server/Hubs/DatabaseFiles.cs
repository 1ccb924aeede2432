using Microsoft.Extensions.Logging;
using Varve.Storage;

namespace Varve.Server;

/// <summary>
/// An embedded hub's file for each database. A file is made at its database's first use, and that is noted among the
/// accounts. From then on nothing but the operator's word makes another, since an empty one would pass for the data.
/// </summary>
internal sealed partial class DatabaseFiles(HubFolder folder, Database accounts, DatabaseOptions options)
{
    /// <summary>Begins each key that is about this folder's files, and so means nothing to a cluster.</summary>
    public const string KeyPrefix = "file/";

    private const string NotingKey = KeyPrefix + "noted";
    private const string Made = "\"made\"", Unknown = "\"unknown\"";

    /// <summary>Notes the files of a hub that never has, and logs those that are absent, or that no record names.</summary>
    public void Survey(IReadOnlyList<DatabaseRecord> records)
    {
        if (!accounts.Root.ContainsKey(NotingKey))
            accounts.Transact(() => NoteExisting(records));

        foreach (DatabaseRecord record in records.Where(IsExpected))
        {
            if (ExpectedFile.Absence(PathOf(record)) is { } absence)
                Refused(options.Logger, Explained(record, absence));
        }

        HashSet<string> named = [.. records.Select(PathOf)];
        foreach (string file in folder.DatabaseFiles.Where(file => !named.Contains(file)))
            Unnamed(options.Logger, file);
    }

    /// <exception cref="HubException">The file is not the one that was made. The log has been told.</exception>
    public HostedReplica Open(DatabaseRecord record)
    {
        if (Problem(record) is { } problem)
        {
            Refused(options.Logger, problem);
            throw Refusal(record);
        }

        if (!IsExpected(record))
            Make(record);
        if (StateOf(record) != Made)
            accounts.Root[KeyOf(record)] = Made;

        Database database = HubBackend.OpenFile(PathOf(record), record, options);
        try
        {
            return new FileReplica(database, record, options);
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>Why a database cannot be served, for its operator; or null.</summary>
    public string? Problem(DatabaseRecord record) => Fault(record) is { } fault ? Explained(record, fault) : null;

    /// <summary>Lets the next use make a new file, and gives where the old one is kept, if there was one.</summary>
    public string? StartAfresh(DatabaseRecord record)
    {
        if (Problem(record) is null)
            throw new HubException(409, $"The file of {record.Owner}/{record.Uid} is in order, so nothing was changed.");
        string? kept = ExpectedFile.SetAside(PathOf(record));
        accounts.Root.Remove(KeyOf(record));
        return kept;
    }

    /// <summary>Where nothing shows that a file was ever made, its owner may be finishing a publication that was cut short.</summary>
    public void Republish(DatabaseRecord record)
    {
        if (StateOf(record) != Unknown || Path.Exists(PathOf(record)))
            return;
        accounts.Root.Remove(KeyOf(record));
        Republished(options.Logger, record.Owner, record.Uid);
    }

    public static HubException Refusal(DatabaseRecord record) => new(
        503,
        $"The hub's file of {record.Uid} is missing or unusable. Its operator must restore it or start it afresh; "
        + "the hub's log says how.");

    private static string KeyOf(DatabaseRecord record) => $"{KeyPrefix}{record.Id:N}";

    [LoggerMessage(LogLevel.Error, "A database is refused. {Problem}")]
    private static partial void Refused(ILogger logger, string problem);

    [LoggerMessage(LogLevel.Warning, "'{Path}' is not served, as the accounts do not name it. They may be older than it.")]
    private static partial void Unnamed(ILogger logger, string path);

    [LoggerMessage(LogLevel.Warning, "{Owner} has published {Uid} again. It had no file, and starts from their replica.")]
    private static partial void Republished(ILogger logger, string owner, Guid uid);

    private string Explained(DatabaseRecord record, string fault)
    {
        string name = $"{record.Owner}/{record.Uid}";
        string? rescued = Directory.Exists(folder.Databases)
            ? Directory.EnumerateFiles(folder.Databases, $"{HubFolder.FileName(record)}.rescued-*").Max(StringComparer.Ordinal)
            : null;
        string restore = rescued is null
            ? "Restore it from a backup or a replica"
            : $"What it last held was saved in '{rescued}': give that its name";
        return $"The file of {name}, '{PathOf(record)}', {fault}. {restore}; or, "
            + $"to start it empty for its replicas to fill, run 'varve hub start-afresh {folder.Root} {name}'.";
    }

    private string PathOf(DatabaseRecord record) => Path.Combine(folder.Databases, HubFolder.FileName(record));

    private string? StateOf(DatabaseRecord record) =>
        accounts.Root.TryGetValue(KeyOf(record), out Value state) ? (string)state : null;

    private bool IsExpected(DatabaseRecord record) => StateOf(record) is not null || Path.Exists(PathOf(record));

    private string? Fault(DatabaseRecord record) =>
        IsExpected(record) ? ExpectedFile.Fault(PathOf(record), record.Uid, options) : null;

    // Under another name, so that a crash cannot leave a file that lacks its uid, and would be taken for a stranger.
    private void Make(DatabaseRecord record)
    {
        Directory.CreateDirectory(folder.Databases);
        string partial = PathOf(record) + ".partial";
        File.Delete(partial);
        HubBackend.OpenFile(partial, record, options).Dispose();
        File.Delete(partial + "-lock");
        File.Move(partial, PathOf(record));
        FileSystem.FlushFolderOf(PathOf(record));
    }

    // The first release noted nothing. A file leaves its lock file behind, and making or removing one dates its folder.
    private void NoteExisting(IReadOnlyList<DatabaseRecord> records)
    {
        DateTime lastChange = LastChangeToFiles();
        foreach (DatabaseRecord record in records)
        {
            if (Path.Exists(PathOf(record)) || File.Exists(PathOf(record) + "-lock"))
                accounts.Root[KeyOf(record)] = Made;
            else if (lastChange >= record.Published.UtcDateTime)
                accounts.Root[KeyOf(record)] = Unknown;
        }

        accounts.Root[NotingKey] = "true";
    }

    private DateTime LastChangeToFiles()
    {
        if (folder.DatabaseFiles.Any())
            return Directory.GetLastWriteTimeUtc(folder.Databases);

        // An empty folder may be a volume that is not mounted, whose date says nothing.
        return Path.Exists(folder.Databases) ? DateTime.MaxValue : folder.LastChangeBeforeOpening;
    }
}
