using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Values as rows and cells, for the shell and the explorer.</summary>
internal static class Tabular
{
    public const int MostColumns = 8;

    private const int MostParts = 30;

    /// <summary>The items of a list or container, or the pairs of a dictionary or an atom; null for a single value.</summary>
    public static IEnumerable<object?>? ItemsOf(object? result) =>
        (result is Atom atom ? RowOf(atom)!.Entries : Data.Scalar(result) is null ? Records.EntriesOf(result) : null)?.Select(entry => ItemMap.Of(("key", entry.Key), ("value", entry.Value)))
        ?? Records.MembersOf(result) ?? (result is Container ? null : result as IEnumerable<object?>);

    public static (object?[] Columns, List<ItemMap> Rows) Of(IEnumerable<object?> items)
    {
        List<ItemMap> rows = [.. items.Select(item => RowOf(item) ?? ItemMap.Of(("value", item)))];
        return ([.. rows.SelectMany(row => row.Keys).Distinct(Equality.Comparer)], rows);
    }

    public static string Cell(object? value, bool whole = false) => value switch
    {
        Atom atom when atom.Kind is not (AtomKind.Attribute or AtomKind.ValueNode) => $"{atom.Type} {Labels.NameOf(atom) ?? atom.Uid.ToString()}",
        Container container when Records.ContentOf(container) is { } content => Cell(Data.From(content), whole),
        Container container => $"({container.Kind})",
        Effect => value.ToString()!,
        ItemList or LazyItems => $"[{string.Join(", ", ((IEnumerable<object?>)value).Take(MostParts).Select(item => Cell(item)))}]",
        _ when Records.PartsOf(value) is { } parts && Data.Scalar(value) is null => $"{{{string.Join(", ", parts.Entries.Take(MostParts).Select(part => $"{Cell(part.Key)}: {Cell(part.Value)}"))}}}",
        _ => Words.Of(value),
    } is var text && whole ? text : Labels.Cut(text);

    private static ItemMap? RowOf(object? item) => item switch
    {
        Atom atom => ItemMap.Of([("uid", atom.Uid), ("type", atom.Type), .. atom.Kind switch
        {
            AtomKind.Attribute or AtomKind.ValueNode => [("value", atom.Value)],
            AtomKind.Relation => [("from", atom.Source), ("to", atom.Target)],
            _ => Array.Empty<(object?, object?)>(),
        }, .. Traversal.FieldsOf(atom).Entries.Select(field => (field.Key is "uid" or "type" ? $"F.{field.Key}" : field.Key, field.Value))]),
        ItemList and not ItemSet and { Count: <= MostColumns } tuple => new ItemMap(tuple.Select((cell, i) => ((object?)i, cell))),
        _ => Data.Scalar(item) is null ? Records.PartsOf(item) : null,
    };
}
