using System.Text;
using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>What the user said about an import. Whatever is null is worked out from the files.</summary>
internal sealed record ImportOptions
{
    public KeyPath? Into { get; init; }

    public string? KeyColumn { get; init; }

    public EntityType? Entity { get; init; }

    public IReadOnlyList<ColumnLink> Links { get; init; } = [];

    public bool Replace { get; init; }

    public bool AllText { get; init; }

    public Encoding? Encoding { get; init; }

    /// <summary>What <see cref="Separator"/> is for a file of one column.</summary>
    public const char NoSeparator = '\0';

    public char? Separator { get; init; }

    public char? DecimalMark { get; init; }

    public int? HeaderLine { get; init; }
}
