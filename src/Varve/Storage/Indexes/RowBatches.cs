using Varve.Bundles;

namespace Varve.Storage;

/// <summary>Copies what is wanted out of a row.</summary>
internal delegate T Projection<out T>(ReadOnlySpan<byte> suffix, in Row row);

/// <summary>Reads a range a batch at a time, so that nothing is held open between batches.</summary>
internal static class RowBatches
{
    private const int MostBytes = 1 << 20;

    /// <summary>Adds about this many rows to a list, and gives what is left of the range.</summary>
    public static RowRange? Fill<T>(Reader reader, RowRange range, View view, int most, Projection<T> project, List<T> batch)
    {
        using var rows = new VisibleRows(reader, range, view);
        LongKeyGroup<T>? group = null;
        for (long bytes = 0; rows.Next();)
        {
            Row row = rows.Row;
            ReadOnlySpan<byte> key = rows.Key;
            if (group is not null && !group.Holds(key))
            {
                byte[] last = group.SortInto(batch);
                if (batch.Count >= most)
                    return range with { After = last };
                group = null;
            }

            T item = project(key[range.Prefix.Length..], row);
            if (!row.LongKey.IsEmpty)
            {
                (group ??= new LongKeyGroup<T>()).Add(key, row.LongKey, item);
                continue;
            }

            batch.Add(item);
            if (batch.Count >= most || (bytes += row.Payload.Length) > MostBytes)
                return range with { After = key.ToArray() };
        }

        group?.SortInto(batch);
        return null;
    }

    /// <summary>Long keys with the same start, which the table orders by their hashes.</summary>
    private sealed class LongKeyGroup<T>
    {
        private readonly List<(byte[] Whole, T Item)> _members = [];
        private byte[] _lastKey = [];

        public bool Holds(ReadOnlySpan<byte> key) => key.StartsWith(_lastKey.AsSpan(..^Crypto.HashSize));

        public void Add(ReadOnlySpan<byte> key, ReadOnlySpan<byte> whole, T item)
        {
            _lastKey = key.ToArray();
            _members.Add((whole.ToArray(), item));
        }

        public byte[] SortInto(List<T> batch)
        {
            _members.Sort((left, right) => left.Whole.AsSpan().SequenceCompareTo(right.Whole));
            batch.AddRange(_members.Select(member => member.Item));
            return _lastKey;
        }
    }
}
