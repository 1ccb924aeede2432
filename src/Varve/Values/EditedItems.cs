namespace Varve;

/// <summary>What an item holds, member by member, for telling which earlier item it is an edit of.</summary>
/// <param name="Class">Only an item of one class can become another.</param>
/// <param name="Members">Each member's name and content, with how much its being equal says.</param>
internal sealed record ItemTraits(Value Class, (Key Name, Value Content, int Weight)[] Members)
{
    /// <summary>
    /// Text and ids name things. Numbers are often equal by chance, or are given afresh when a list changes.
    /// </summary>
    public static int WeightOf(bool isName) => isName ? 2 : 1;

    /// <summary>The share of a later item that this one has too; negative if it cannot become that.</summary>
    public double LikenessTo(ItemTraits later)
    {
        if (Class != later.Class)
            return -1;
        int shared = later.Members.Where((member, at) => Members.ElementAtOrDefault(at) == member)
            .Sum(member => member.Weight);
        return (double)shared / Math.Max(1, later.Members.Sum(member => member.Weight));
    }
}

/// <summary>
/// Adds to an <see cref="Alignment"/> the items that were edited. An item with no traits is never paired.
/// </summary>
/// <param name="before">The earlier list.</param>
/// <param name="after">The later list.</param>
/// <param name="sources">The items that were kept. It is filled in.</param>
internal sealed class EditedItems(IReadOnlyList<ItemTraits?> before, IReadOnlyList<ItemTraits?> after, int[] sources)
{
    private const double Half = 0.5, InPlace = 0.01;

    // The exact search takes the square of this.
    private const int MostCompared = 256;

    /// <summary>Whether an item in another's place is an edit of it even if they have nothing in common.</summary>
    public bool TrustsPosition { get; init; }

    /// <summary>Whether the order of the items means nothing.</summary>
    public bool IsSet { get; init; }

    /// <summary>
    /// First by what only one item had, wherever that now is; then by position, between the items found so far.
    /// </summary>
    public void Pair()
    {
        PairByWhatIsUnique();
        HashSet<int> taken = [.. sources];
        int[] stayed = IsSet ? [.. sources.Select(_ => Alignment.None)] : Alignment.LongestRise(sources);
        (int beforeStart, int afterStart) = (0, 0);
        for (int at = 0; at <= sources.Length; at++)
        {
            if (at < sources.Length && stayed[at] == Alignment.None)
                continue;

            int beforeEnd = at < sources.Length ? stayed[at] : before.Count;
            if (at > afterStart && beforeEnd > beforeStart)
            {
                int[] gone =
                    [.. Enumerable.Range(beforeStart, beforeEnd - beforeStart).Where(index => !taken.Contains(index))];
                int[] come =
                    [.. Enumerable.Range(afterStart, at - afterStart).Where(index => sources[index] == Alignment.None)];
                PairInOrder(gone, come);
            }

            (beforeStart, afterStart) = (beforeEnd + 1, at + 1);
        }
    }

    private double Likeness(int old, int made) =>
        before[old] is { } earlier && after[made] is { } later ? earlier.LikenessTo(later) : -1;

    private void PairByWhatIsUnique()
    {
        HashSet<int> taken = [.. sources];
        var holders = before.Index()
            .SelectMany(item => item.Item?.Members ?? [], (item, member) => (Member: member, item.Index))
            .ToLookup(each => each.Member, each => each.Index);
        var pairs =
            from made in Enumerable.Range(0, after.Count)
            where sources[made] == Alignment.None
            from old in (after[made]?.Members ?? []).Where(member => holders[member].Count() == 1)
                .SelectMany(member => holders[member])
                .Distinct()
            let likeness = Likeness(old, made)
            where likeness > Half
            orderby likeness descending, Math.Abs(old - made)
            select (Old: old, Made: made);
        foreach ((int old, int made) in pairs.ToList())
        {
            if (sources[made] == Alignment.None && taken.Add(old))
                sources[made] = old;
        }
    }

    // The pairs, in order, that are most alike in all. Where as many came as went, position counts too.
    private void PairInOrder(int[] gone, int[] come)
    {
        if ((long)gone.Length * come.Length > MostCompared * MostCompared)
        {
            foreach ((int old, int made) in gone.Zip(come).Where((_, at) => Worth(at, at) > 0))
                sources[made] = old;
            return;
        }

        double[,] best = new double[gone.Length + 1, come.Length + 1];
        for (int i = gone.Length - 1; i >= 0; i--)
        {
            for (int j = come.Length - 1; j >= 0; j--)
                best[i, j] = Math.Max(Worth(i, j) + best[i + 1, j + 1], Math.Max(best[i + 1, j], best[i, j + 1]));
        }

        for (int i = 0, j = 0; i < gone.Length && j < come.Length;)
        {
            if (Worth(i, j) > 0 && best[i, j] <= Worth(i, j) + best[i + 1, j + 1])
                sources[come[j++]] = gone[i++];
            else if (best[i + 1, j] >= best[i, j + 1])
                i++;
            else
                j++;
        }

        double Worth(int i, int j)
        {
            double likeness = Likeness(gone[i], come[j]);
            bool couldBe = likeness > 0 || (likeness == 0 && (TrustsPosition || after[come[j]]!.Members.Length == 1));
            if (couldBe && i == j && gone.Length == come.Length)
                return likeness + InPlace;
            return likeness >= Half ? likeness : 0;
        }
    }
}
