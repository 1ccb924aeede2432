namespace Varve.Cli.Importing;

/// <summary>Treats rows of JSON as a table: finds their columns, and applies what the user said of those.</summary>
internal static class JsonRows
{
    public static InputFile.Rows Adjusted(InputFile.Rows file, ImportOptions options)
    {
        string[] columns =
        [
            .. file.Items.Where(row => row.Value.Kind == ValueKind.Document)
                .SelectMany(row => row.Value.Fields.Keys).Select(key => key.ToString()).Distinct(),
        ];
        bool adjusts = options.Types.Count + options.NullMarkers.Count > 0;
        IEnumerable<InputRow> rows = adjusts ? file.Items.Select(row => Adjusted(row, options)) : file.Items;
        return new InputFile.Rows(rows) { Columns = columns };
    }

    private static InputRow Adjusted(InputRow row, ImportOptions options)
    {
        if (row.Value.Kind != ValueKind.Document)
            return row;
        var cells = row.Value.Fields.Select(field => (field.Key, Cell(field.Key.ToString(), field.Value)));
        return row with { Value = Value.Document(cells) };

        Value Cell(string column, Value cell)
        {
            if (cell == Value.Null || (cell.Kind == ValueKind.Text && options.NullMarkers.Contains((string)cell)))
                return Value.Null;
            return options.Types.TryGetValue(column, out ColumnType? type)
                ? type.Convert(cell, options with { DecimalMark = options.DecimalMarkOf(column) })
                    ?? throw new InvalidInputException(type.Misfit(cell.ToString(), column), row.Line)
                : cell;
        }
    }
}
