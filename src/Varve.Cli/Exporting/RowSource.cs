using Varve.Cli.Commands;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Exporting;

/// <summary>What a path leads to, as rows that are read afresh each time, from one moment.</summary>
/// <param name="Rows">Documents; or for a sequence, its items, whatever they are.</param>
/// <param name="ImportOptions">What an import needs to be told, to give the rows their first shape.</param>
internal sealed record RowSource(IEnumerable<Value> Rows, string[] ImportOptions)
{
    public static RowSource At(Database database, Moment moment, KeyPath path)
    {
        KeyMap root = DatabaseCommand.RootAt(database, moment);
        if (path.Count == 1 && !root.ContainsKey(path[0])
            && EntityRows.Of(database.Graph.At(moment).Pinned(), path[0].ToString()) is { } entities)
        {
            return entities;
        }

        if (!root.Path(path).TryGet(out Value value))
        {
            throw path[0].ToString().StartsWith("ET.", StringComparison.Ordinal)
                ? new CommandException($"'{path}' is no entity type of the graph. 'varve schema' lists the types.")
                : DatabaseCommand.NothingAt(path, moment);
        }

        return PathSteps.ContainerIn(value) switch
        {
            Sequence items => new RowSource(items.Select(StoredRows.Expanded), []),
            KeySet keys => new RowSource(keys.Select(key => key.ToValue()), []),
            KeyMap map => Of(new MapRows(map)),
            null when value.Kind == ValueKind.List => new RowSource(value.Items, []),
            null when value.Kind == ValueKind.Document => Of(new MapRows(value.Fields)),
            var other => throw new CommandException(
                $"'{path}' holds {other?.Kind.ToString() ?? value.Kind.ToString()}, which has no rows. "
                + "Name a sequence, a map or an entity type, or use 'varve get'."),
        };
    }

    private static RowSource Of(MapRows map)
    {
        string[] shape = map.HasValueColumn ? ["--value", StoredRows.ValueColumn] : map.AddsKey ? ["--drop-key"] : [];
        return new RowSource(map.Rows, ["--key", map.KeyColumn, .. shape]);
    }
}
