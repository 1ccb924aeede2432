namespace Varve.Pipelines;

/// <summary>Products, permutations, combinations and shuffles. None recurses, whatever its length.</summary>
internal static class Combinatorics
{
    /// <summary>Only the first source may be endless.</summary>
    public static IEnumerable<ItemList> Product(List<IEnumerable<object?>> sources)
    {
        List<List<object?>> rest = [.. sources.Skip(1).Select(source => source.ToList())];
        if (sources.Count == 0)
            yield return ItemList.None;
        foreach (object? first in sources.Count == 0 || rest.Exists(source => source.Count == 0) ? [] : sources[0])
        {
            int[] at = new int[rest.Count];
            for (int turned = 0; turned >= 0;)
            {
                yield return new ItemList([first, .. at.Select((place, i) => rest[i][place])]);
                for (turned = at.Length - 1; turned >= 0 && ++at[turned] == rest[turned].Count; turned--)
                    at[turned] = 0;
            }
        }
    }

    public static IEnumerable<ItemList> Combinations(IReadOnlyList<object?> items, int length)
    {
        int[]? at = Fits(items, length) ? [.. Enumerable.Range(0, length)] : null;
        while (at is not null)
        {
            yield return new ItemList([.. at.Select(place => items[place])]);
            int i = length - 1;
            while (i >= 0 && at[i] == items.Count - length + i)
                i--;
            at = i < 0 ? null : [.. at[..i], .. Enumerable.Range(at[i] + 1, length - i)];
        }
    }

    public static IEnumerable<ItemList> Permutations(IReadOnlyList<object?> items, int length)
    {
        int[] at = [.. Enumerable.Range(0, items.Count)];
        for (bool more = Fits(items, length); more;)
        {
            yield return new ItemList([.. at.Take(length).Select(place => items[place])]);

            // With the unused places in falling order, the next permutation of them all changes a used one.
            at.AsSpan(length).Reverse();
            int i = at.Length - 2;
            while (i >= 0 && at[i] > at[i + 1])
                i--;
            if (more = i >= 0)
            {
                int larger = Array.FindLastIndex(at, place => place > at[i]);
                (at[i], at[larger]) = (at[larger], at[i]);
                at.AsSpan(i + 1).Reverse();
            }
        }
    }

    /// <summary>Fisher and Yates's shuffle, drawn from SplitMix64, so that a seed's order does not depend on .NET's generator.</summary>
    public static ItemList Shuffled(object?[] items, long seed)
    {
        ulong state = (ulong)seed;
        for (int i = items.Length - 1; i > 0; i--)
        {
            ulong drawn = state += 0x9E3779B97F4A7C15;
            drawn = (drawn ^ (drawn >> 30)) * 0xBF58476D1CE4E5B9;
            drawn = (drawn ^ (drawn >> 27)) * 0x94D049BB133111EB;
            int other = (int)((drawn ^ (drawn >> 31)) % (ulong)(i + 1));
            (items[i], items[other]) = (items[other], items[i]);
        }

        return new ItemList(items);
    }

    private static bool Fits(IReadOnlyList<object?> items, int length) => length >= 0 ? length <= items.Count : throw new Misuse("The length cannot be negative.");
}
