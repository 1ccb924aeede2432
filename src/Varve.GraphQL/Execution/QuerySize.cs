using HotChocolate.Language;

namespace Varve.GraphQL;

/// <summary>Measures a document with its fragments written out, without writing them out. It comes before validation, whose cost it bounds.</summary>
internal sealed class QuerySize(DocumentNode document, GraphQLOptions options)
{
    private const int MostNested = 200, LongestAlias = 128, MostArguments = 64, MostEntries = 256;

    private readonly ILookup<string, FragmentDefinitionNode> _defined = document.Definitions.OfType<FragmentDefinitionNode>().ToLookup(fragment => fragment.Name.Value);
    private readonly Dictionary<string, Size> _fragments = [];
    private long _parts = document.Definitions.Count;
    private bool _hasLongAlias, _hasManyArguments, _hasWideObject;

    /// <summary>Null if it is within the limits.</summary>
    public static string? Excess(DocumentNode document, GraphQLOptions options) => new QuerySize(document, options).Excess();

    private long ValuesIn(IValueNode literal)
    {
        _hasWideObject |= literal is ObjectValueNode { Fields.Count: > MostEntries };
        return 1 + literal switch
        {
            ListValueNode list => list.Items.Sum(ValuesIn),
            ObjectValueNode fields => fields.Fields.Sum(field => ValuesIn(field.Value)),
            _ => 0,
        };
    }

    private string? Excess()
    {
        Size size = default;
        foreach (OperationDefinitionNode operation in document.Definitions.OfType<OperationDefinitionNode>())
        {
            _parts += operation.Directives.Count + operation.VariableDefinitions.Sum(variable => 1 + variable.Directives.Count);
            size = size.Beside(Of(operation.SelectionSet, 0));
        }

        // Validation reads the fragments that nothing uses, too.
        foreach (IGrouping<string, FragmentDefinitionNode> unused in _defined.Where(named => !_fragments.ContainsKey(named.Key)))
            size = size.Beside(Of(unused.Key, 0) with { Depth = 0 });

        return size.Fields > options.MostFields ? FormattableString.Invariant($"The query has more than this server's limit of {options.MostFields:N0} fields.")
            : _parts > options.MostFields ? FormattableString.Invariant($"The query has more than this server's limit of {options.MostFields:N0} definitions, spreads, variables and directives.")
            : size.Values > options.MostBodyBytes ? FormattableString.Invariant($"With its fragments written out, the query is over this server's limit of {options.MostBodyBytes:N0} bytes.")
            : size.Depth > options.MostDepth ? $"The query is deeper than this server's limit of {options.MostDepth} levels."
            : _hasLongAlias ? $"An alias is longer than the limit of {LongestAlias} characters."
            : _hasManyArguments ? $"A field is given more than the limit of {MostArguments} arguments."
            : _hasWideObject ? $"An object in the query has more than the limit of {MostEntries} entries. Send it as a variable."
            : null;
    }

    private Size Of(SelectionSetNode? selections, int nested)
    {
        if (nested > MostNested)
            return new Size(options.MostFields + 1L, 0, 0);
        Size size = default;
        foreach (ISelectionNode selection in selections?.Selections ?? [])
        {
            _parts += selection.Directives.Count + (selection is FieldNode ? 0 : 1);
            size = size.Beside(selection switch
            {
                FieldNode field => Of(field, nested + 1),
                FragmentSpreadNode spread => Of(spread.Name.Value, nested + 1),
                _ => Of((selection as InlineFragmentNode)?.SelectionSet, nested + 1),
            });
        }

        return size;
    }

    // Introspection has a depth limit of its own, and the query that every tool sends is deeper than ours.
    private Size Of(FieldNode field, int nested)
    {
        _hasLongAlias |= field.Alias?.Value.Length > LongestAlias;

        // Validation compares every argument of a field with every one of its namesakes', and likewise the entries of objects.
        _hasManyArguments |= field.Arguments.Count > MostArguments;
        Size below = Of(field.SelectionSet, nested);
        return new Size(below.Fields + 1, below.Values + field.Arguments.Sum(argument => ValuesIn(argument.Value)), field.Name.Value.StartsWith("__", StringComparison.Ordinal) ? 1 : below.Depth + 1);
    }

    // A fragment that includes itself counts as one field there, and validation refuses it, as it does a name that is defined twice.
    private Size Of(string fragment, int nested)
    {
        if (_fragments.TryAdd(fragment, new Size(1, 0, 0)))
        {
            _parts += _defined[fragment].Sum(each => each.Directives.Count);
            _fragments[fragment] = _defined[fragment].Aggregate(default(Size), (size, each) => size.Beside(Of(each.SelectionSet, nested)));
        }

        return _fragments[fragment] with { Fields = Math.Max(1, _fragments[fragment].Fields) };
    }

    /// <summary>Its values are those in arguments, each of which takes at least a byte to write.</summary>
    private readonly record struct Size(long Fields, long Values, int Depth)
    {
        private const long Countless = 1L << 40;

        public Size Beside(Size other) => new(Math.Min(Fields + other.Fields, Countless), Math.Min(Values + other.Values, Countless), Math.Max(Depth, other.Depth));
    }
}
