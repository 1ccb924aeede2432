using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>One signed bundle of changes, as this replica received it. Decrypting earlier bundles is a commit too, with no author or chain.</summary>
public sealed record Commit
{
    internal Commit(Reader reader, long number)
    {
        var row = LogRow.At(reader, new LogPosition(number, 0));
        (Before, After) = (LogRow.SnapshotAt(reader, number - 1), row.Snapshot);
        BundleHeader header = row.HasBundle ? BundleHeader.Read(row.Bundle) : default;
        List<Decrypted> decrypted = row.HasBundle && !header.IsEncrypted ? [] : Decryptions.By(reader, number);
        ChangeCount = header.ChangeCount + decrypted.Sum(bundle => ProtoReader.Count(bundle.Changes, Wire.Bundle.Change));
        IsEncrypted = header.IsEncrypted;
        if (!row.HasBundle)
        {
            (Timestamp, Identity, Comment) = (new Timestamp(row.Time - 1), "", FormattableString.Invariant($"Decrypt {decrypted.Count} earlier commits"));
            return;
        }

        (Timestamp, Chain) = (new Timestamp(header.Id.Timestamp), header.Id.Chain);
        Identity = ChainIndex.Tip(reader, Chain)?.Identity ?? throw RowParser.Damaged();
        Comment = header.Comment.IsEmpty ? null : System.Text.Encoding.UTF8.GetString(header.Comment);
    }

    /// <summary>When it was written, by its author's clock.</summary>
    public Timestamp Timestamp { get; }

    /// <summary>Its author, as that chain named itself.</summary>
    public string Identity { get; }

    /// <summary>What its author said of it, if anything.</summary>
    public string? Comment { get; }

    /// <summary>The chain it belongs to.</summary>
    public ChainId Chain { get; }

    /// <summary>How many changes this replica could read in it when it arrived.</summary>
    public int ChangeCount { get; }

    /// <summary>Whether its changes are logged, and travel, encrypted.</summary>
    public bool IsEncrypted { get; }

    /// <summary>This replica as the commit before left it.</summary>
    public Snapshot Before { get; }

    /// <summary>This replica as this commit left it.</summary>
    public Snapshot After { get; }

    /// <summary>Its time, author and comment.</summary>
    public override string ToString() => $"{Timestamp} {Identity}{(Comment is null ? "" : ": " + Comment)}";
}
