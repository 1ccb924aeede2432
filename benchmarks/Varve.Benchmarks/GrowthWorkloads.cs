using System.Diagnostics;

namespace Varve.Benchmarks;

/// <summary>The same job at ten times the size. Keys are in order, since ten million random ones would write the index over hundreds of times.</summary>
internal static class GrowthWorkloads
{
    private const int CommitSize = 10_000;

    public static IEnumerable<Result> Measure(Run run)
    {
        if (!run.Wants("memory", "load-tenfold", "scan-tenfold"))
            return [];
        Console.Error.WriteLine("memory…");
        Job(run, run.Size / 2);
        (var usual, var tenfold) = (Job(run, run.Size), Job(run, 10 * run.Size));
        return [new("memory", tenfold.Heap, usual.Heap), new("load-tenfold", tenfold.Load, usual.Load), new("scan-tenfold", tenfold.Scan, usual.Scan)];
    }

    private static (double Load, double Scan, double Heap) Job(Run run, int size)
    {
        using Database db = run.Open($"growth-{size}");
        (KeyMap map, byte[] value, long start) = (db.Map("data"), KeyValueWorkloads.Pairs(new Random(1), 1)[0].Value, Stopwatch.GetTimestamp());
        foreach (int[] batch in Enumerable.Range(0, size).Chunk(CommitSize))
            db.Transact(() => Array.ForEach(batch, number => map[$"{number:000000000000000}"] = value));
        double load = size / Stopwatch.GetElapsedTime(start).TotalSeconds;

        start = Stopwatch.GetTimestamp();
        if (map.Sum(pair => KeyValueWorkloads.Checksum(pair.Value.Bytes.Span)) != size * KeyValueWorkloads.Checksum(value))
            throw new InvalidOperationException("The scan did not give what was loaded.");
        return (load, size / Stopwatch.GetElapsedTime(start).TotalSeconds, GC.GetTotalMemory(forceFullCollection: true));
    }
}
