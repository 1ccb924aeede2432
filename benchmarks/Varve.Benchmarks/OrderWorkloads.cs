namespace Varve.Benchmarks;

/// <summary>Insertions at one place in a sequence, beside as many appends.</summary>
internal static class OrderWorkloads
{
    private const int Insertions = 10_000, CommitSize = 100, Rounds = 10, WarmUp = 3;

    public static IEnumerable<Result> Measure(Run run)
    {
        if (!run.Wants("insert", "insert-size"))
            yield break;

        using Database inserted = run.Open("inserted"), appended = run.Open("appended");
        yield return Run.Race(
            "insert",
            Rounds,
            Insertions,
            round => Fill(inserted, round, (list, item) => list.Insert(5, item)),
            round => Fill(appended, round, (list, item) => list.Add(item)),
            WarmUp);
        yield return new Result("insert-size", LogSize(inserted), LogSize(appended));
    }

    private static long Fill(Database db, int round, Action<Sequence, int> put)
    {
        Sequence list = db.Sequence($"round {round}");
        list.AddRange(Enumerable.Range(0, 10).Select(item => (Value)item));
        foreach (int[] batch in Enumerable.Range(0, Insertions).Chunk(CommitSize))
            db.Transact(() => Array.ForEach(batch, item => put(list, item)));
        return list.Count;
    }

    private static long LogSize(Database db)
    {
        using var log = new MemoryStream();
        db.ExportLog(log);
        return log.Length;
    }
}
