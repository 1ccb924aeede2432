namespace Varve.Graphs;

/// <summary>Writes a picture in Graphviz's language.</summary>
internal static class Dot
{
    public static string Write(Picture picture) => string.Join('\n',
    [
        "digraph {",
        "  node [shape=box];",
        .. picture.Boxes.Select((box, i) => $"  n{i} [label=\"{string.Concat(box.Lines.Select(line => Escape(line) + @"\l"))}\"{(box.IsRelation ? ", style=rounded" : "")}];"),
        .. picture.Arrows.Select(arrow => $"  n{arrow.From} -> n{arrow.To} [label=\"{Escape(arrow.Label)}\"];"),
        "}\n",
    ]);

    private static string Escape(string text) => text.Replace(@"\", @"\\").Replace("\"", "\\\"").Replace("&", "&amp;").ReplaceLineEndings(" ");
}
