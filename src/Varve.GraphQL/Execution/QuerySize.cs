using HotChocolate.Language;

namespace Varve.GraphQL;

/// <summary>Measures a document with its fragments written out, without writing them out. It comes before validation, whose cost it bounds.</summary>
internal sealed class QuerySize(DocumentNode document, int mostFields)
{
    private const int MostNested = 200;

    private readonly Dictionary<string, (long Fields, int Depth)> _fragments = [];

    /// <summary>Null if it is within the limits.</summary>
    public static string? Excess(DocumentNode document, GraphQLOptions options)
    {
        var measure = new QuerySize(document, options.MostFields);
        (long Fields, int Depth)[] sizes = [.. document.Definitions.OfType<OperationDefinitionNode>().Select(operation => measure.Of(operation.SelectionSet, 0))];
        return sizes.Sum(size => size.Fields) > options.MostFields || document.Definitions.OfType<FragmentDefinitionNode>().Any(fragment => measure.Of(fragment.Name.Value, 0).Fields > options.MostFields)
            ? FormattableString.Invariant($"The query has more than this server's limit of {options.MostFields:N0} fields.")
            : sizes.Any(size => size.Depth > options.MostDepth) ? $"The query is deeper than this server's limit of {options.MostDepth} levels."
            : null;
    }

    // Introspection has a depth limit of its own, and the query that every tool sends is deeper than ours.
    private (long Fields, int Depth) Of(SelectionSetNode? selections, int nested)
    {
        (long fields, int depth) = (nested > MostNested ? mostFields + 1L : 0, 0);
        foreach (ISelectionNode selection in nested > MostNested ? [] : selections?.Selections ?? [])
        {
            (long Fields, int Depth) inner = selection switch
            {
                FieldNode field when Of(field.SelectionSet, nested + 1) is var below => (below.Fields + 1, field.Name.Value.StartsWith("__", StringComparison.Ordinal) ? 1 : below.Depth + 1),
                FragmentSpreadNode spread => Of(spread.Name.Value, nested + 1),
                _ => Of((selection as InlineFragmentNode)?.SelectionSet, nested + 1),
            };
            (fields, depth) = (Math.Min(fields + inner.Fields, mostFields + 1L), Math.Max(depth, inner.Depth));
        }

        return (fields, depth);
    }

    // A fragment that includes itself counts as one field there, and validation refuses it.
    private (long Fields, int Depth) Of(string fragment, int nested)
    {
        if (_fragments.TryAdd(fragment, (1, 0)))
            _fragments[fragment] = Of(document.Definitions.OfType<FragmentDefinitionNode>().FirstOrDefault(each => each.Name.Value == fragment)?.SelectionSet, nested);
        return _fragments[fragment] with { Fields = Math.Max(1, _fragments[fragment].Fields) };
    }
}
