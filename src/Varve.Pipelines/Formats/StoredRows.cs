using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>What makes a stored value a row of a table.</summary>
internal static class StoredRows
{
    /// <summary>The column of a value that has no fields.</summary>
    public const string ValueColumn = "value";

    /// <summary>Whether it is a document with named fields, and not one that stands for a date or the like.</summary>
    public static bool HasColumns(Value value) =>
        value.Kind == ValueKind.Document
        && value.Fields.Keys.All(key => key.Kind == KeyKind.Text)
        && BasicTypes.NameOf(value) == "Serialized";

    /// <summary>The value, with the contents of each container that it points to in that one's place.</summary>
    public static Value Expanded(Value value) => Expanded(value, depth: 0);

    private static Value Expanded(Value value, int depth)
    {
        if (value.Kind != ValueKind.Reference)
            return value;
        if (depth == Limits.Nesting)
            throw CannotBeRows("a container that is inside itself, or nested too deeply");

        return PathSteps.ContainerIn(value) switch
        {
            KeyMap map => Value.Document(map.Select(entry => (entry.Key, Expanded(entry.Value, depth + 1)))),
            Sequence items => Value.List(items.Select(item => Expanded(item, depth + 1))),
            KeySet keys => Value.List(keys.Select(key => key.ToValue())),
            var other when Records.ContentOf(other) is { } content => Expanded(content, depth + 1),
            var other => throw CannotBeRows($"a {other?.Kind.ToString() ?? "reference"}"),
        };
    }

    private static VarveException CannotBeRows(string what) =>
        new($"Rows cannot hold {what}. Choose a path without it, or export the state.");
}
