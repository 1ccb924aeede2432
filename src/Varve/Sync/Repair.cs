namespace Varve;

/// <summary>What a repair did.</summary>
public sealed record Repair
{
    internal Repair(long commits, string? keptPath) => (Commits, KeptPath) = (commits, keptPath);

    /// <summary>How many stranded commits it found. With none, nothing was changed.</summary>
    public long Commits { get; }

    /// <summary>The file that holds the database as it was, if it has a file and was changed.</summary>
    public string? KeptPath { get; }
}
