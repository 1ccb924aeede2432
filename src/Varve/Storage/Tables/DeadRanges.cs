namespace Varve.Storage;

/// <summary>
/// A few ranges of keys known to hold only tombstones. Without them, a transaction that pops a queue would walk past
/// everything it had already popped to find each new head.
/// </summary>
internal sealed class DeadRanges
{
    public static readonly DeadRanges None = new([]);

    private const int Most = 8;

    private readonly DeadRange[] _ranges;

    private DeadRanges(DeadRange[] ranges) => _ranges = ranges;

    /// <summary>Adds the keys from one up to, but not including, another.</summary>
    public DeadRanges With(Table table, byte[] from, byte[] to)
    {
        var added = new DeadRange(table, from, to);
        return new([added, .. _ranges.Where(range => !added.Holds(range.Table, range.From)).Take(Most - 1)]);
    }

    /// <summary>Cuts short the ranges that a new row falls in.</summary>
    public DeadRanges Without(Table table, byte[] key)
    {
        foreach (DeadRange range in _ranges)
        {
            if (range.Holds(table, key))
                return CutAt(table, key);
        }

        return this;
    }

    /// <summary>Where a seek may start instead, and find the same row.</summary>
    public ReadOnlySpan<byte> Skip(Table table, ReadOnlySpan<byte> key, bool backward)
    {
        foreach (DeadRange range in _ranges)
        {
            if (!backward && range.Holds(table, key))
                return range.To;
            if (backward && range.Table == table && key.SequenceCompareTo(range.From) > 0 && key.SequenceCompareTo(range.To) <= 0)
                return range.From;
        }

        return key;
    }

    private DeadRanges CutAt(Table table, byte[] key) =>
        new([.. _ranges.SelectMany<DeadRange, DeadRange>(range => range.Holds(table, key) ? [range with { To = key }, range with { From = [.. key, 0] }] : [range]).Take(Most)]);

    private sealed record DeadRange(Table Table, byte[] From, byte[] To)
    {
        public bool Holds(Table table, ReadOnlySpan<byte> key) => table == Table && key.SequenceCompareTo(From) >= 0 && key.SequenceCompareTo(To) < 0;
    }
}
