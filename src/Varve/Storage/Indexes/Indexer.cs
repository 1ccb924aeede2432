using Varve.Bundles;

namespace Varve.Storage;

/// <summary>How a bundle reached this replica.</summary>
/// <param name="Commit">The number of the commit that brought it.</param>
/// <param name="IsLate">Whether something dated at or after it was already here.</param>
internal readonly record struct Arrival(long Commit, bool IsLate);

/// <summary>Turns the log into its indexes. The result depends on the log alone, which is what lets it be rebuilt and verified.</summary>
internal static class Indexer
{
    /// <summary>Adds a bundle to the log and indexes it.</summary>
    /// <param name="reader">The tables to change.</param>
    /// <param name="before">Where the log stands.</param>
    /// <param name="bundle">A bundle that continues its chain.</param>
    /// <param name="wall">The wall clock's time.</param>
    /// <param name="decrypted">Its changes, if it is encrypted and the key is at hand.</param>
    /// <param name="changesApplied">Whether a transaction has already indexed the changes, one by one.</param>
    public static LogState Append(Reader reader, LogState before, Bundle bundle, long wall, byte[]? decrypted = null, bool changesApplied = false)
    {
        Record(reader, before, bundle, wall, decrypted);
        return Index(reader, reader, before, bundle, changesApplied);
    }

    /// <summary>Adds a bundle to the log, and leaves the indexes behind.</summary>
    public static LogState Record(Reader reader, LogState before, Bundle bundle, long wall, byte[]? decrypted)
    {
        LogState after = before.After(bundle);
        LogRow.Append(reader, after, after.Clock(wall), bundle);
        if (decrypted is not null && bundle.KeyId is { } key)
            Decryptions.Add(reader, after.Commits, new Decrypted(after.Position, bundle.Id, key, decrypted));
        return after;
    }

    /// <summary>Adds a commit that reveals earlier bundles, so that no snapshot taken without their key changes.</summary>
    public static LogState AppendDecryption(Reader reader, LogState before, List<Decrypted> bundles, long wall)
    {
        bundles.ForEach(bundle => Decryptions.Add(reader, before.Commits + 1, bundle));
        LogState after = IndexDecryption(reader, reader, before);
        LogRow.Append(reader, after, after.Clock(wall), null);
        return after;
    }

    /// <summary>Indexes the log's rows after a state, until there are no more or enough is written. Gives the state reached.</summary>
    public static LogState Replay(Reader log, LogState state, Reader target, long enoughBytes = long.MaxValue)
    {
        using Cursor rows = log.Open(Table.Log, []);
        for (bool more = rows.Seek(state.Position.Next(isCommit: false).ToKey()); more && target.Rows.IndexBytes < enoughBytes; more = rows.Next())
        {
            LogRow row = LogRow.At(rows);
            state = row.HasBundle ? Index(log, target, state, ReadBundle(row), changesApplied: false) : IndexDecryption(log, target, state);
            if (state != row.State)
                throw new VarveException(FormattableString.Invariant($"The log is damaged: commit {row.State.Commits} does not follow from the one before it."));
        }

        return state;
    }

    public static Bundle ReadBundle(LogRow row)
    {
        try
        {
            return new Bundle(row.Bundle.ToArray());
        }
        catch (BundleRefusedException error)
        {
            throw new VarveException(FormattableString.Invariant($"The log is damaged at commit {row.State.Commits}. {error.Message}"), error);
        }
    }

    public static void Apply(Reader reader, scoped in Change change, Stamp stamp, Arrival arrival, UnsavedHeaders headers)
    {
        if (change.Kind == ChangeKind.Container ? headers.Has(change.Container) : change.Kind != ChangeKind.Entry)
            headers.Save(reader.Rows);
        switch (change.Kind)
        {
            case ChangeKind.Container:
                ContainerUpdate.Naming(reader, change.Container, headers, stamp, arrival.Commit).SaveDeclared();
                break;
            case ChangeKind.Entry:
                ApplyEntry(reader, change, stamp, arrival, headers);
                break;
            case ChangeKind.Movement:
                OrderedRows.ApplyMovement(reader, change, stamp, arrival.Commit);
                break;
            default:
                headers.NoteClearance();
                ApplyClearance(reader, change.Target, stamp, arrival.Commit);
                break;
        }
    }

    /// <summary>Indexes a bundle's changes, or those that follow some number already indexed.</summary>
    public static void ApplyAll(Reader reader, ReadOnlySpan<byte> message, BundleId bundle, Arrival arrival, int earlier = 0)
    {
        var headers = new UnsavedHeaders();
        for (var changes = new ChangeReader(message, bundle, earlier); changes.Next(out Change change);)
            Apply(reader, change, changes.Stamp, arrival, headers);
        headers.Save(reader.Rows);
    }

    private static LogState Index(Reader log, Reader target, LogState before, Bundle bundle, bool changesApplied)
    {
        LogState after = before.After(bundle);
        ChainIndex.Add(target, bundle, after.Position);
        if (changesApplied)
            return after;

        var arrival = new Arrival(after.Commits, IsLate: bundle.Id.Timestamp <= before.Highest);
        if (bundle.KeyId is not { } key)
            ApplyAll(target, bundle.Message, bundle.Id, arrival);
        else if (Decryptions.By(log, after.Commits) is [var decrypted])
            ApplyAll(target, decrypted.Changes, bundle.Id, arrival);
        else
            target.Rows.Put(Table.Encrypted, Decryptions.WaitingKey(key, after.Position), []);
        return after;
    }

    private static LogState IndexDecryption(Reader log, Reader target, LogState before)
    {
        var arrival = new Arrival(before.Commits + 1, IsLate: true);
        List<Decrypted> bundles = Decryptions.By(log, arrival.Commit);
        foreach (Decrypted bundle in bundles)
        {
            target.Rows.Delete(Table.Encrypted, Decryptions.WaitingKey(bundle.KeyId, bundle.Position));
            ChainIndex.AddToTimeline(target, bundle.Id.Timestamp, arrival.Commit);
            ApplyAll(target, bundle.Changes, bundle.Id, arrival);
        }

        return before.AfterDecrypting(bundles.Count);
    }

    private static void ApplyEntry(Reader reader, scoped in Change entry, Stamp stamp, Arrival arrival, UnsavedHeaders headers)
    {
        var update = ContainerUpdate.Naming(reader, entry.Container, headers, stamp, arrival.Commit);
        if (entry.Behavior == ContainerKind.Accumulator)
            Sums.Apply(reader, entry, stamp, arrival.Commit);
        else if (entry.Behavior.IsOrdered())
            OrderedRows.ApplyEntry(reader, ref update, entry, stamp, arrival);
        else
            KeyedRows.Apply(reader, ref update, entry, stamp, arrival);
        update.SaveLater(headers);
    }

    private static void ApplyClearance(Reader reader, Muid address, Stamp stamp, long commit)
    {
        Clearances.Add(reader, address, stamp, commit);
        foreach (ContainerKind kind in ContainerKinds.All)
        {
            var container = new ContainerId(kind, address);
            if (Header.Find(reader, container) is not { } header)
                continue;
            var update = new ContainerUpdate(reader, container, header, stamp, commit);
            update.Clear(stamp.Timestamp);
            update.Save();
        }
    }
}
