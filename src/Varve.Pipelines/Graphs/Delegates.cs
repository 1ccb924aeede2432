using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Moves between atoms, their delegates' nodes, and the descriptions that need no database.</summary>
internal static class Delegates
{
    public static BlueprintEntry? EntryOf(object? value) => value as BlueprintEntry ?? (References.AtomIn(value)?.Uid.DelegateKey is { } key ? BlueprintEntry.TryParse(key) : null);

    public static BlueprintEntry Above(object? value) => value switch
    {
        AtomType type => type,
        BlueprintEntry => AtomType.Delegate,
        ItemList and [AtomType source, RelationType type, AtomType target] => new BlueprintEntry(source, type, target),
        _ when References.AtomIn(value) is { Type: RelationType type } relation => new BlueprintEntry(relation.Source.Type, type, relation.Target.Type),
        _ => References.TypeOf(value) ?? throw Misuse.Needs("an atom, a type or a triple of types", value),
    };

    /// <summary>The slice or database that a reference is in.</summary>
    public static object? HomeOf(object? value) => (value as EternalAtom)?.Database ?? (object?)(value as Atom)?.Graph;

    /// <summary>The node of a description in a database or slice; or with neither, the description itself.</summary>
    public static object? Find(Call call, BlueprintEntry entry, object? home)
    {
        if (home is null)
            return entry;
        Graph graph = References.GraphOf(home);
        if (graph.FindDelegate(entry) is null && call.Flag(1))
        {
            call.Evaluation.RequireTrust("create a delegate");
            new TransactEffect(graph.Database, entry).Run(call.Context);
            graph = call.Evaluation.Latest(graph.Database);
        }

        return References.Like(home, graph.FindDelegate(entry));
    }

    /// <summary>The delegate at one end of a relation's delegate; null if the value is no delegate.</summary>
    public static object? End(object? value, Func<BlueprintEntry, AtomType?> end) => EntryOf(value) is not { } entry ? null
        : new BlueprintEntry(end(entry) ?? throw Misuse.Needs("a relation, or a relation's delegate", value)) is var found && References.AtomIn(value) is { } node
            ? References.Like(value, new Atom(node.Graph, Uid.OfDelegate(found.ToString()), AtomType.Delegate))
            : found;
}
