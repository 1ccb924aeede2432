using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>What a resolver is asked. It may give a value, an atom, a dictionary, an object or a sequence of those; a mutation's may give wishes, which are granted.</summary>
public sealed class FieldCall
{
    internal FieldCall(Frame frame, object? parent, string type, string field, ItemMap arguments) => (Frame, Parent, TypeName, FieldName, Arguments) = (frame, parent, type, field, arguments);

    /// <summary>What the enclosing field gave; for a query or a mutation, the graph.</summary>
    public object? Parent { get; }

    /// <summary>The name of the type whose field this is.</summary>
    public string TypeName { get; }

    /// <summary>The field's name.</summary>
    public string FieldName { get; }

    /// <summary>The arguments that were given or have a default.</summary>
    public ItemMap Arguments { get; }

    /// <summary>The graph as the request sees it: one snapshot for a query, and the open transaction for a mutation.</summary>
    public Graph Graph => Frame.Graph;

    /// <summary>The root map, seen from the same moment.</summary>
    public KeyMap Root => Lookups.RootOf(Graph);

    /// <summary>The database. Only a mutation's resolver should write to it.</summary>
    public Database Database => Graph.Database;

    /// <summary>Says that the caller has gone.</summary>
    public CancellationToken Cancellation => Frame.Evaluation.Context.Cancellation;

    internal Frame Frame { get; }

    /// <summary>Every argument that the field has, given or not.</summary>
    internal IReadOnlyList<ApiField> Declared { get; init; } = [];

    /// <summary>For a mutation, the variables that were not given, each with the place that was left out for it, such as <c>input.filter.id</c>.</summary>
    internal IReadOnlyList<(string Path, string Variable)> Unset { get; init; } = [];

    /// <summary>An argument as a type of the program's, or that type's default if it is absent or null.</summary>
    public T? Argument<T>(string name) => Arguments.GetValueOrDefault(name) is { } value ? Conversion.To<T>(value) : default;

    /// <summary>The live atom of a type that has an id, or null.</summary>
    public Atom? Find(AtomType type, string? id) => Uid.TryParse(id, out Uid uid) && Graph.Find(uid) is { } atom && atom.Type == type ? atom : null;
}
