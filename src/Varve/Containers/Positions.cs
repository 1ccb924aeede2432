using System.Numerics;
using Varve.Bundles;
using Varve.Storage;

namespace Varve;

/// <summary>
/// Chooses positions in a sequence. A position is a microsecond that is not in the future, and a new item sorts after
/// any others at its own. Where two neighbours leave no room, the fewest items near them that will do are spread out.
/// </summary>
internal sealed class Positions(Transaction transaction, ContainerId sequence)
{
    private const int LargestTiedBatch = 16, BatchStride = 64, RunStride = 64;
    private const long OpenStride = 1 << 20;

    /// <summary>
    /// Positions for items appended together. A few share the commit's timestamp, and so stay together in a merge.
    /// Many are spread over the moments before it, or an insertion among them would have to move half of them.
    /// </summary>
    public Func<int, long> ForAppending(int count)
    {
        if (count <= LargestTiedBatch)
            return _ => 0;
        long last = Math.Max(Neighbours(new RowRange(sequence) { Backward = true }, 1, default).FirstOrDefault().Position, 1);
        long span = Math.Min(transaction.Timestamp - last, (long)count * BatchStride);
        return index => transaction.Timestamp - (long)((Int128)span * (count - 1 - index) / count);
    }

    /// <summary>The position for an item that replaces one just removed.</summary>
    public long InPlaceOf(FoundItem removed) =>
        Neighbours(new RowRange(sequence) { After = removed.Key }, 1, default) is [var next] && next.Position == removed.Entry.Position
            ? MakeRoomAfter(removed.Key, default)
            : removed.Entry.Position;

    /// <summary>A position directly after a row, or at the front for null.</summary>
    /// <param name="key">The row to come after.</param>
    /// <param name="moving">An item that is on its way there, and so is nobody's neighbour.</param>
    public long MakeRoomAfter(byte[]? key, Muid moving)
    {
        for (int reach = 0; ; reach = Math.Max(1, 2 * reach))
        {
            List<Slot> left = key is null ? [] : Neighbours(new RowRange(sequence) { After = [.. key, 0], Backward = true }, reach + 1, moving);
            List<Slot> right = Neighbours(new RowRange(sequence) { After = key }, reach + 1, moving);
            if (reach == 0)
            {
                if (Between(left, right) is { } free)
                    return free;
                continue;
            }

            (int before, int after) = (Math.Min(reach, left.Count), Math.Min(reach, right.Count));
            (int, int)[] windows = [.. new[] { (before, 0), (0, after) }.OrderBy(window => window.Item1 + window.Item2), (before, after)];
            foreach ((int Before, int After) window in windows)
            {
                if (TrySpread(left, right, window.Before, window.After) is { } made)
                    return made;
            }
        }
    }

    private long? Between(List<Slot> left, List<Slot> right)
    {
        if (right is not [var next])
            return transaction.Timestamp;
        if (left is not [var previous])
            return next.Position > 1 ? Math.Max(next.Position - OpenStride, next.Position / 2) : null;
        if (previous.Position < 1 || previous.Position == next.Position)
            return null;

        // Insertions come in runs. Next to the newest item, leave the room on the side where the run goes on.
        long gap = next.Position - previous.Position, step = Math.Clamp(gap / RunStride, 1, RunStride);
        Stamp newer = previous.Placer > next.Placer ? previous.Placer : next.Placer;
        return gap == 1 ? previous.Position
            : newer.Timestamp < LastChange() ? previous.Position + (gap / 2)
            : newer == previous.Placer ? previous.Position + step : next.Position - step;
    }

    // The larger the window, the roomier it must be, so that the cost of spreading it is not soon paid again.
    private long? TrySpread(List<Slot> left, List<Slot> right, int before, int after)
    {
        int moved = before + after;
        long high = after < right.Count ? right[after].Position : transaction.Timestamp + 1;
        long low = Math.Max(before < left.Count ? left[before].Position : high - ((moved + 2L) * OpenStride), 0);
        if (moved == 0 || high <= low || (high - low) / (moved + 2) < 4 + (2 * BitOperations.Log2((uint)moved)))
            return null;

        // Half of the room goes to the place where it ran out.
        long stride = (high - low) / (2 * (moved + 1));
        for (int i = 0; i < before; i++)
            transaction.Move(sequence, left[i].Id, low + ((before - i) * stride));
        for (int i = 0; i < after; i++)
            transaction.Move(sequence, right[i].Id, high - ((after - i) * stride));
        return (low + (before * stride) + high - (after * stride)) / 2;
    }

    private long LastChange()
    {
        using Reader reader = transaction.Read();
        return Header.Find(reader, sequence)?.HighestTimestamp ?? 0;
    }

    private List<Slot> Neighbours(RowRange range, int count, Muid except)
    {
        var slots = new List<Slot>();
        using Reader reader = transaction.Read();
        using var rows = new VisibleRows(reader, range, transaction.View);
        while (slots.Count < count && rows.Next())
        {
            if (rows.Row is var row && row.Entry.Muid != except)
                slots.Add(new Slot(row.Entry.Muid, RowKeys.PositionIn(rows.Suffix), row.Placer));
        }

        return slots;
    }

    private readonly record struct Slot(Muid Id, long Position, Stamp Placer);
}
