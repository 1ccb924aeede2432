using Varve.Graphs;
using Varve.Pipelines;
using Varve.Storage;

namespace Varve.Server;

/// <summary>Where the explorer stands in time, the log, and what a commit did.</summary>
internal static class HistoryViews
{
    // Working out a commit's changes to the graph takes about a second for this many.
    private const int MostChangesListed = 20_000;

    /// <summary>With <c>commit</c>, it is the state after that many.</summary>
    public static ItemMap State(Asking asking)
    {
        Graph graph = asking.Number("commit") is { } number ? asking.Database.Graph.At(SnapshotAfter(asking, number)) : asking.Graph;
        long reached = Frames.NumberOf(graph) - 1;
        return ItemMap.Of(
            ("name", asking.Admission.User is null ? (object)(Path.GetFileName(asking.Database.Path) ?? "In memory") : null), ("user", asking.Admission.User), ("mayWrite", asking.Admission.MayWrite),
            ("commits", asking.Database.Snapshot().Number), ("number", reached), ("snapshot", SnapshotAfter(asking, reached).ToString()), ("commit", Frames.CommitOf(graph) is { } commit ? Asking.Described(commit) : null),
            ("isLocked", asking.Database.Reads.Read(null, (reader, _) => Decryptions.AnyWaiting(reader))), ("keys", Pipelines.Lookups.RootOf(graph).Count),
            ("types", graph.Blueprint.Select(entry => entry.Type).OfType<EntityType>().Select(type => ItemMap.Of(("name", type.Name), ("count", graph.Count(type))))));
    }

    public static ItemMap Log(Asking asking) => asking.Paged(
        CommitLog.Read(asking.Database.Reads, asking.Graph.Past),
        commit => Asking.Described(commit).With("summary", GraphDiff.Summary(asking.Database.Graph, commit)),
        size: 25);

    public static ItemMap Diff(Asking asking)
    {
        Graph after = asking.Database.Graph.At(SnapshotAfter(asking, asking.Number("commit") ?? 0));
        Commit commit = Frames.CommitOf(after) ?? throw new FormatException("There is no such commit.");
        if (commit.ChangeCount > MostChangesListed && after.Blueprint.Count > 0)
            return ItemMap.Of(("items", ItemList.None), ("isTooLarge", true));
        var graph = new GraphDiff(asking.Database.Graph, View.Of(commit.Before), View.Of(commit.After));
        IEnumerable<Func<ItemMap>> lines = Located.Between(asking.Database.Root.At(commit.Before), asking.Database.Root.At(commit.After), graph.Containers)
            .Select(each => (Func<ItemMap>)(() => Line(each.Difference.Kind, each.Path.ToString(), each.Difference.Before, each.Difference.After)))
            .Concat(graph.Lines().Select(line => (Func<ItemMap>)(() => Line(line, after))));
        return asking.Paged(lines, line => line());
    }

    private static Snapshot SnapshotAfter(Asking asking, long commits) => asking.SnapshotAt(commits) ?? throw new FormatException("There is no such commit.");

    private static ItemMap Line(DifferenceKind kind, string where, Value? before, Value? after) => ItemMap.Of(("kind", kind.ToString().ToLowerInvariant()), ("where", where), ("before", Shown(before)), ("after", Shown(after)));

    // A path of the graph is a type, a uid and a field. People know an atom by its name, and a relation by its target's.
    private static ItemMap Line(GraphLine line, Graph graph)
    {
        if (!Uid.TryParse(line.Path[1].ToString(), out Uid uid) || graph.Find(uid, allowTombstone: true) is not { } atom)
            return Line(line.Kind, line.Path.ToString(), line.Before, line.After);
        string name = (line.Path.Count == 2 ? line.Name : null) ?? Labels.NameOf(atom) ?? "";
        ItemMap shown = Line(line.Kind, $"{atom.Type.Name} {name}".TrimEnd() + (line.Path.Count > 2 ? $" · {line.Path[2]}" : ""), line.Before, line.After).With("uid", uid.ToString());
        return line is { Name: { } target, Path.Count: > 2 } ? shown.With(line.After is null ? "before" : "after", target) : shown;
    }

    private static string? Shown(Value? value) => value is { } held ? ContainerViews.Preview(Data.From(held)) : null;
}
