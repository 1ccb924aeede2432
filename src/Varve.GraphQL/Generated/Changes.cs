using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>What the generated subscriptions make of one commit's events.</summary>
internal static class Changes
{
    public static IEnumerable<Atom> Added(FieldCall call, EntityModel entity) => Selections.Filtered(call, entity, Targets<Instantiated>(call, entity));

    /// <summary>Those that were there before and after, and whose fields or relations changed, each once.</summary>
    public static IEnumerable<Atom> Updated(FieldCall call, EntityModel entity)
    {
        HashSet<Uid> begunOrEnded = [.. EventsIn(call).Where(happened => happened is not Assigned).Select(happened => happened.Target.Uid)];
        IEnumerable<Atom> ends = EventsIn(call).SelectMany(happened => happened is Assigned ? happened.Target.Ins() : happened.Target.Kind == AtomKind.Relation ? [happened.Target.Source, happened.Target.Target] : []);
        return Selections.Filtered(call, entity, ends.Where(atom => !begunOrEnded.Contains(atom.Uid)).Distinct().Where(atom => atom.IsAlive && atom.Type == entity.Type));
    }

    /// <summary>Each as it was just before.</summary>
    public static IEnumerable<Atom> Deleted(FieldCall call, EntityModel entity) => EventsIn(call) is [var any, ..] && call.Graph.At(any.Commit!.Before) is var before
        ? Selections.Filtered(call, entity, Targets<Terminated>(call, entity).Select(atom => new Atom(before, atom.Uid, entity.Type)))
        : [];

    public static ItemMap Described(GraphEvent happened) => ItemMap.Of(
        ("kind", happened.GetType().Name.ToUpperInvariant()),
        ("id", happened.Target.Uid),
        ("type", happened.Target.Type.ToString()),
        ("owner", happened.Target.Uid.FieldPart?.Owner ?? (happened.Target.Kind == AtomKind.Relation ? happened.Target.Source.Uid : null)),
        ("field", happened.Target.Uid.FieldPart?.Field.Name ?? (happened.Target.Type as RelationType)?.Name),
        ("previous", (happened as Assigned)?.Previous),
        ("current", (happened as Assigned)?.Current),
        ("snapshot", happened.Commit!.After.ToString()));

    private static IReadOnlyList<GraphEvent> EventsIn(FieldCall call) => (IReadOnlyList<GraphEvent>)call.Parent!;

    private static IEnumerable<Atom> Targets<TEvent>(FieldCall call, EntityModel entity)
        where TEvent : GraphEvent => EventsIn(call).OfType<TEvent>().Select(happened => happened.Target).Where(atom => atom.Type == entity.Type);
}
