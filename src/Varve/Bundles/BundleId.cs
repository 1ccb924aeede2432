namespace Varve.Bundles;

/// <summary>A bundle's place in its chain.</summary>
internal readonly record struct BundleId(long Timestamp, long Medallion, long ChainStart)
{
    public ChainId Chain => new(Medallion, new Timestamp(ChainStart));

    public bool StartsChain => Timestamp == ChainStart;

    public static BundleId In(ChainId chain, long timestamp) => new(timestamp, chain.Medallion, chain.Start.Microseconds);

    public Stamp StampAt(int offset) => new(new Muid(Timestamp, Medallion, offset), ChainStart);
}
