namespace Varve;

/// <summary>What verifying a database found.</summary>
public sealed class Verification
{
    internal Verification(long commits, int chains, IReadOnlyList<string> problems) => (Commits, Chains, Problems) = (commits, chains, problems);

    /// <summary>Whether nothing is wrong.</summary>
    public bool IsSound => Problems.Count == 0;

    /// <summary>Each thing that is wrong, with its remedy.</summary>
    public IReadOnlyList<string> Problems { get; }

    /// <summary>How many commits were checked.</summary>
    public long Commits { get; }

    /// <summary>How many chains those belong to.</summary>
    public int Chains { get; }
}
