using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Runtime.InteropServices;
using Varve.Storage;

namespace Varve.Graphs;

/// <summary>
/// Remembers where relations lead, for the present and for the last past that was walked. A frame never changes, so
/// nothing is ever corrected: a commit makes the present another frame, which starts with nothing.
/// </summary>
internal sealed class Neighbours(StoreReader reads)
{
    // About 40 MB. A frame is not worth remembering until it has been asked a few things.
    private const int MostAtoms = 400_000, FirstRemembered = 16;

    private volatile Frame? _present, _past;

    public IReadOnlyList<Atom> Of(Atom atom, RelationType? type, bool outgoing)
    {
        Graph graph = atom.Graph;
        object? state = StateOf(graph);
        if (state is null)
            return Read(atom, type, outgoing);

        Frame? frame = graph.Past is null ? _present : _past;
        if (frame is null || frame.Graph != graph || !frame.State.Equals(state) || frame.Atoms > MostAtoms)
        {
            frame = new Frame(graph, state);
            _ = graph.Past is null ? _present = frame : _past = frame;
        }

        if (frame.Known?.TryGetValue((atom.Uid, type, outgoing), out IReadOnlyList<Atom>? known) == true)
            return known;
        IReadOnlyList<Atom> found = Read(atom, type, outgoing);
        if (frame.Known is not null && state.Equals(StateOf(graph)) && frame.Known.TryAdd((atom.Uid, type, outgoing), found))
            Interlocked.Add(ref frame.Atoms, found.Count + 2);
        else if (frame.Known is null && Interlocked.Increment(ref frame.Atoms) == FirstRemembered && (graph.Past is not null || !ChangesWithTime()))
            frame.Known = new();
        return found;
    }

    private static ImmutableArray<Atom> Read(Atom atom, RelationType? type, bool outgoing)
    {
        List<Link> links = atom.Links(type, outgoing);
        var ends = new Atom[links.Count];
        for (int i = 0; i < ends.Length; i++)
            ends[i] = new Atom(atom.Graph, outgoing ? links[i].Target : links[i].Source) { IsKnownVertex = links[i].JoinsVertices };
        return ImmutableCollectionsMarshal.AsImmutableArray(ends);
    }

    // What the frame depends on: the log, or for a snapshot nothing but itself. Null inside a transaction, whose writes may yet be undone.
    private object? StateOf(Graph graph)
    {
        reads.ThrowIfClosed();
        if (AmbientTransactions.On(reads.Store) is not null)
            return null;
        if (graph.Past is { IsSnapshot: true })
            return graph;
        reads.Read(out LogState state).Dispose();
        return state;
    }

    // The graph writes nothing that expires, but the containers under it can be written directly.
    private bool ChangesWithTime() => reads.Read(null, (reader, _) => Expiries.TimedContainers(reader))
        .Exists(container => container.Kind is ContainerKind.Verb or ContainerKind.Vertex or ContainerKind.Property);

    private sealed class Frame(Graph graph, object state)
    {
        public int Atoms;

        public Graph Graph { get; } = graph;

        public object State { get; } = state;

        public ConcurrentDictionary<(Uid, RelationType?, bool), IReadOnlyList<Atom>>? Known { get; set; }
    }
}
