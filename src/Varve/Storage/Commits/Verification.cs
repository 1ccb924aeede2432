namespace Varve;

/// <summary>What verifying a database found.</summary>
public sealed class Verification
{
    internal Verification(long commits, int chains, IReadOnlyList<string> problems, bool needsReindex) => (Commits, Chains, Problems, NeedsReindex) = (commits, chains, problems, needsReindex);

    /// <summary>Whether nothing is wrong.</summary>
    public bool IsSound => Problems.Count == 0;

    /// <summary>Each thing that is wrong, with its remedy.</summary>
    public IReadOnlyList<string> Problems { get; }

    /// <summary>Whether the log is whole and only the indexes are wrong, so that reindexing mends it.</summary>
    public bool NeedsReindex { get; }

    /// <summary>How many commits were checked.</summary>
    public long Commits { get; }

    /// <summary>How many chains those belong to.</summary>
    public int Chains { get; }
}
