using System.Security.Cryptography;
using System.Text;
using Varve.Bundles;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>
/// Takes stranded bundles out of the log and commits their changes again, in one atomic write. Each stranded chain gets
/// a new one with the same author and medallion. Past a fork, bundles keep their timestamps, and so their addresses and
/// their places in every merge; they are dated anew only if those lie in the future or the other side used them too.
/// </summary>
internal sealed class Repairer(Database database, ForkSurvey survey)
{
    private readonly long _wall = database.Reads.Wall;

    private long Horizon => _wall + (long)database.Options.ClockAllowance.TotalMicroseconds;

    public Repair Run()
    {
        if (database.Reads.Read(null, (reader, _) => FirstStranded(reader)) is null)
            return new Repair(0, null);

        string? kept = database.Path is { } path ? Enumerable.Range(1, int.MaxValue).Select(n => $"{path}.before-repair{(n == 1 ? "" : $"-{n}")}").First(name => !Path.Exists(name)) : null;
        if (kept is not null)
            database.Backup(kept);
        long commits = 0;
        database.Writes.Run(new WriteRequest(RunsOn.AnyThread, null) { Alone = () => database.Reads.Store.Reindex(null, reader => commits = Rewrite(reader)) });
        if (database.Keys.Keys.Length > 0)
            new Unlocking(database.Reads, database.Writes, database.Keys).CatchUp();
        return new Repair(commits, kept);
    }

    private bool IsStranded(BundleId bundle) => bundle.Timestamp > Horizon || bundle.Timestamp > survey.SharedThrough(bundle.Chain);

    private LogPosition? FirstStranded(Reader reader)
    {
        HashSet<ChainId> chains = [.. ChainIndex.Tips(reader).Where(tip => IsStranded(BundleId.In(tip.Chain, tip.Timestamp))).Select(tip => tip.Chain)];
        return chains.Min(chain => ChainIndex.Next(reader, chain, Math.Min(Horizon, survey.SharedThrough(chain)))?.Position);
    }

    private long Rewrite(Reader reader)
    {
        if (FirstStranded(reader) is not { } cut)
            return 0;
        survey.HearOwnLog(reader);
        (LogState state, List<Removed> removed) = Truncate(reader, cut);
        foreach (Removed sound in removed.Where(row => !IsStranded(row.Bundle.Id)))
            state = Indexer.Record(reader, state, sound.Bundle, Math.Min(sound.Time, _wall), sound.Decrypted);

        List<Removed> stranded = [.. removed.Where(row => row.Bundle.IsCommit && IsStranded(row.Bundle.Id)).OrderBy(row => row.Bundle.Id.Timestamp)];
        Restate(reader, state, stranded);
        return stranded.Count;
    }

    // Takes every row from a place onward out of the log, and gives the state before it.
    private static (LogState Before, List<Removed> Bundles) Truncate(Reader reader, LogPosition cut)
    {
        (List<Removed> bundles, List<(Table Table, byte[] Key)> keys, Dictionary<LogPosition, byte[]> decrypted) = ([], [], []);
        LogState before;
        using (Cursor rows = reader.Open(Table.Log, []))
        {
            before = rows.SeekBefore(cut.ToKey()) ? LogRow.At(rows).State : LogRow.StateAt(reader, default);
            for (bool more = rows.Seek(cut.ToKey()); more; more = rows.Next())
            {
                var row = LogRow.At(rows);
                keys.Add((Table.Log, rows.Key.ToArray()));
                if (row.HasBundle)
                    bundles.Add(new Removed(Indexer.ReadBundle(row), row.State.Position, row.Time));
                foreach (Decrypted clear in row.State.Position.Step == 0 ? Decryptions.By(reader, row.State.Commits) : [])
                {
                    decrypted[clear.Position] = clear.Changes;
                    keys.Add((Table.Decrypted, Decryptions.KeyOf(row.State.Commits, clear.Position)));
                }
            }
        }

        keys.ForEach(row => reader.Rows.Delete(row.Table, row.Key));
        return (before, bundles.ConvertAll(row => row with { Decrypted = decrypted.GetValueOrDefault(row.Position) }));
    }

    private void Restate(Reader reader, LogState state, List<Removed> stranded)
    {
        // Within a chain, all that follows a bundle dated anew must be too.
        List<Removed> ours = [.. stranded.Where(row => survey.RestatedAt(row.Bundle) is null)];
        IEnumerable<Removed> misdated = ours.GroupBy(row => row.Bundle.Id.Chain).SelectMany(chain => chain.SkipWhile(row => row.Bundle.Id.Timestamp <= Horizon && !survey.IsTaken(row.Bundle.Id)));
        long latest = ours.Select(row => row.Bundle.Id.Timestamp).Where(timestamp => timestamp <= Horizon).Append(survey.LatestTaken).Max();
        var redating = new Redating([.. misdated.Select(row => (row.Bundle.Id, ChangesOf(row)))], Math.Max(state.Clock(_wall), Math.Min(latest, Horizon) + 1), Horizon);
        foreach (Removed row in stranded.Except(ours))
            redating.Follow(row.Bundle.Id, survey.RestatedAt(row.Bundle)!.Value);

        var chains = new Dictionary<ChainId, ChainTip>();
        using var key = SigningKey.Create();
        foreach (Removed row in ours.OrderBy(row => redating.TimestampOf(row.Bundle.Id)))
        {
            (BundleId id, long timestamp) = (row.Bundle.Id, redating.TimestampOf(row.Bundle.Id));
            if (!chains.TryGetValue(id.Chain, out ChainTip? tip))
            {
                Bundle start = key.StartChain(UnusedChain(reader, id.Medallion, timestamp), ChainIndex.Tip(reader, id.Chain)!.Identity);
                (state, tip) = (Indexer.Record(reader, state, start, _wall, null), ChainTip.After(null, start));
            }

            byte[] changes = redating.Rewrite(ChangesOf(row), id);
            string comment = Encoding.UTF8.GetString(BundleHeader.Read(row.Bundle.Bytes).Comment);
            Bundle bundle = key.Extend(tip, timestamp, changes, comment, row.Bundle.KeyId is { } keyId ? database.Keys.Find(keyId) : null, restates: row.Bundle.Hash);
            (state, chains[id.Chain]) = (Indexer.Record(reader, state, bundle, _wall, changes), ChainTip.After(tip, bundle));
        }
    }

    private byte[] ChangesOf(Removed row) => row.Bundle.KeyId is null
        ? row.Bundle.Message.ToArray()
        : database.Keys.Decrypt(row.Bundle.Bytes) ?? throw new VarveException($"{row.Bundle} is stranded and encrypted, so repairing it takes its key. Nothing was changed.");

    // At random, so that replicas that repair separately do not make one chain between them.
    private ChainId UnusedChain(Reader reader, long medallion, long before)
    {
        while (true)
        {
            int most = (int)Math.Min(before, 1 << 24);
            var chain = new ChainId(medallion, new Timestamp(before - (database.Options.SeededRandom?.Next(1, most) ?? RandomNumberGenerator.GetInt32(1, most))));
            if (ChainIndex.TipTimestamp(reader, chain) == 0)
                return chain;
        }
    }

    private sealed record Removed(Bundle Bundle, LogPosition Position, long Time)
    {
        public byte[]? Decrypted { get; init; }
    }
}
