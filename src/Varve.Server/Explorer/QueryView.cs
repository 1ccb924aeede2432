using Microsoft.AspNetCore.Http;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Server;

/// <summary>Runs the explorer's pipeline, pure, and gives a page of its result with any notes on it.</summary>
internal static class QueryView
{
    public static ItemMap Answer(Asking asking, IReadOnlyDictionary<Key, Value> body)
    {
        Op pipeline = Op.Parse((string)body.GetValueOrDefault("pipeline"));
        var notes = new QueryNotes(pipeline, asking.Database);
        var context = new PipelineContext
        {
            Database = asking.Database,
            Slice = asking.Graph,
            Limits = new(),
            Cancellation = asking.Cancellation,
            Notes = notes,
        };
        try
        {
            return Shown(asking, PipelineResults.Evaluate(pipeline, context)).With("notes", notes.All());
        }
        catch (PipelineException error)
        {
            string?[] paragraphs = [error.Message, error.Excerpt, .. notes.All().Select(note => $"Note: {note}")];
            throw new HttpRefusal(StatusCodes.Status400BadRequest, string.Join("\n\n", paragraphs.OfType<string>()));
        }
    }

    private static ItemMap Shown(Asking asking, object? result)
    {
        if (Tabular.ItemsOf(result) is { } items)
            return Asking.Table(asking.Page(items, out bool more), more);
        string text = result is Database or Graph ? Reports.On(asking.Graph) : Tabular.Cell(result, whole: true);
        return ItemMap.Of(("text", Asking.Cut(text)));
    }
}
