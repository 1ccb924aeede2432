using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Shell;

/// <summary>Prints a pipeline's result: as JSON, or for a person as tables and plain text.</summary>
internal sealed class ResultPrinter(Terminal terminal, bool asTables)
{
    private const int MostRows = 50, MostColumns = Tabular.MostColumns;

    public bool AsTables { get; } = asTables;

    public static void WriteLines(Terminal terminal, string text)
    {
        lock (terminal)
        {
            Array.ForEach(text.TrimEnd('\n').Split('\n'), line => terminal.Line(line));
            terminal.Out.Flush();
        }
    }

    public void Print(object? result, Budget budget)
    {
        lock (terminal)
        {
            if (result is Pushable or (IDisposable and not Database))
                terminal.Note(result is IRecord ? $"Started {result}." : result is Pushable ? "A pushable stream." : "Subscribed.");
            else if (AsTables)
                Show(result);
            else if (result is Container)
                terminal.Json(json => new Json(json, budget).Add(result));
            else
                PrintJson(result, budget);
            terminal.Out.Flush();
        }

        if (result is Effect or WishStep or (ItemList and [Effect or WishStep, ..]))
            terminal.Note("Nothing was changed. To perform an effect, add | run; to grant wishes, add | db | run.");
    }

    /// <summary>One line for each item of a stream.</summary>
    public void PrintItem(object? item, Budget budget) => WriteLines(terminal, AsTables ? Tabular.Cell(item, whole: true) : Json.Write(item, budget));

    // All of it is written first, so that a failure prints nothing.
    private void PrintJson(object? result, Budget budget)
    {
        using var text = new MemoryStream();
        using (var json = new System.Text.Json.Utf8JsonWriter(text, JsonNotationWriter.Options(indented: terminal.OutIsScreen)))
            new Json(json, budget).Add(result);
        text.WriteTo(terminal.OutJson);
        terminal.Out.WriteLine();
    }

    private void Show(object? result)
    {
        if (result is null)
            terminal.Line("null", Spectre.Console.Color.Grey);
        else if (result is Database or Graph or FlatGraph or Op { IsType: false, Bound: [] })
            WriteLines(terminal, result is Op op && op.Operator is null ? op.ToString() : Reports.On(result is Database database ? database.Graph.Pinned() : result));
        else if (Tabular.ItemsOf(result) is { } items)
            Rows(items, (result as Container)?.Count ?? (result as ItemList)?.Count ?? (result as ItemMap)?.Count);
        else
            WriteLines(terminal, Tabular.Cell(result, whole: true));
    }

    private void Rows(IEnumerable<object?> items, int? count)
    {
        List<object?> first = [.. items.Take(MostRows + 1)];
        (object?[] columns, List<ItemMap> rows) = Tabular.Of(first.Take(MostRows));
        if (columns.Length > 0)
            terminal.Table([.. columns.Take(MostColumns).Select(column => Tabular.Cell(column))], rows.Select(row => columns.Take(MostColumns).Select(column => row.TryGetValue(column, out object? cell) ? Tabular.Cell(cell) : "").ToArray()));
        string more = columns.Length > MostColumns ? $" {Terminal.Counted(columns.Length - MostColumns, "more column")}: use map[project[…]] to choose." : "";
        terminal.Line((first.Count <= MostRows ? $"{Terminal.Counted(first.Count, "row")}." : $"The first {MostRows} of {(count is { } all ? Terminal.Counted(all, "row") : "more rows")}; use skip or length.") + more, Spectre.Console.Color.Grey);
    }
}
