namespace Varve.Benchmarks;

/// <summary>Random 15-byte keys with 100-byte values, in Varve and in SQLite. The workloads run in turn on the same two files.</summary>
internal sealed class KeyValueWorkloads(Run run, Database db, SqliteHistory sqlite)
{
    private const int CommitSize = 10_000, Rounds = 10, Writers = 16;

    private readonly Random _random = new(1);
    private readonly KeyMap _map = db.Map("data");

    public static IEnumerable<Result> Measure(Run run)
    {
        if (!run.Wants("load", "disk", "read", "scan", "commit", "commit-16", "read-past"))
            return [];
        using Database db = run.Open("keys");
        using var sqlite = new SqliteHistory(Path.Combine(run.Folder, "keys.sqlite"));
        return [.. new KeyValueWorkloads(run, db, sqlite).Measure()];
    }

    public static (string Key, byte[] Value)[] Pairs(Random random, int count) => [.. Enumerable.Range(0, count).Select(_ =>
    {
        byte[] value = new byte[100];
        random.NextBytes(value);
        return (random.GetString("abcdefghijklmnopqrstuvwxyz0123456789", 15), value);
    })];

    public static long Checksum(ReadOnlySpan<byte> value) => BitConverter.ToInt32(value) + value[^1];

    private IEnumerable<Result> Measure()
    {
        (string Key, byte[] Value)[] pairs = Pairs(_random, run.Size);
        (string, byte[])[][] batches = [.. pairs.Chunk(CommitSize)];
        yield return Run.Race("load", batches.Length, CommitSize, round => Write(batches[round]), round => sqlite.Write(batches[round]));
        yield return new Result("disk", new FileInfo(db.Path!).Length, sqlite.SettledSize());

        string[] keys = [.. pairs.Select(pair => pair.Key)];
        if (run.Wants("read"))
            yield return Reads("read", keys, _map, sqlite.Read);
        if (run.Wants("scan"))
            yield return Scan("scan", Rounds);
        if (run.Wants("commit"))
            yield return Commits("commit", 1, run.Size / 2000);
        if (run.Wants("commit-16"))
            yield return Commits("commit-16", Writers, Math.Max(run.Size / 10_000, 50));
        if (run.Wants("read-past"))
            yield return PastReads(keys);

        // Untimed: after all those writes, the two must still hold the same.
        Scan("comparing", 1);
    }

    private void Write((string Key, byte[] Value)[] batch) => db.Transact(() => Array.ForEach(batch, pair => _map[pair.Key] = pair.Value));

    // Each round has its own keys, copied so that fetching them from memory is not what is measured.
    private Result Reads(string workload, string[] keys, KeyMap map, Func<string, byte[]> peer)
    {
        const int WarmUp = 3, PerRound = 100_000;
        string[][] wanted = [.. Enumerable.Range(0, Rounds + WarmUp).Select(_ => _random.GetItems(keys, PerRound).Select(key => new string(key.AsSpan())).ToArray())];
        return Run.Race(
            workload, Rounds, PerRound,
            round => wanted[round + WarmUp].Sum(key => Checksum(map[key].Bytes.Span)),
            round => wanted[round + WarmUp].Sum(key => Checksum(peer(key))),
            WarmUp);
    }

    // A quarter of the keys are overwritten after the time that is read.
    private Result PastReads(string[] keys)
    {
        (Timestamp time, long peerTime) = (db.Snapshot().Time, sqlite.Time + 1);
        foreach ((string, byte[])[] batch in Pairs(_random, keys.Length / 4).Select((pair, i) => (keys[i], pair.Value)).Chunk(CommitSize))
        {
            Write(batch);
            sqlite.Write(batch);
        }

        sqlite.SettledSize();
        return Reads("read-past", keys, _map.At(time), key => sqlite.Read(key, peerTime));
    }

    private Result Scan(string workload, int rounds) => Run.Race(
        workload, rounds, _map.Count,
        _ => _map.Sum(pair => ((string)pair.Key)[^1] * Checksum(pair.Value.Bytes.Span)),
        _ => sqlite.Scan().Sum(pair => pair.Key[^1] * Checksum(pair.Value)),
        warmUp: rounds > 1 ? 3 : 0);

    private Result Commits(string workload, int writers, int each)
    {
        const int WarmUp = 2;
        (string Key, byte[] Value)[] pairs = Pairs(_random, (Rounds + WarmUp) * writers * each);
        return Run.Race(workload, Rounds, writers * each, round => Together(round, pair => _map[pair.Key] = pair.Value), round => Together(round, pair => sqlite.Write([pair])), WarmUp);

        void Together(int round, Action<(string Key, byte[] Value)> commit)
        {
            List<Thread> threads = [.. pairs.Skip((round + WarmUp) * writers * each).Chunk(each).Take(writers).Select(share => new Thread(() => Array.ForEach(share, commit)))];
            threads.ForEach(thread => thread.Start());
            threads.ForEach(thread => thread.Join());
        }
    }
}
