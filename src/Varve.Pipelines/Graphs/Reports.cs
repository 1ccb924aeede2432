using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>What <c>yo</c> says, and <c>graphviz</c> draws.</summary>
internal static class Reports
{
    public static string On(object? value) => value switch
    {
        null => OperatorHelp.Overview(),
        Op op => op.Help,
        Graph slice => FormattableString.Invariant($"Database {slice.Database.Uid}, slice {Frames.NumberOf(slice)}\n  {Frames.CommitOf(slice)?.ToString() ?? "Nothing has been committed."}\n{slice.Yo()}"),
        FlatGraph flat => flat.Graph.Yo(),
        Atom or EternalAtom => References.Of(value).Yo(),
        Container container => FormattableString.Invariant($"{container}\n  Count: {container.Count:N0}\n  Last changed: {container.Log().FirstOrDefault()?.ToString() ?? "never"}\n"),
        GraphEvent happened => $"{OpText.Write(happened)}\n  {happened.Commit}\n",
        Effect effect => $"{effect}\n  An effect does nothing until it is piped into run.\n",
        _ => $"It is {OpText.Describe(value)}.\n",
    };

    public static string Draw(Call call)
    {
        var options = new Settings(call, 0, "limit", "simplified", "format");
        int limit = options.Get("limit", Svg.MostParts);
        IEnumerable<object?> parts = References.GraphIn(call.Input) is null ? call.List : Lookups.SliceOf(call, call.Input).All();
        Picture picture = parts is IReadOnlyList<object?> && parts.Any() && parts.All(part => Delegates.EntryOf(part) is not null)
            ? Picture.Of(parts.Select(part => Delegates.EntryOf(part)!)).Within(limit)
            : Picture.Of(parts.Select(References.Of), limit, options.Get("simplified", false));
        return options.Get("format", "svg") switch
        {
            "svg" => Svg.Write(picture),
            "dot" => Dot.Write(picture),
            var other => throw Misuse.Needs("the format \"svg\" or \"dot\"", other),
        };
    }
}
