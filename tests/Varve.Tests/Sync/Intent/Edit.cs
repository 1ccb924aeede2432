namespace Varve.Tests;

/// <summary>What one commit's author meant, in the application's terms.</summary>
/// <param name="Id">The commit's comment.</param>
/// <param name="Board">The board that it was about.</param>
/// <param name="Seen">The edits that its author had.</param>
internal sealed record Edit(string Id, string Board, HashSet<string> Seen)
{
    /// <summary>Values by path, such as <c>Cards/e7.0/Text</c>.</summary>
    public Dictionary<string, string?> Set { get; } = [];

    public bool MadeBoard { get; set; }

    public bool RemovedBoard { get; set; }

    /// <summary>The list that it changed, if any, and that list's names as its author left them.</summary>
    public (string Name, List<string> After)? List { get; set; }

    public List<string> Inserted { get; } = [];

    public string? Removed { get; set; }

    public string? Moved { get; set; }
}
