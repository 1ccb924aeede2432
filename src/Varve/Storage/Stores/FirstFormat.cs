using Varve.Bundles;

namespace Varve.Storage;

/// <summary>
/// A file of format 1 has today's rows, but its release ignored the paths of any changes that it received with one.
/// Its indexes are therefore right unless its log holds such a change.
/// </summary>
internal sealed class FirstFormat
{
    private readonly Lock _search = new();
    private LogPosition _searched;
    private bool _hasPaths;

    /// <summary>Brings a file to the present format, in one atomic write.</summary>
    public static void Upgrade(LmdbFile file) => file.Write(write =>
    {
        using var log = new Reader(new Overlay(coversFile: true), write);

        // Another process may have got here first.
        if (Meta.Format(log) != 1)
            return;

        LogPosition indexed = new FirstFormat().IsMisindexed(log)
            ? Rebuild.Into(log, write, null).Position
            : Meta.Indexed(log);
        Meta.Upgrade(log.Rows, indexed);
        log.Rows.WriteTo(write, Tables.Truth);
        write.Commit();
    });

    /// <summary>Whether the file's index tables cannot be trusted. Each row of the log is looked at once.</summary>
    public bool IsMisindexed(Reader file)
    {
        if (Meta.Format(file) != 1)
            return false;

        lock (_search)
        {
            using Cursor rows = file.Open(Table.Log, []);
            for (bool more = rows.Seek(_searched.Next(isCommit: false).ToKey()); more && !_hasPaths; more = rows.Next())
            {
                var row = LogRow.At(rows);
                _hasPaths = (row.Bundle.Length > Crypto.SignatureSize && HasPaths(row.Bundle[Crypto.SignatureSize..]))
                    || Decryptions.By(file, row.State.Commits).Exists(bundle => HasPaths(bundle.Changes));
                _searched = row.State.Position;
            }

            return _hasPaths;
        }
    }

    private static bool HasPaths(ReadOnlySpan<byte> message)
    {
        for (var fields = new ProtoReader(message); fields.Next();)
        {
            if (fields.Tag == Wire.Bundle.Change && ProtoReader.Count(fields.Bytes, Wire.Change.Refinement) > 0)
                return true;
        }

        return false;
    }
}
