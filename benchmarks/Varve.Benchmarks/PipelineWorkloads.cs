using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;

namespace Varve.Benchmarks;

/// <summary>A filter, a map and a sum over entities, as a pipeline and as LINQ. Neither side uses the index of values.</summary>
internal static class PipelineWorkloads
{
    public static IEnumerable<Result> Measure(Run run)
    {
        if (!run.Wants("pipeline"))
            yield break;
        using Database db = run.Open("pipeline");
        (int count, var random, RelationType year, RelationType minutes) = (run.Size / 10, new Random(5), "year", "minutes");
        foreach (int[] batch in Enumerable.Range(0, count).Chunk(10_000))
            db.Transact(() => Array.ForEach(batch, _ => db.Graph.Add(ET["Film"], new() { [year] = random.Next(1900, 2025), [minutes] = random.Next(60, 200) })));

        Op pipeline = db | Op.Parse("now | all[ET.Film] | filter[Z | F.year > 1960] | map[F.minutes] | sum");
        yield return Run.Race(
            "pipeline", rounds: 20, count,
            _ => pipeline.Collect<long>(),
            _ => db.Graph.All(ET["Film"]).Where(film => (long)film[year] > 1960).Select(film => (long)film[minutes]).Sum(),
            warmUp: 5);
    }
}
