using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>One signed bundle of changes, as this replica received it.</summary>
public sealed record Commit
{
    internal Commit(Reader reader, long number)
    {
        var row = LogRow.At(reader, new LogPosition(number, 0));
        var header = BundleHeader.Read(row.Bundle);
        Timestamp = new Timestamp(header.Id.Timestamp);
        Chain = header.Id.Chain;
        Identity = ChainIndex.Tip(reader, Chain)?.Identity ?? throw RowParser.Damaged();
        Comment = header.Comment.IsEmpty ? null : System.Text.Encoding.UTF8.GetString(header.Comment);
        ChangeCount = header.ChangeCount;
        Before = LogRow.SnapshotAt(reader, number - 1);
        After = row.Snapshot;
    }

    /// <summary>When it was written, by its author's clock.</summary>
    public Timestamp Timestamp { get; }

    /// <summary>Its author, as that chain named itself.</summary>
    public string Identity { get; }

    /// <summary>What its author said of it, if anything.</summary>
    public string? Comment { get; }

    /// <summary>The chain it belongs to.</summary>
    public ChainId Chain { get; }

    /// <summary>How many changes it holds in the clear.</summary>
    public int ChangeCount { get; }

    /// <summary>This replica as the commit before left it.</summary>
    public Snapshot Before { get; }

    /// <summary>This replica as this commit left it.</summary>
    public Snapshot After { get; }

    /// <summary>Its time, author and comment.</summary>
    public override string ToString() => $"{Timestamp} {Identity}{(Comment is null ? "" : ": " + Comment)}";
}
