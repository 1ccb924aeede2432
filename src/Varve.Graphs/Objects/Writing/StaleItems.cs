namespace Varve.Graphs;

/// <summary>Applies what was done to a collection that was read earlier to the collection as it now is.</summary>
internal static class StaleItems
{
    /// <summary>Where each item of the result comes from: the edited collection, or the present one.</summary>
    /// <param name="read">The items as they were read.</param>
    /// <param name="edited">The same after their author's edits.</param>
    /// <param name="present">The items as they are stored.</param>
    public static List<(bool IsEdited, int Index)> Merge(List<object> read, List<object> edited, List<object> present)
    {
        int[] stayed = Alignment.Stayed(read, edited);
        int[] wasRead = Alignment.Kept(read, present);
        Dictionary<int, int> editedOfRead = stayed.Index()
            .Where(each => each.Item != Alignment.None)
            .ToDictionary(each => each.Item, each => each.Index);

        // What both have added is added once.
        ILookup<object, int> added = Enumerable.Range(0, edited.Count)
            .Where(at => stayed[at] == Alignment.None)
            .ToLookup(at => edited[at]);
        var placed = new HashSet<int>();
        var merged = new List<(bool IsEdited, int Index)>();
        for (int at = 0; at < present.Count; at++)
        {
            int own = wasRead[at] == Alignment.None
                ? added[present[at]].FirstOrDefault(index => !placed.Contains(index), Alignment.None)
                : editedOfRead.GetValueOrDefault(wasRead[at], Alignment.None);
            if (own != Alignment.None && placed.Add(own))
                merged.Add((true, own));
            else if (wasRead[at] == Alignment.None)
                merged.Add((false, at));
        }

        List<(bool IsEdited, int Index)> result = [.. InsertedFrom(0)];
        foreach ((bool IsEdited, int Index) item in merged)
            result.AddRange([item, .. item.IsEdited ? InsertedFrom(item.Index + 1) : []]);
        return result;

        IEnumerable<(bool, int)> InsertedFrom(int start) => Enumerable.Range(start, edited.Count - start)
            .TakeWhile(at => !placed.Contains(at))
            .Where(at => stayed[at] == Alignment.None)
            .Select(at => (true, at));
    }
}
