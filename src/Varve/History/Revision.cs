namespace Varve;

/// <summary>One step in the history of a key.</summary>
public sealed record Revision
{
    internal Revision(Commit commit, bool removed, Value value) => (Commit, Removed, Value) = (commit, removed, value);

    /// <summary>The commit that made it.</summary>
    public Commit Commit { get; }

    /// <summary>Whether the key was removed or cleared, rather than set.</summary>
    public bool Removed { get; }

    /// <summary>What the key was set to; null for a removal or a set's member.</summary>
    public Value Value { get; }
}
