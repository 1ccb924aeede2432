using Varve.Bundles;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>Finds the commits that could have changed an atom, and looks at each.</summary>
internal static class AtomHistory
{
    public static bool HasBegun(Atom atom) => Events(atom.Graph, [(atom.Uid, null)]).Count > 0;

    public static List<GraphEvent> Of(Atom atom)
    {
        List<Link> links = atom.Graph.Read(slice => Searches.EverAt(slice, atom.Uid, outgoing: true).Concat(slice.Edges.EverAt(atom.Uid.Address, outgoing: false)).DistinctBy(link => link.Id).ToList());
        return Events(atom.Graph, [(atom.Uid, null), .. links.Where(link => link.IsField).Select(field => (field.Target, default(Link?))), .. links.Select(link => (link.Id, (Link?)link))]);
    }

    private static List<GraphEvent> Events(Graph graph, List<(Uid Atom, Link? Link)> atoms)
    {
        View frame = graph.Database.Reads.Pin(graph.Past);
        var events = new List<GraphEvent>();
        var moments = atoms.SelectMany(atom => graph.Read(slice => CommitsBearingOn(slice, atom.Atom)).Select(commit => (Commit: commit, Atom: atom)));
        foreach (var moment in moments.Where(moment => moment.Commit <= frame.Commit).GroupBy(moment => moment.Commit, moment => moment.Atom).OrderBy(moment => moment.Key))
        {
            // The newest may be a transaction that is still open, and has no commit to show yet.
            Commit? commit = graph.Read(slice => moment.Key <= LogRow.LastState(slice.Reader).Commits ? new Commit(slice.Reader, moment.Key) : null);
            (View before, View after) = commit is null ? (View.AtCommit(moment.Key - 1, frame.Now), frame) : (View.Of(commit.Before), View.Of(commit.After));
            if (commit?.Timestamp.Microseconds >= frame.Before)
                continue;
            List<AtomChange> changes = graph.State.Compare(before, after, (earlier, later) => moment.Select(atom => AtomChange.Of(earlier, later, atom.Atom, atom.Link)).ToList());
            events.AddRange(AtomChange.ToEvents(changes, graph.At(after), commit));
        }

        return events;
    }

    // Those that touched it, or anything that it rests on.
    private static HashSet<long> CommitsBearingOn(Slice slice, Uid start)
    {
        (HashSet<long> commits, HashSet<Uid> seen, Queue<Uid> atoms) = ([], [start], new([start]));
        while (atoms.TryDequeue(out Uid atom))
        {
            var vertex = new ContainerId(ContainerKind.Vertex, atom.Start);
            if (atom.FieldPart is var (owner, field, _))
            {
                AddVersions(field.Field, new Subject(owner.Address));
                Visit(owner);
            }
            else if (atom.DelegateKey is { } key)
            {
                AddVersions(Addresses.Blueprint, new Subject((Key)key));
            }
            else if (Header.Find(slice.Reader, vertex) is { } header)
            {
                commits.Add(header.FirstCommit);
                AddVersions(vertex, default);
                AddVersions(Addresses.Values, new Subject(atom.Start));
                AddVersions(Addresses.Owners, new Subject(atom.Start));
                if (slice.Ownership.OwnerOf(atom) is { } keeper)
                    Visit(keeper);
            }
            else if (slice.LinkOf(atom) is { } link)
            {
                slice.Edges.StandingFor(atom.Start).ForEach(edge => AddEdge(link.Type.Members, edge));
                Visit(link.Source);
                Visit(link.Target);
            }
            else if (atom.IsTransaction && slice.CommitOf(atom) is { } own)
            {
                commits.Add(own);
            }
        }

        return commits;

        void Visit(Uid end)
        {
            if (seen.Add(end))
                atoms.Enqueue(end);
        }

        void AddVersions(ContainerId container, Subject subject) => commits.UnionWith(slice.Versions(container, subject, View.Everything).Select(row => new Row(row).Commit));

        void AddEdge(ContainerId verb, Muid edge)
        {
            if (OrderedRows.FindEver(slice.Reader, verb, edge) is var (_, commit))
                commits.UnionWith(new Moves(slice.Reader, verb.Address, edge).After(Moves.Kind.Removal, default, View.Everything).Select(removal => removal.Commit).Append(commit));
        }
    }
}
