using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>One search for a shortest way between two atoms of a slice.</summary>
internal sealed class Paths(Call call, Graph graph, RelationType? via, bool directed)
{
    public static ItemList? Shortest(Call call)
    {
        int place = call[0] is RelationType or string ? 1 : 0;
        if (call.Has(place + 2) || References.TypeOf(call[place]) is null || call[place + 1] is RelationType)
            throw new Misuse("It needs the atom to reach after any relation type, as in shortest_path[RT.route, to].");

        var options = new Settings(call, call.Has(place + 1) ? place + 1 : 3, "weight", "directed", "relations");
        Atom from = References.Framed(call.Input);
        Graph graph = from.Graph.Past is null ? from.Graph.Pinned() : from.Graph;
        Uid to = Frames.Move(call[place], graph, allowTombstone: false).Uid;
        RelationType? via = place == 1 ? References.RelationOf(call[0]) : null;
        var search = new Paths(call, graph, via, options.Get("directed", true));

        List<Link>? way = options.Get<Op?>("weight", null) is { } weight
            ? search.Lightest(from.Uid, to, weight)
            : search.Fewest(from.Uid, to);
        if (way is null)
            return null;
        return options.Get("relations", false)
            ? ItemList.Of(way.Select(link => new Atom(graph, link)))
            : ItemList.Of(Stops(from.Uid, way).Select(stop => new Atom(graph, stop)));
    }

    private static IEnumerable<Uid> Stops(Uid here, List<Link> way)
    {
        yield return here;
        foreach (Link link in way)
            yield return here = Across(link, here);
    }

    private static Uid Across(Link link, Uid near) => link.Source == near ? link.Target : link.Source;

    private List<Link>? Fewest(Uid from, Uid to) => Searches.ShortestPath(from, to, directed, LinksAt);

    // Dijkstra's search.
    private List<Link>? Lightest(Uid from, Uid to, Op weight)
    {
        Dictionary<Uid, Link?> arrivals = [];
        Dictionary<Uid, double> best = new() { [from] = 0 };
        PriorityQueue<(Uid Atom, Link? By), double> waiting = new([((from, null), 0)]);
        while (!arrivals.ContainsKey(to))
        {
            if (!waiting.TryDequeue(out (Uid Atom, Link? By) next, out double total))
                return null;
            if (!arrivals.TryAdd(next.Atom, next.By))
                continue;
            foreach (Link link in LinksFrom(next.Atom))
            {
                Uid far = Across(link, next.Atom);
                double further = total + WeightOf(link, weight);
                if (best.TryGetValue(far, out double known) && known <= further)
                    continue;
                best[far] = further;
                waiting.Enqueue((far, link), further);
            }
        }

        List<Link> way = [];
        for (Uid here = to; arrivals[here] is { } link; here = Across(link, here))
            way.Add(link);
        way.Reverse();
        return way;
    }

    private double WeightOf(Link link, Op weight)
    {
        object? given = call.Evaluation.Apply(weight, new Atom(graph, link));
        object? amount = given is Quantity quantity ? Numbers.AmountOf(quantity) : given;
        return Numbers.Is(amount) && Numbers.ToDouble(amount) >= 0
            ? Numbers.ToDouble(amount)
            : throw new Misuse($"A weight must be a number of 0 or more, not {OpText.Describe(given)}.");
    }

    private List<Link> LinksFrom(Uid atom) =>
        directed ? LinksAt(atom, outgoing: true) : [.. LinksAt(atom, outgoing: true), .. LinksAt(atom, outgoing: false)];

    private List<Link> LinksAt(Uid atom, bool outgoing)
    {
        List<Link> links = new Atom(graph, atom).Links(via, outgoing);
        call.Evaluation.Budget.Spend(1 + links.Count);
        return links;
    }
}
