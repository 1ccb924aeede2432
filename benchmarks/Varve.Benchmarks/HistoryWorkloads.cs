namespace Varve.Benchmarks;

/// <summary>The present of a database with a long history, beside the same present with none.</summary>
internal static class HistoryWorkloads
{
    private const int Live = 1000, CommitSize = 10_000, Rounds = 40, WarmUp = 10;

    public static IEnumerable<Result> Measure(Run run)
    {
        if (run.Wants("deep-history"))
            yield return DeepHistory(run);
        if (run.Wants("queue"))
            yield return Queue(run);
    }

    private static Result DeepHistory(Run run)
    {
        (string Key, byte[] Value)[] pairs = KeyValueWorkloads.Pairs(new Random(2), Live);
        using Database deep = Filled("deep", run.Size / Live), fresh = Filled("fresh", 0);
        return Run.Race("deep-history", Rounds, 2 * 20 * Live, _ => ReadAndScan(deep.Map("data")), _ => ReadAndScan(fresh.Map("data")), WarmUp);

        Database Filled(string name, int overwrites) => Reopened(run, name, db =>
        {
            for (int left = overwrites; left >= 0; left--)
                db.Map("data").SetAll(pairs.Select((pair, i) => KeyValuePair.Create((Key)pair.Key, (Value)pairs[(i + left) % Live].Value)));
        });

        long ReadAndScan(KeyMap map) => Enumerable.Range(0, 20).Sum(_ =>
            pairs.Sum(pair => pair.Key[0] * KeyValueWorkloads.Checksum(map[pair.Key].Bytes.Span)) + map.Sum(pair => KeyValueWorkloads.Checksum(pair.Value.Bytes.Span)));
    }

    private static Result Queue(Run run)
    {
        using Database drained = Filled("drained", run.Size), fresh = Filled("full", 0);
        return Run.Race("queue", Rounds, 20_000, _ => HeadAndCount(drained.Sequence("jobs")), _ => HeadAndCount(fresh.Sequence("jobs")), WarmUp);

        Database Filled(string name, int removals) => Reopened(run, name, db =>
        {
            Sequence jobs = db.Sequence("jobs");
            jobs.AddRange(Enumerable.Range(-removals, Live).Select(number => (Value)number));
            foreach (int[] batch in Enumerable.Range(Live - removals, removals).Chunk(CommitSize))
            {
                jobs.AddRange(batch.Select(number => (Value)number));
                db.Transact(() => Array.ForEach(batch, number => jobs.TryDequeue(out _)));
            }
        });

        static long HeadAndCount(Sequence jobs) => Enumerable.Range(0, 20_000).Sum(_ => jobs.TryPeek(out Value head) ? (long)head + jobs.Count : -1);
    }

    // Closing writes out the newest indexes, so that both sides read from their files and neither from memory.
    private static Database Reopened(Run run, string name, Action<Database> fill)
    {
        using (Database db = run.Open(name))
            fill(db);
        return run.Open(name);
    }
}
