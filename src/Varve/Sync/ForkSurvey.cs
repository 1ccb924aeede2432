using Varve.Bundles;
using Varve.Storage;

namespace Varve.Sync;

/// <summary>Compares a peer's whole history with this replica's, to find where chains part. It greets as one who has nothing.</summary>
internal sealed class ForkSurvey(Database database)
{
    private readonly Dictionary<ChainId, long> _forkedAfter = [];
    private readonly HashSet<(long Medallion, long Timestamp)> _taken = [];
    private readonly Dictionary<Key, long> _restated = [];

    public static byte[] Greeting => SyncCodec.Encode(new SyncMessage.Hello([], ReadOnly: false, null));

    /// <summary>The latest timestamp on the other side of any fork.</summary>
    public long LatestTaken => _taken.Select(bundle => bundle.Timestamp).DefaultIfEmpty().Max();

    /// <summary>Takes in a message, and says whether more are wanted.</summary>
    public bool Hear(byte[] bytes)
    {
        SyncMessage message = SyncCodec.Decode(bytes);
        if (message is SyncMessage.Hello { Introduction: { IsEmpty: false } peer } && peer.Uid != database.Uid)
            throw new SyncException(SyncProblemKind.DifferentDatabase, $"The peer holds the database {peer.Uid}, not this one. Give the address that reported the problem.");
        if (message is SyncMessage.Data data)
            Compare(data.Bundle);
        return message is not SyncMessage.InitialBundlesSent;
    }

    /// <summary>The timestamp after which a chain has forked; the greatest there is if it has not.</summary>
    public long SharedThrough(ChainId chain) => _forkedAfter.GetValueOrDefault(chain, long.MaxValue);

    /// <summary>Whether the other side of a fork used the same timestamp, and so the same addresses.</summary>
    public bool IsTaken(BundleId bundle) => _taken.Contains((bundle.Medallion, bundle.Timestamp));

    /// <summary>Notes this replica's own earlier repairs, whose originals a third replica may have handed back.</summary>
    public void HearOwnLog(Reader reader)
    {
        using Cursor rows = reader.Open(Table.Log, []);
        for (bool more = rows.First(); more; more = rows.Next())
        {
            if (LogRow.At(rows) is { HasBundle: true } row && BundleHeader.Read(row.Bundle) is { Restates.Length: Crypto.HashSize } header)
                _restated.TryAdd(header.Restates.ToArray(), header.Id.Timestamp);
        }
    }

    /// <summary>The timestamp of the bundle that stands in for this one, if it has already been repaired.</summary>
    public long? RestatedAt(Bundle bundle) => _restated.TryGetValue(bundle.Hash, out long timestamp) ? timestamp : null;

    private void Compare(Bundle theirs)
    {
        if (BundleHeader.Read(theirs.Bytes).Restates is { Length: Crypto.HashSize } original)
            _restated[original.ToArray()] = theirs.Id.Timestamp;

        using Reader reader = database.Reads.Read(out _);
        if (!_forkedAfter.ContainsKey(theirs.Id.Chain))
        {
            if (ChainIndex.Tip(reader, theirs.Id.Chain) is not { } tip || theirs.Previous >= tip.Timestamp
                || (ChainIndex.Find(reader, theirs.Id) is { } ours && LogRow.At(reader, ours).Bundle.SequenceEqual(theirs.Bytes)))
            {
                return;
            }

            if (!theirs.IsSignedBy(theirs.Id.StartsChain ? theirs.VerifyKey : tip.VerifyKey))
                throw new SyncException(SyncProblem.Of(ChainTip.BadSignature(theirs)));
            _forkedAfter[theirs.Id.Chain] = theirs.Previous;
        }

        _taken.Add((theirs.Id.Medallion, theirs.Id.Timestamp));
    }
}
