using Varve.Bundles;

namespace Varve.Storage;

/// <summary>Checks a store from the bottom up: its pages, every signature and link, then the indexes against a fresh build.</summary>
internal sealed class Verifier(KeyRing keys, IProgress<double>? progress)
{
    private const string Restore = "Restore the database from a backup, or from another replica.";
    private const int PieceBundles = 1024, PieceBytes = 16 << 20;

    private readonly Dictionary<ChainId, ChainTip> _tips = [];
    private readonly List<string> _problems = [];
    private long _commits;
    private bool _indexesDiffer;

    public Verification Run(Store store)
    {
        try
        {
            store.Audit(reader =>
            {
                CheckLog(reader);
                CheckIndexes(reader);
                return true;
            });
        }
        catch (DatabaseFileException error) when (error.Problem == FileProblem.Damaged)
        {
            _problems.Add(error.Message);
        }
        catch (VarveException error) when (error is not DatabaseFileException)
        {
            _problems.Add($"{error.Message} {Restore}");
        }

        return new Verification(_commits, _tips.Count, _problems, _indexesDiffer);
    }

    private static bool AreEqual(Reader stored, Reader rebuilt, Table table)
    {
        using Cursor left = stored.Open(table, []), right = rebuilt.Open(table, []);
        (bool hasLeft, bool hasRight) = (left.First(), right.First());
        while (hasLeft && hasRight && left.Key.SequenceEqual(right.Key) && left.Value.SequenceEqual(right.Value))
            (hasLeft, hasRight) = (left.Next(), right.Next());
        return !hasLeft && !hasRight;
    }

    private void CheckLog(Reader reader)
    {
        long end = LogRow.LastState(reader).Commits;
        var intake = new Intake(_ => null);
        var piece = new List<Bundle>();
        using Cursor rows = reader.Open(Table.Log, []);
        for (bool more = rows.First(); more; piece.Clear())
        {
            for (long bytes = 0; more && piece.Count < PieceBundles && bytes < PieceBytes; more = rows.Next())
            {
                LogRow row = LogRow.At(rows);
                if (row.Time <= row.State.Highest)
                    throw RowParser.Damaged();
                if (row.HasBundle)
                    piece.Add(Indexer.ReadBundle(row));
                if (!row.HasBundle || piece[^1].KeyId is not null)
                    Decryptions.By(reader, row.State.Commits).ForEach(bundle => CheckDecrypted(reader, bundle));
                _commits = row.State.Commits;
                bytes += row.Bundle.Length;
            }

            foreach (CheckedBundle candidate in intake.CheckSignatures(piece))
            {
                ChainTip? tip = _tips.GetValueOrDefault(candidate.Bundle.Id.Chain);
                Intake.Check(tip, candidate);
                _tips[candidate.Bundle.Id.Chain] = ChainTip.After(tip, candidate.Bundle);
            }

            progress?.Report(0.4 * (_commits + 1) / (end + 1));
        }
    }

    private void CheckDecrypted(Reader reader, Decrypted clear)
    {
        ReadOnlySpan<byte> bundle = LogRow.At(reader, clear.Position).Bundle;
        if (BundleHeader.Read(bundle) is var header && ((header.Id, header.KeyId) != (clear.Id, clear.KeyId) || keys.Decrypt(bundle)?.SequenceEqual(clear.Changes) == false))
            throw new VarveException(FormattableString.Invariant($"The clear copy of commit {clear.Position.Commit} is not what its bundle holds."));
    }

    private void CheckIndexes(Reader reader)
    {
        if (reader.File is null)
        {
            using var rebuilt = new Reader(new Overlay(coversFile: false), null);
            Indexer.Replay(reader, LogRow.StateAt(reader, default), rebuilt);
            Compare(reader, rebuilt);
            return;
        }

        using var scratch = new ScratchFile();
        scratch.File.Write(write =>
        {
            Rebuild.Into(reader, write, progress is null ? null : new Share(progress));
            using var rebuilt = new Reader(new Overlay(coversFile: true), write);
            Compare(reader, rebuilt);
        });
    }

    private void Compare(Reader stored, Reader rebuilt)
    {
        Table[] wrong = [.. Tables.Indexes.Where(table => !AreEqual(stored, rebuilt, table))];
        if (_indexesDiffer = wrong.Length > 0)
            _problems.Add($"The indexes do not match the log ({string.Join(", ", wrong)}). The log is whole, so 'varve reindex' will mend them.");
        progress?.Report(1);
    }

    private sealed class Share(IProgress<double> whole) : IProgress<double>
    {
        public void Report(double value) => whole.Report(0.4 + (0.5 * value));
    }
}
