using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>What may differ between two views, read from the commits that only one of them takes in.</summary>
internal sealed class TouchedSubjects
{
    // Null where anything in the container may differ.
    private readonly Dictionary<ContainerId, HashSet<Subject>?> _touched = [];

    public static IEnumerable<(ContainerId Container, HashSet<Subject>? Subjects)> Between(StoreReader reads, View first, View second)
    {
        var found = new TouchedSubjects();
        long logged = reads.Read(first, (reader, _) => LogRow.LastState(reader).Commits);
        (long low, long high) = (Math.Min(first.Commit, second.Commit), Math.Max(first.Commit, second.Commit));
        for (long commit = low + 1; commit <= Math.Min(high, logged); commit++)
            found.AddCommit(reads, commit);

        // A whole view leaves nothing out by time, so only the other's time can part them.
        if (!first.IsWhole || !second.IsWhole)
        {
            (long from, long to) = (first.IsWhole ? long.MaxValue : first.Before, second.IsWhole ? long.MaxValue : second.Before);
            foreach (long commit in reads.Read(first, (reader, _) => ChainIndex.CommitsBetween(reader, Math.Min(from, to), Math.Max(from, to))).Where(commit => commit <= low))
                found.AddCommit(reads, commit);
        }

        // An open transaction's changes are not in the log yet.
        if (high > logged && AmbientTransactions.On(reads.Store) is { } open)
        {
            using Reader reader = open.Read();
            found.AddChanges(reader, open.Changes, open.Id);
        }

        if (first.Now != second.Now)
            found.AddWhole(reads.Read(first, (reader, _) => Expiries.TimedContainers(reader)));
        return found._touched.OrderBy(pair => (pair.Key.Kind, pair.Key.Address)).Select(pair => (pair.Key, pair.Value));
    }

    private void AddWhole(IEnumerable<ContainerId> containers)
    {
        foreach (ContainerId container in containers)
            _touched[container] = null;
    }

    private void AddCommit(StoreReader reads, long commit)
    {
        using Reader reader = reads.Read(out _);
        if (LogRow.At(reader, new LogPosition(commit, 0)) is { HasBundle: true } row)
            AddChanges(reader, row.Bundle[Crypto.SignatureSize..], BundleHeader.Read(row.Bundle).Id);
        Decryptions.By(reader, commit).ForEach(bundle => AddChanges(reader, bundle.Changes, bundle.Id));
    }

    private void AddChanges(Reader reader, ReadOnlySpan<byte> message, BundleId bundle)
    {
        for (var changes = new ChangeReader(message, bundle); changes.Next(out Change change);)
        {
            if (change.Kind == ChangeKind.Entry)
                Add(change.Container, change.SubjectAt(changes.Stamp.Muid));
            else if (change.Kind == ChangeKind.Container)
                _touched.TryAdd(change.Container, []);
            else
                AddToEveryKind(reader, change);
        }
    }

    private void AddToEveryKind(Reader reader, scoped in Change change)
    {
        foreach (ContainerKind kind in ContainerKinds.All)
        {
            var container = new ContainerId(kind, change.Target);
            if ((change.Kind == ChangeKind.Movement && !kind.IsOrdered()) || Header.Find(reader, container) is null)
                continue;
            if (change.Kind == ChangeKind.Movement)
                Add(container, new Subject(change.Left));
            else
                _touched[container] = null;
        }
    }

    private void Add(ContainerId container, Subject subject)
    {
        if (!_touched.TryGetValue(container, out HashSet<Subject>? subjects))
            _touched[container] = subjects = [];
        subjects?.Add(subject);
    }
}
