using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Steps along relations, from a framed reference or an eternal one.</summary>
internal static class Traversal
{
    /// <summary>What a field leads to, with attributes as their values.</summary>
    public static List<object?> FieldOf(Atom atom, RelationType field) => atom.Graph.Read(slice => atom.ValuesIn(slice, field))?.ConvertAll(Data.From)
        ?? [.. atom.Outs(field).Select(target => target.Kind is AtomKind.Attribute or AtomKind.ValueNode ? Data.From(target.Value) : target)];

    /// <summary>Each field by name: its one value, or a list of several.</summary>
    public static ItemMap FieldsOf(Atom atom) => new(atom.OutRelations().Select(relation => (RelationType)relation.Type).Distinct().Select(field =>
        ((object?)field.Name, FieldOf(atom, field) is var values && values is [var only] ? only : new ItemList(values))));

    /// <summary>The far ends, or the relations themselves, that fit a step's optional relation type and filter.</summary>
    public static ItemList Step(Call call, bool outgoing, bool relations)
    {
        bool typed = call[0] is RelationType or string;
        RelationType? type = typed ? References.RelationOf(call[0]) : null;
        object? filter = typed || call[0] is null || Ops.RelationTypeOf.Equals(call[0] as Op) ? call[1] : call.Has(1) ? References.RelationOf(call[0]) : call[0];
        if (call.Input is Atom atom && type is not null && filter is null && !relations)
            return new ItemList([.. outgoing ? atom.Outs(type) : atom.Ins(type)]);

        Func<object?, bool> fits = filter is null ? _ => true : call.TestOf(filter);
        return ItemList.Of(
            from relation in RelationsAt(call.Input, type, outgoing)
            let far = References.Like(call.Input, outgoing ? relation.Target : relation.Source)
            where fits(far)
            select relations ? References.Like(call.Input, relation) : far);
    }

    public static object? One(Call call, bool outgoing, bool relations, bool orNil = false) => Step(call, outgoing, relations) switch
    {
        [var only] => only,
        [] when orNil => null,
        [] => throw new Absence(
            $"It needs exactly one such {(outgoing ? "outgoing" : "incoming")} relation, and there are 0."),
        var found => throw new Misuse($"It needs {(orNil ? "at most" : "exactly")} one such {(outgoing ? "outgoing" : "incoming")} relation, and there are {found.Count}."),
    };

    /// <summary>The relations from the input to the last argument, of the type before it if there is one.</summary>
    public static ItemList Between(Call call) => References.UidOf(call.Arguments[^1]) is var target
        ? ItemList.Of(RelationsAt(call.Input, call.Has(1) ? References.RelationOf(call[0]) : null, outgoing: true).Where(relation => relation.AsLink.Target == target).Select(relation => References.Like(call.Input, relation)))
        : null!;

    // One type's relations come in the order of their making, or of their list. Those of all types are put in the former.
    private static IEnumerable<Atom> RelationsAt(object? reference, RelationType? type, bool outgoing)
    {
        Atom atom = References.Of(reference);
        IEnumerable<Link> links = reference is EternalAtom
            ? atom.Graph.Read(slice => Searches.EverAt(slice, atom.Uid, outgoing)).Where(link => type is null || link.Type == type)
            : atom.Links(type, outgoing);
        return (type is null || reference is EternalAtom ? links.OrderBy(link => link.IsField ? default : link.Id.Start) : links).Select(link => new Atom(atom.Graph, link));
    }
}
