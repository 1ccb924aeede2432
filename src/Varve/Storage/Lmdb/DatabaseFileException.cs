namespace Varve;

/// <summary>What is wrong with a database's file.</summary>
public enum FileProblem
{
    /// <summary>It, or its folder, does not exist.</summary>
    Missing,

    /// <summary>It is some other kind of file.</summary>
    NotADatabase,

    /// <summary>A later version of Varve wrote it.</summary>
    NewerFormat,

    /// <summary>It is truncated, or its pages are damaged.</summary>
    Damaged,

    /// <summary>The disk, or the quota, is full.</summary>
    DiskFull,

    /// <summary>The operating system refused for another reason, which the message gives.</summary>
    Unavailable,
}

/// <summary>A database's file could not be opened, read or written. What was committed before is unharmed by the attempt.</summary>
public sealed class DatabaseFileException : VarveException
{
    internal DatabaseFileException(FileProblem problem, string path, string message, Exception? cause = null)
        : base(message, cause)
    {
        Problem = problem;
        Path = path;
    }

    /// <summary>What is wrong.</summary>
    public FileProblem Problem { get; }

    /// <summary>The file's full path.</summary>
    public string Path { get; }

    internal static DatabaseFileException NotADatabase(string path) =>
        new(FileProblem.NotADatabase, path, $"'{path}' is not a Varve database. It was left as it is; check the path.");

    internal static DatabaseFileException NoFolder(string path) =>
        new(FileProblem.Missing, path, $"The folder of '{path}' does not exist. Make it first.");

    internal static DatabaseFileException Damaged(string path, string how) =>
        new(FileProblem.Damaged, path, $"'{path}' is damaged: {how}. Restore it from a backup, or from another replica.");

    internal static DatabaseFileException BadPage(string path, long page) => Damaged(path, FormattableString.Invariant($"page {page} is not as it was written"));

    internal static DatabaseFileException Unavailable(string path, string why, Exception? cause = null) =>
        new(FileProblem.Unavailable, path, $"Cannot use '{path}': {why.TrimEnd('.')}.", cause);
}
