namespace Varve.Server;

/// <summary>Looks at a file that a hub made earlier, without making or changing it.</summary>
internal static class ExpectedFile
{
    /// <summary>What is wrong that shows without opening it, in words that follow its name; or null.</summary>
    public static string? Absence(string path)
    {
        FileSystemInfo entry = new FileInfo(path);
        if (entry.LinkTarget is not null)
            entry = entry.ResolveLinkTarget(returnFinalTarget: true)!;
        if (entry is not FileInfo { Exists: true } file)
            return "is missing";
        return file.Length == 0 ? "is empty" : null;
    }

    /// <summary>What keeps it from being the database with a uid, in words that follow its name; or null.</summary>
    /// <exception cref="DatabaseFileException">It may be the right file, but cannot be read now.</exception>
    public static string? Fault(string path, Guid uid, DatabaseOptions options) =>
        Fault(path, options, found => found.Uid == uid ? null : $"holds another database ({found.Uid})");

    /// <inheritdoc cref="Fault(string, Guid, DatabaseOptions)"/>
    public static string? Fault(string path, DatabaseOptions options, Func<Database, string?> inspect)
    {
        if (Absence(path) is { } absence)
            return absence;
        try
        {
            using var found = Database.Open(path, options with { ReadOnly = true });
            return inspect(found);
        }
        catch (DatabaseFileException error) when (error.Problem is FileProblem.NotADatabase or FileProblem.Damaged)
        {
            return error.Problem == FileProblem.Damaged ? "is damaged" : "is not a Varve database";
        }
    }

    /// <summary>Clears a path for a new file, and gives where what was there is kept, if anything was.</summary>
    public static string? SetAside(string path)
    {
        string? kept = Path.Exists(path) ? HubFolder.Beside(path, "set-aside") : null;
        if (Directory.Exists(path))
            Directory.Move(path, kept!);
        else if (kept is not null)
            File.Move(path, kept);
        if (File.Exists(path + "-lock"))
            File.Delete(path + "-lock");
        return kept;
    }
}
