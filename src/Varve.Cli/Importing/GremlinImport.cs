using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>
/// Makes entities and relations from Gremlin CSV. Each keeps its id in the field <c>~id</c>, so that edges can come in a
/// later import, and importing a file again updates what it made.
/// </summary>
internal sealed class GremlinImport(Graph graph)
{
    private const string Id = "~id", Label = "~label", From = "~from", To = "~to";

    private readonly Dictionary<(bool IsEdge, string Id), Atom> _known = [];
    private readonly Dictionary<(bool IsEdge, string Id), string> _seen = [];
    private readonly Dictionary<Uid, (InputFile File, long Line)> _origins = [];

    /// <summary>With somewhere else to go, such a file is plain rows.</summary>
    public static bool Fits(IEnumerable<string> columns, ImportOptions options) => options is { Into: null, Entity: null } && columns.Any(column => column is Id or From);

    /// <summary>Gives a line that says what was done.</summary>
    public string Add(InputFile.Gremlin[] files, IProgress<double>? progress)
    {
        foreach (Atom field in graph.All(Types.RT[Id]))
            _known[(field.Source.Kind == AtomKind.Relation, field.Target.Value.ToString())] = field.Source;

        (int done, int all) = (0, files.Sum(file => file.Items.Count()));
        foreach (InputFile.Gremlin file in files.OrderBy(HasEdges))
        {
            GremlinColumn[] columns = file.At(null, () => ColumnsOf(file));
            foreach (InputRow row in file.Items)
            {
                _origins[file.At(row.Line, () => AddRow(file, row, columns)).Uid] = (file, row.Line);
                progress?.Report(0.9 * done++ / all);
            }
        }

        int edges = files.Where(HasEdges).Sum(file => file.Items.Count());
        return $"Imported {Terminal.Counted(all - edges, "node")} and {Terminal.Counted(edges, "edge")}."
            + (files.Any(file => file.Items.Any(row => Cell(row, Id).Length == 0))
                ? " Edges without an ~id would be added again by a second import."
                : "");
    }

    /// <summary>The file and line that a node or an edge came from.</summary>
    public (InputFile File, long Line)? OriginOf(Uid atom) => _origins.TryGetValue(atom, out var origin) ? origin : null;

    private static bool HasEdges(InputFile.Gremlin file) => file.Columns.Any(column => column is From or To);

    private static GremlinColumn[] ColumnsOf(InputFile.Gremlin file)
    {
        GremlinColumn[] columns =
            [.. file.Columns.Where(heading => heading is not (Label or From or To)).Select(GremlinColumn.Parse)];
        return columns.CountBy(column => column.Field).FirstOrDefault(field => field.Value > 1).Key is { } repeated
            ? throw new VarveException($"Two columns are named '{repeated.Name}'. Rename one.")
            : columns;
    }

    private static string Cell(InputRow row, string column) =>
        row.Value.Fields.TryGetValue(column, out Value cell) && cell != Value.Null ? cell.ToString().Trim() : "";

    private static string Required(InputRow row, string column) => Cell(row, column) is [_, ..] text ? text : throw new VarveException($"The row has no '{column}'.");

    private Atom AddRow(InputFile.Gremlin file, InputRow row, GremlinColumn[] columns)
    {
        bool isEdge = HasEdges(file);
        (string id, string label) = (isEdge ? Cell(row, Id) : Required(row, Id), file.Columns.Contains(Label) ? Required(row, Label) : isEdge ? "edge" : "vertex");
        if (id.Length > 0 && !_seen.TryAdd((isEdge, id), $"line {row.Line} of {file.Name}"))
            throw new VarveException($"The id '{Labels.Cut(id)}' was already used on {_seen[(isEdge, id)]}, and one row would be lost.");

        var fields = new Fields();
        foreach (GremlinColumn column in columns)
            fields[column.Field] = GremlinColumn.ContentOf(column.Heading == Id ? id : row.Value[column.Heading]);
        (Atom? from, Atom? to) = isEdge ? (Node(row, From), Node(row, To)) : default;
        if (!_known.TryGetValue((isEdge, id), out Atom? known))
        {
            Atom made = graph.Transact(isEdge ? Wish.Link(from!, label, to!, fields) : Wish.New(Types.ET[label], fields))[0];
            return isEdge ? made : _known[(false, id)] = made;
        }

        return known.Type.Name == label && (!isEdge || (known.Source.Uid, known.Target.Uid) == (from!.Uid, to!.Uid))
            ? graph.Transact(Wish.Update(known, fields))[0]
            : throw new VarveException($"The id '{Labels.Cut(id)}' already belongs to {known}, which has another label or other ends. Import this graph into a database of its own.");
    }

    private Atom Node(InputRow row, string column) => _known.GetValueOrDefault((false, Required(row, column)))
        ?? throw new VarveException($"No node has the id '{Labels.Cut(Cell(row, column))}' that '{column}' names. Import the nodes first, or with the edges.");
}
