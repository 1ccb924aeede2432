using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Benchmarks;

/// <summary>Loading films with their casts, and finding co-stars.</summary>
internal static class GraphWorkloads
{
    private const int Rounds = 10, QueriesPerRound = 10_000;

    private static readonly RelationType Cast = "cast";

    public static IEnumerable<Result> Measure(Run run)
    {
        if (!run.Wants("graph-load", "two-hop", "two-hop-past", "two-hop-cold", "two-hop-cold-past") || Film.ReadAll() is not { } all)
            yield break;
        (int Id, Film Film)[] films = [.. all.Index()];
        (int, Film)[][] batches = [.. films.Chunk((films.Length / Rounds) + 1)];
        using (var warm = new Sides(run, "warm-up"))
            warm.Load(batches);
        using var sides = new Sides(run, "films");
        yield return sides.Load(batches);
        if (!run.Wants("two-hop", "two-hop-past", "two-hop-cold", "two-hop-cold-past"))
            yield break;

        // Half the films lose their casts, so that the present and the past differ and both sides have history to skip.
        (Snapshot before, long then) = (sides.Graph.Database.Snapshot(), sides.Sqlite.Time);
        List<int> recast = [.. films.Select(film => film.Id).Where(id => id % 2 == 0)];
        sides.Graph.Database.Transact(() => recast.ForEach(id => sides.Films[id].Set(Cast, Wish.Set())));
        sides.Sqlite.EndCredits(recast);
        Snapshot now = sides.Graph.Database.Snapshot();
        Graph past = sides.Graph.At(before);
        yield return TwoHop("two-hop", sides, () => sides.Graph, sides.Sqlite.Time);
        yield return TwoHop("two-hop-past", sides, () => past, then);

        // A frame that is asked for anew remembers nothing.
        yield return TwoHop("two-hop-cold", sides, () => sides.Graph.At(now), sides.Sqlite.Time);
        yield return TwoHop("two-hop-cold-past", sides, () => sides.Graph.At(before), then);
    }

    private static Result TwoHop(string workload, Sides sides, Func<Graph> frame, long time)
    {
        const int WarmUp = 3;
        (Uid Uid, long Id)[] actors = [.. sides.Actors.Select(actor => (actor.Value.Uid, sides.Sqlite.Actors[actor.Key]))];
        (Uid Uid, long Id)[][] asked = [.. new Random(4).GetItems(actors, (Rounds + WarmUp) * QueriesPerRound).Chunk(QueriesPerRound)];
        return Run.Race(
            workload, Rounds, QueriesPerRound,
            round => asked[round + WarmUp].Sum(actor => (long)frame().Find(actor.Uid)!.Ins(Cast).SelectMany(film => film.Outs(Cast)).Distinct().Count()),
            round => asked[round + WarmUp].Sum(actor => (long)sides.Sqlite.CoStars(actor.Id, time)),
            WarmUp);
    }

    private sealed class Sides(Run run, string name) : IDisposable
    {
        public Graph Graph { get; } = run.Open(name).Graph;

        public SqliteFilms Sqlite { get; } = new(Path.Combine(run.Folder, name + ".sqlite"));

        public List<Atom> Films { get; } = [];

        public Dictionary<string, Atom> Actors { get; } = [];

        public Result Load((int Id, Film Film)[][] batches) =>
            Run.Race("graph-load", batches.Length, batches.Sum(batch => batch.Length) / batches.Length, round => Graph.Database.Transact(() => Array.ForEach(batches[round], Add)), round => Sqlite.Add(batches[round]));

        public void Dispose()
        {
            Graph.Database.Dispose();
            Sqlite.Dispose();
        }

        private void Add((int Id, Film Film) row)
        {
            Films.Add(Graph.Add(ET["Film"], new() { ["title"] = row.Film.Title, ["year"] = row.Film.Year }));
            foreach (string actor in row.Film.Cast)
                Films[^1].Link(Cast, Actors.TryGetValue(actor, out Atom? known) ? known : Actors[actor] = Graph.Add(ET["Actor"], new() { ["name"] = actor }));
        }
    }
}
