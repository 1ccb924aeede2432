namespace Varve;

/// <summary>
/// Works out what an edit did to a list. Each answer gives, for every item of the later list, its index in the earlier
/// one, or <see cref="None"/>.
/// </summary>
internal static class Alignment
{
    public const int None = -1;

    // The exact search takes the square of this.
    private const int MostEdits = 1024;

    /// <summary>The items that stayed: as many as are in the same order in both.</summary>
    public static int[] Stayed<T>(IReadOnlyList<T> before, IReadOnlyList<T> after)
        where T : notnull
    {
        int[] sources = [.. Enumerable.Repeat(None, after.Count)];
        EqualityComparer<T> equality = EqualityComparer<T>.Default;
        int start = 0;
        for (; start < before.Count && start < after.Count && equality.Equals(before[start], after[start]); start++)
            sources[start] = start;

        (int beforeEnd, int afterEnd) = (before.Count, after.Count);
        while (beforeEnd > start && afterEnd > start && equality.Equals(before[beforeEnd - 1], after[afterEnd - 1]))
            sources[--afterEnd] = --beforeEnd;
        if (beforeEnd == start || afterEnd == start)
            return sources;

        T[] earlier = [.. before.Take(start..beforeEnd)], later = [.. after.Take(start..afterEnd)];
        int[] middle = ByFewestEdits(earlier, later)
            ?? LongestRise(WithMoved(earlier, later, [.. later.Select(_ => None)]));
        for (int at = 0; at < middle.Length; at++)
            sources[start + at] = middle[at] == None ? None : start + middle[at];
        return sources;
    }

    /// <summary>The items that stayed, and those that only moved.</summary>
    public static int[] Kept<T>(IReadOnlyList<T> before, IReadOnlyList<T> after)
        where T : notnull => WithMoved(before, after, Stayed(before, after));

    /// <summary>Keeps only the most sources that are in order.</summary>
    public static int[] LongestRise(int[] sources)
    {
        (List<int> tops, List<int> topPlaces) = ([], []);
        int[] previous = new int[sources.Length];
        for (int at = 0; at < sources.Length; at++)
        {
            if (sources[at] == None)
                continue;
            int length = ~tops.BinarySearch(sources[at]);
            previous[at] = length == 0 ? None : topPlaces[length - 1];
            if (length == tops.Count)
            {
                tops.Add(0);
                topPlaces.Add(0);
            }

            tops[length] = sources[at];
            topPlaces[length] = at;
        }

        int[] rising = [.. sources.Select(_ => None)];
        for (int at = topPlaces.LastOrDefault(None); at != None; at = previous[at])
            rising[at] = sources[at];
        return rising;
    }

    private static int[] WithMoved<T>(IReadOnlyList<T> before, IReadOnlyList<T> after, int[] sources)
        where T : notnull
    {
        HashSet<int> taken = [.. sources];
        Dictionary<T, Queue<int>> spare = Enumerable.Range(0, before.Count)
            .Where(index => !taken.Contains(index))
            .GroupBy(index => before[index])
            .ToDictionary(alike => alike.Key, alike => new Queue<int>(alike));
        for (int at = 0; at < sources.Length && spare.Count > 0; at++)
        {
            if (sources[at] == None && spare.TryGetValue(after[at], out Queue<int>? alike)
                && alike.TryDequeue(out int source))
            {
                sources[at] = source;
            }
        }

        return sources;
    }

    // Myers's search. Each round holds how far each diagonal gets with one more edit; null if too many are needed.
    private static int[]? ByFewestEdits<T>(T[] before, T[] after)
    {
        var rounds = new List<int[]>();
        for (int edits = 0; edits <= MostEdits; edits++)
        {
            int[] reach = new int[edits + 1];
            rounds.Add(reach);
            for (int removals = 0; removals <= edits; removals++)
            {
                int x = Start(edits, removals).X;
                int y = x - removals + (edits - removals);
                while (x < before.Length && y < after.Length && EqualityComparer<T>.Default.Equals(before[x], after[y]))
                    (x, y) = (x + 1, y + 1);
                reach[removals] = x;
                if (x >= before.Length && y >= after.Length)
                    return Retrace(edits, removals);
            }
        }

        return null;

        (int X, bool Removed) Start(int edits, int removals)
        {
            if (edits == 0)
                return (0, false);
            int[] last = rounds[edits - 1];
            bool removed = removals == edits || (removals > 0 && last[removals - 1] >= last[removals]);
            return removed ? (last[removals - 1] + 1, true) : (last[removals], false);
        }

        int[] Retrace(int edits, int removals)
        {
            int[] sources = [.. after.Select(_ => None)];
            for (; edits >= 0; edits--)
            {
                (int first, bool removed) = Start(edits, removals);
                for (int x = first; x < rounds[edits][removals]; x++)
                    sources[x - removals + (edits - removals)] = x;
                removals -= removed ? 1 : 0;
            }

            return sources;
        }
    }
}
