using Varve.Storage;

namespace Varve.Graphs;

/// <summary>What happens to a graph. Within a commit come its instantiations, then its assignments, then its terminations.</summary>
public static class GraphEvents
{
    extension(Graph graph)
    {
        /// <summary>
        /// Every event from now on, or those of some atoms. For these, a <see cref="FieldChanged"/> tells what no other
        /// event would.
        /// </summary>
        public Feed<GraphEvent> Events(AtomFilter? filter = null) =>
            filter is null
                ? Stream<GraphEvent>(graph, null)
                : new(graph.Database, commit => Narrowed(graph, commit, filter));

        /// <summary>Each atom that begins from now on.</summary>
        public Feed<Instantiated> Instantiated(AtomFilter? filter = null) => Stream<Instantiated>(graph, filter);

        /// <summary>Each value that an attribute gets from now on.</summary>
        public Feed<Assigned> Assigned(AtomFilter? filter = null) => Stream<Assigned>(graph, filter);

        /// <summary>Each atom that ends from now on, whether by its own termination or that of an end.</summary>
        public Feed<Terminated> Terminated(AtomFilter? filter = null) => Stream<Terminated>(graph, filter);

        /// <summary>What one commit did.</summary>
        public IReadOnlyList<GraphEvent> EventsOf(Commit commit) => Between(graph, commit.Before, commit.After, commit);

        /// <summary>What would have to happen to turn the graph of one moment into that of another, which is the present unless given.</summary>
        public IReadOnlyList<GraphEvent> Diff(Moment from, Moment to = default) => Between(graph, from, to, null);
    }

    private static Feed<T> Stream<T>(Graph graph, AtomFilter? filter)
        where T : GraphEvent => new(graph.Database, commit => graph.EventsOf(commit).OfType<T>().Where(happened => filter?.Matches(happened) != false));

    private static List<GraphEvent> Narrowed(Graph graph, Commit commit, AtomFilter filter)
    {
        (View before, View after) = (View.Of(commit.Before), View.Of(commit.After));
        var changes = GraphChanges.Between(graph.State, before, after);
        Graph then = graph.At(after);
        List<GraphEvent> events = AtomChange.ToEvents(changes.Changes, then, commit).FindAll(filter.Matches);
        if (filter == AtomFilter.Any)
            return events;

        HashSet<Uid?> told = [.. events.Select(happened => (Uid?)happened.Target.Uid)];
        IEnumerable<FieldChanged> untold = FieldChanges.In(graph.State, changes, before, after)
            .Where(change => !told.Contains(change.Relation))
            .DistinctBy(change => (change.Owner, change.Field))
            .Select(change => new FieldChanged(new Atom(then, change.Owner), commit, change.Field));
        return [.. events, .. untold.Where(filter.Matches)];
    }

    private static List<GraphEvent> Between(Graph graph, Moment from, Moment to, Commit? commit)
    {
        StoreReader reads = graph.Database.Reads;
        (View before, View after) = (reads.Pin(reads.Resolve(from)), reads.Pin(reads.Resolve(to)));
        return AtomChange.ToEvents(GraphChanges.Between(graph.State, before, after).Changes, graph.At(after), commit);
    }
}
