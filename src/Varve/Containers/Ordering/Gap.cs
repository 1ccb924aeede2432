using Varve.Bundles;

namespace Varve;

/// <summary>
/// Chooses a path between two labels at one position, which have never had another between them; null is an open end.
/// A run stays whole in a merge because it lies in one block: others can enter that only beside an item they have seen.
/// </summary>
internal readonly record struct Gap(Label? Low, Label? High, uint Writer)
{
    // Leaves room for an item to be replaced, even in a tie.
    private const int MostBytes = PlacePath.MostBytes - (3 * (1 + Muid.Size));

    // Below a block's first level, places are left this far apart, for what may later come between them.
    private const long Stride = 1 << 24;

    /// <summary>Where the next insertion is expected, which decides how room is shared.</summary>
    public enum Trend
    {
        Unknown,
        Above,
        Below,
    }

    /// <summary>
    /// At the end of a list, the time. A new block there takes it as its slot, so that runs sort by when they began.
    /// </summary>
    public long Clock { get; init; }

    /// <summary>
    /// The steps up to a label's last block, if that is this writer's and the label lies directly in it.
    /// </summary>
    public static ReadOnlySpan<Step> OwnBlock(Label label, uint writer)
    {
        ReadOnlySpan<Step> node = label.Node;
        int end = node.Length;
        while (node[end - 1].Kind == StepKind.Number)
            end--;
        return node[end - 1].IsBlock && node[end - 1].Writer == writer ? node[..end] : [];
    }

    /// <summary>A path that no one can come between and a neighbour, unless they have seen that neighbour.</summary>
    public Step[]? Beside(Label neighbour, Trend trend)
    {
        Step[] block = [.. OwnBlock(neighbour, Writer)];
        if (block.Length > 0 && Between(NumbersIn(block, Low), NumbersIn(block, High), trend) is { } numbers)
        {
            Step[] extended = [.. block, .. numbers.Select(Step.To)];
            if (Fits(extended))
                return extended;
        }

        return NewBlock(under: [.. neighbour.Node]);
    }

    /// <summary>The shortest path that starts a block here, among those that begin with some steps.</summary>
    public Step[]? NewBlock(Step[] under)
    {
        Gap gap = this;
        return BlocksBeside(Low, StepKind.After).Concat(BlocksBeside(High, StepKind.Before))
            .Where(block => block.AsSpan().StartsWith(under) && block.Length > under.Length && gap.IsUnused(block))
            .Select(block => (Step[])[.. block, Step.To(0)])
            .Where(gap.Fits)
            .MinBy(path => PlacePath.SizeOf(path));
    }

    private static long[]? NumbersIn(Step[] block, Label? label)
    {
        if (label is null || !label.Steps.AsSpan().StartsWith(block))
            return null;
        return [.. label.Steps.Skip(block.Length)
            .TakeWhile(step => step.Kind == StepKind.Number)
            .Select(step => step.Number)];
    }

    // Lists of numbers sort as words do, so there is always one between two that differ.
    private static long[]? Between(long[]? low, long[]? high, Trend trend)
    {
        if (high is null)
            return low is [var last, ..] ? [last + 1] : null;
        if (low is null)
            return high is [var first, ..] ? [first - 1] : null;

        int level = low.AsSpan().CommonPrefixLength(high);
        if (level == high.Length)
            return null;
        if (level == low.Length)
            return [.. low, high[level] - Stride];

        long room = high[level] - low[level];
        if (room < 2)
            return [.. low[..(level + 1)], level + 1 < low.Length ? low[level + 1] + Stride : 0];

        long share = trend == Trend.Unknown ? room / 2 : (long)Math.Sqrt(room);
        return [.. low[..level], trend == Trend.Below ? high[level] - share : low[level] + share];
    }

    // Each block on the way to a label has a next slot, and each item on the way has a first.
    private IEnumerable<Step[]> BlocksBeside(Label? label, StepKind side)
    {
        Step[] steps = label?.Steps ?? [];
        for (int at = 1; at < steps.Length; at++)
        {
            Step step = steps[at];
            if (step.IsBlock)
                yield return [.. steps[..at], Block(step.Kind, step.Number + (side == StepKind.After ? 1 : -1))];
            if (step.Kind != StepKind.Number && step.Kind != side)
                yield return [.. steps[..at], Block(side, 0)];
        }
    }

    private Step Block(StepKind side, long slot) =>
        new(side, High is null && Clock != 0 ? Math.Max(slot, Clock) : slot, Writer);

    private bool IsUnused(Step[] block) =>
        Low?.Steps.AsSpan().StartsWith(block) != true && High?.Steps.AsSpan().StartsWith(block) != true;

    // All that will ever hang directly from the path must lie in the gap too.
    private bool Fits(Step[] path)
    {
        if (PlacePath.SizeOf(path) > MostBytes || !Array.TrueForAll(path, step => step.IsWritable))
            return false;

        ReadOnlySpan<Step> first = [.. path, new Step(StepKind.Before, long.MinValue)];
        ReadOnlySpan<Step> last = [.. path, new Step(StepKind.After, long.MaxValue)];
        return (Low is null || first.SequenceCompareTo(Low.Steps) > 0)
            && (High is null || last.SequenceCompareTo(High.Steps) < 0);
    }
}
