using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>Who wrote each entry, and what one subject has been. An open transaction's own writes have no commit yet, and are left out.</summary>
internal sealed class EntryHistory(Container container)
{
    private const int MostCached = 4096;

    // A large bundle takes a while to walk, and wrote many entries.
    private readonly Dictionary<BundleId, Commit?> _commits = [];
    private RowRange? _rest = new(container.Binding.Id);
    private Stamp? _newer;

    public static IEnumerable<Attribution> Blame(Container container) =>
        container.Database.Reads.Pages<Attribution>(container.Binding.Past, () => new EntryHistory(container).ReadBlame);

    public static IEnumerable<Revision> Revisions(Container container, Subject subject) => container.Database.Reads.Pages<Revision>(container.Binding.Past, () =>
    {
        var history = new EntryHistory(container);
        byte[] key = RowKeys.Of(container.Binding.Id, subject);
        return (reader, view, most, page) => history.ReadRevisions(reader, key, view, most, page);
    });

    private bool ReadBlame(Reader reader, View view, int most, List<Attribution> page)
    {
        var entries = new List<StoredEntry>();
        _rest = RowBatches.Fill(reader, _rest!, view, most, (suffix, in row) => StoredEntry.Of(container.Kind, suffix, row, container), entries);
        foreach (StoredEntry entry in entries)
        {
            if (CommitOf(reader, entry.Written) is { } commit)
                page.Add(new Attribution(entry.Subject, entry.Value, commit));
        }

        return _rest is not null;
    }

    private bool ReadRevisions(Reader reader, byte[] key, View view, int most, List<Revision> page)
    {
        List<byte[]> versions = KeyedRows.Versions(reader, key, view, _newer, most);
        foreach (byte[] bytes in versions)
        {
            var row = new Row(bytes);
            (Stamp? newer, _newer) = (_newer, row.Placer);

            // Of several writes in one commit, only the last could ever be read.
            if (newer?.Bundle == row.Placer.Bundle || CommitOf(reader, row.Placer) is not { } commit)
                continue;
            bool removed = row.Content == Content.Deletion || (row.Expiry != 0 && row.Expiry < row.Placer.Timestamp);
            if (!removed && Clearances.FirstAfter(reader, container.Id, row.Placer.Timestamp, view)?.Stamp is { } clearance
                && clearance.Timestamp < (newer?.Timestamp ?? long.MaxValue) && CommitOf(reader, clearance) is { } clearing)
            {
                page.Add(new Revision(clearing, removed: true, Value.Null));
            }

            page.Add(new Revision(commit, removed, row.ReadValue(container)));
        }

        return versions.Count >= most;
    }

    private Commit? CommitOf(Reader reader, Stamp change)
    {
        if (_commits.TryGetValue(change.Bundle, out Commit? known))
            return known;
        if (_commits.Count == MostCached)
            _commits.Clear();
        return _commits[change.Bundle] = ChainIndex.Find(reader, change.Bundle) is { } position ? new Commit(reader, position.Commit) : null;
    }
}
