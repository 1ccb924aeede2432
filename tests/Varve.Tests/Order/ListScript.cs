namespace Varve.Tests;

/// <summary>
/// One author's random edits to a list while offline, with what the author meant by them. It knows nothing of
/// positions.
/// </summary>
internal sealed class ListScript(EditedList list, string prefix)
{
    private readonly List<string> _plain = list.Read();
    private readonly HashSet<string> _moved = [], _removed = [];

    // Each word that the author inserted, with the run that it belongs to.
    private readonly Dictionary<string, int> _runs = [];
    private int _lastIndex;

    public static void Run(Random random, EditedList list, int steps, string prefix)
    {
        var script = new ListScript(list, prefix);
        for (int step = 0; step < steps; step++)
            script.Step(random);
    }

    public static void AssertIntent(List<string> start, List<ListScript> scripts, List<string> merged)
    {
        IEnumerable<string> added = start.Concat(scripts.SelectMany(script => script._runs.Keys));
        Assert.Equal(added.Except(scripts.SelectMany(script => script._removed)).Order(), merged.Order());
        foreach (ListScript script in scripts)
        {
            HashSet<string> movedByOthers = [.. scripts.Where(other => other != script).SelectMany(other => other._moved)];
            List<string> own = [.. script._plain.Intersect(merged).Except(movedByOthers)];
            Assert.Equal(own, merged.Intersect(own));

            HashSet<string> foreign =
                [.. scripts.Where(other => other != script).SelectMany(other => other._runs.Keys), .. movedByOthers];
            foreach (IGrouping<int, string> run in script._runs.Keys.Intersect(merged)
                .Except(script._moved)
                .GroupBy(word => script._runs[word]))
            {
                (int first, int last) = (run.Min(merged.IndexOf), run.Max(merged.IndexOf));
                Assert.False(
                    merged[first..last].Exists(foreign.Contains),
                    $"The run {string.Join(' ', run)} is split in {string.Join(' ', merged)}.");
            }
        }
    }

    public void Step(Random random)
    {
        (int from, int to) = (random.Next(_plain.Count), random.Next(_plain.Count));
        int roll = _plain.Count == 0 ? 9 : random.Next(10);

        // When two neighbours change places, a list that is written whole cannot say which of them moved.
        if (roll == 0 && Math.Abs(from - to) > 1)
        {
            Move(from, to);
        }
        else if (roll <= 2)
        {
            Remove(random.OneIn(2) ? from : Math.Min(_lastIndex, _plain.Count - 1));
        }
        else
        {
            Insert(
                Math.Min(random.Pick([_lastIndex, _lastIndex + 1, _lastIndex + 1, 0, from, _plain.Count]), _plain.Count));
        }

        Assert.Equal(_plain, list.Read());
    }

    private void Move(int from, int to)
    {
        string word = _plain[from];
        _moved.Add(word);
        _plain.RemoveAt(from);
        _plain.Insert(to, word);
        list.Move(from, to);
    }

    private void Remove(int index)
    {
        _removed.Add(_plain[index]);
        _plain.RemoveAt(index);
        list.RemoveAt(index);
    }

    // A word that is put beside one of its author's new ones continues that run. Between two runs, it may join either.
    private void Insert(int index)
    {
        string word = $"{prefix}{_runs.Count}";
        string[] beside =
            [.. new[] { _plain.ElementAtOrDefault(index - 1), _plain.ElementAtOrDefault(index) }.OfType<string>()];
        int[] runs = [.. beside.Where(_runs.ContainsKey).Select(other => _runs[other]).Distinct()];
        _runs[word] = runs is [int only] && !beside.Any(_moved.Contains) ? only : _runs.Count;
        _plain.Insert(index, word);
        list.Insert(index, word);
        _lastIndex = index;
    }
}
