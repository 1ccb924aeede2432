using System.Text;
using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>The formats that can be asked for. Binlogs, state exports and Gremlin CSV always show themselves.</summary>
internal enum InputFormat
{
    Csv,
    Tsv,
    Json,
    Jsonl,
    Xlsx,
}

/// <summary>What the user said about an import. Whatever is null is worked out from the files.</summary>
internal sealed record ImportOptions
{
    /// <summary>What <see cref="Separator"/> is for a file of one column.</summary>
    public const char NoSeparator = '\0';

    public KeyPath? Into { get; init; }

    public string? KeyColumn { get; init; }

    public bool DropsKey { get; init; }

    public string? ValueColumn { get; init; }

    public EntityType? Entity { get; init; }

    public IReadOnlyList<ColumnLink> Links { get; init; } = [];

    public bool Replace { get; init; }

    public InputFormat? Format { get; init; }

    public Encoding? Encoding { get; init; }

    public bool Plain { get; init; }

    public string? Sheet { get; init; }

    public char? Separator { get; init; }

    /// <summary>Null for a file in which quotes are only text.</summary>
    public char? Quote { get; init; } = '"';

    /// <summary>Whether the user named the quote, so that none is taken for a stray one.</summary>
    public bool IsQuoteGiven { get; init; }

    /// <summary>Whether quotes that a cell does not need show that it is text.</summary>
    public bool QuotedText { get; init; }

    /// <summary>What begins a comment; empty for a file that has none.</summary>
    public string? Comment { get; init; }

    /// <summary>How many lines lie above the table.</summary>
    public int? Skip { get; init; }

    /// <summary>How many rows at its end are no data.</summary>
    public int? Footer { get; init; }

    public bool HasHeader { get; init; } = true;

    /// <summary>Whether the user named the header's line, and so vouched that the file is a table.</summary>
    public bool IsHeaderGiven { get; init; }

    /// <summary>Names for the columns, in place of the file's.</summary>
    public string[]? Names { get; init; }

    public bool AllText { get; init; }

    public IReadOnlyDictionary<string, ColumnType> Types { get; init; } = new Dictionary<string, ColumnType>();

    /// <summary>The types that the data model gives to columns. Those in <see cref="Types"/> come first.</summary>
    public IReadOnlyDictionary<string, ColumnType> ModelTypes { get; init; } = new Dictionary<string, ColumnType>();

    public IReadOnlyList<string> NullMarkers { get; init; } = [];

    public char? DecimalMark { get; init; }

    /// <summary>The decimal marks of single columns, which come before <see cref="DecimalMark"/>.</summary>
    public IReadOnlyDictionary<string, char> ColumnMarks { get; init; } = new Dictionary<string, char>();

    public DateOrder? Dates { get; init; }

    public bool Guard { get; init; } = true;

    public char? DecimalMarkOf(string column) => ColumnMarks.TryGetValue(column, out char mark) ? mark : DecimalMark;
}
