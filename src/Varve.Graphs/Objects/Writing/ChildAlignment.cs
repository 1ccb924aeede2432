namespace Varve.Graphs;

/// <summary>Tells, by position and content, which entity of a field each of a member's unrecognised objects is or was.</summary>
internal static class ChildAlignment
{
    /// <summary>For each item, an index among the field's entities, or <see cref="Alignment.None"/>.</summary>
    /// <param name="stored">Reads those entities.</param>
    /// <param name="field">The member.</param>
    /// <param name="held">The field's entities, with a null for each that is not to be matched.</param>
    /// <param name="items">The member's objects.</param>
    /// <param name="recognised">The entity of each object whose entity is known.</param>
    public static int[] Of(StoredObjects stored, MemberField field, List<Atom?> held, List<object?> items, List<Atom?> recognised)
    {
        if (held.Count == 0)
            return [.. items.Select(_ => Alignment.None)];

        HashSet<Uid> claimed = [.. recognised.OfType<Atom>().Select(atom => atom.Uid)];
        List<object> before = held.ConvertAll(atom => atom is not null && claimed.Contains(atom.Uid) ? atom.Uid : Describe(atom));
        List<object> after = [.. items.Zip(recognised, (item, atom) => atom is not null ? atom.Uid : DescribeItem(item))];
        int[] sources = Alignment.Kept(before, after);
        if (field.IsSet)
            PairBestFirst(sources, before, after);
        else
            Alignment.AddEdited(sources, before.Count, (old, made) => Alike(before[old], after[made]));
        return sources;

        object Describe(Atom? atom)
        {
            if (atom is null || field.Family.Find(atom.Type) is not { } shape)
                return new object();
            return stored.SketchOf(atom.Uid, shape) ?? (object)new Unreadable(shape.Type.Name);
        }

        object DescribeItem(object? item) => item is null ? new object() : Likeness.Sketch(field.Family.ShapeOf(item), item);
    }

    private static double Alike(object before, object after) => (before, after) switch
    {
        (Value old, Value made) => Likeness.Between(old, made),
        (Unreadable old, Value made) when made[0] == old.Type => 0,
        _ => -1,
    };

    // A set has no positions to go by.
    private static void PairBestFirst(int[] sources, List<object> before, List<object> after)
    {
        const int MostCompared = 1 << 16;
        int[] gone = [.. Enumerable.Range(0, before.Count).Except(sources)];
        int[] come = [.. Enumerable.Range(0, after.Count).Where(at => sources[at] == Alignment.None)];
        if ((long)gone.Length * come.Length > MostCompared)
            return;

        double least = gone.Length == 1 && come.Length == 1 ? 0 : 0.5;
        var pairs =
            from old in gone
            from made in come
            let alike = Alike(before[old], after[made])
            where alike >= least
            orderby alike descending
            select (Old: old, Made: made);
        var taken = new HashSet<int>();
        foreach ((int old, int made) in pairs)
        {
            if (sources[made] == Alignment.None && taken.Add(old))
                sources[made] = old;
        }
    }

    private sealed record Unreadable(string Type);
}
