using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>Puts the names and types that an import took into words.</summary>
internal static class ColumnSummary
{
    private const int MostColumns = 200;

    public static string Of(InputFile file)
    {
        if (file.Columns.Count == 0)
            return "";

        Dictionary<Key, SortedSet<string>> types = file.Columns.Take(MostColumns).ToDictionary(
            name => (Key)name, _ => new SortedSet<string>());
        IEnumerable<InputRow> rows = file is InputFile.Gremlin gremlin ? gremlin.Items : ((InputFile.Rows)file).Items;
        foreach (InputRow row in rows.Where(row => row.Value.Kind == ValueKind.Document))
        {
            foreach ((Key name, Value cell) in row.Value.FieldSpan)
            {
                if (cell != Value.Null)
                    types.GetValueOrDefault(name)?.Add(ColumnType.Of(cell).Name);
            }
        }

        IEnumerable<string> columns =
            file.Columns.Take(MostColumns).Select(name => $"{Labels.Cut(name)} ({InWords(types[name])})");
        string more = file.Columns.Count > MostColumns ? $", and {file.Columns.Count - MostColumns:N0} more" : "";
        return $": {string.Join(", ", columns)}{more}";
    }

    private static string InWords(SortedSet<string> types) =>
        types.Count == 0 ? "empty" : string.Join(" or ", types).Replace("float or int", "number");
}
