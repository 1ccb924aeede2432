using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>The cells of a CSV file or a sheet, before they have types.</summary>
/// <param name="Form">The name of its format.</param>
/// <param name="Header">The record that names its columns, if one does.</param>
/// <param name="Rows">The records below that, without the empty ones.</param>
internal sealed record Table(string Form, CsvRecord? Header, List<CsvRecord> Rows)
{
    /// <summary>What else was taken, in words.</summary>
    public IReadOnlyList<string> Details { get; init; } = [];

    public char? Separator { get; init; }

    /// <summary>Whether each cell knows its own type, as in a workbook. Those that are text count as quoted.</summary>
    public bool IsTyped { get; init; }
}

/// <summary>One cell. It is missing if it holds a marker that the user named.</summary>
internal readonly record struct Cell(string Text, bool IsQuoted, int Line, bool IsMissing = false)
{
    public bool IsEmpty => IsMissing || string.IsNullOrWhiteSpace(Text);
}

/// <summary>A column's name, its cell in each row, and its type if that was given.</summary>
internal sealed record TableColumn(string Name, Cell[] Cells, ColumnType? Type = null)
{
    public IEnumerable<Cell> Filled => Cells.Where(cell => !cell.IsEmpty);
}
