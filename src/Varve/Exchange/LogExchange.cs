using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>Moves signed history in and out as binlogs.</summary>
internal static class LogExchange
{
    private const int PageBytes = 1 << 20;

    /// <summary>Writes bundles in their order of arrival, which puts causes first.</summary>
    public static void Export(StoreReader reads, View? past, Stream output)
    {
        ArgumentNullException.ThrowIfNull(output);
        var buffered = new BufferedStream(output, 1 << 16);
        buffered.Write(Binlog.Magic);
        foreach (byte[] bundle in Bundles(reads, past))
            Binlog.WriteBundle(buffered, bundle);
        buffered.Flush();
    }

    public static IEnumerable<byte[]> Bundles(StoreReader reads, View? past)
    {
        return reads.Pages<byte[]>(past, () =>
        {
            LogPosition last = default;
            return (reader, view, _, page) =>
            {
                using Cursor rows = reader.Open(Table.Log, []);
                long bytes = 0;
                for (bool more = rows.Seek(last.Next(isCommit: false).ToKey()); more && LogPosition.Read(rows.Key).Commit <= view.Commit; more = rows.Next())
                {
                    var row = LogRow.At(rows);
                    last = row.State.Position;
                    if (row.HasBundle && BundleHeader.Read(row.Bundle).Id.Timestamp < view.Before)
                        page.Add(row.Bundle.ToArray());
                    if ((bytes += row.Bundle.Length) > PageBytes)
                        return true;
                }

                return false;
            };
        });
    }

    /// <summary>Adds bundles as one atomic write, and gives how many commits were new.</summary>
    /// <param name="database">Where to add them.</param>
    /// <param name="bundles">Those that it has are passed over.</param>
    /// <param name="followed">Their place in a cluster's stream, whose node has already judged their times.</param>
    public static long Import(Database database, IReadOnlyList<Bundle> bundles, StreamPlace? followed = null)
    {
        StoreReader reads = database.Reads;
        CheckedBundle[] candidates = reads.CheckSignatures(bundles);
        long added = 0;
        database.Writes.Run(new WriteRequest(RunsOn.AnyThread, batch =>
        {
            long wall = reads.Wall;
            using Reader reader = batch.Fork();
            TimeSpan allowance = followed is null ? database.Options.ClockAllowance : TimeSpan.MaxValue;
            LogState state = candidates.Aggregate(batch.State, (state, candidate) => Intake.Add(reader, state, candidate, wall, allowance, database.Keys));
            added = state.Commits - batch.State.Commits;
            if (followed is { } place)
                Meta.SetFollowed(reader.Rows, place);
            if (state != batch.State || followed is not null)
                batch.Keep(reader.Rows, state);
        }));
        return added;
    }
}
