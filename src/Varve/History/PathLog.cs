using Varve.Storage;

namespace Varve;

/// <summary>The commits that changed what a path leads to, through whatever containers have ever stood along it.</summary>
internal sealed class PathLog(KeyMap start, KeyPath path)
{
    private StoreReader Reads => start.Database.Reads;

    public IEnumerable<Commit> Commits()
    {
        View view = Reads.Pin(start.Binding.Past);

        // A commit on the way counts only if it changed what lies at the end; one at or below the end always counts.
        var onTheWay = new List<IEnumerable<Commit>>();
        var atTheEnd = new List<IEnumerable<Commit>>();
        List<Container> level = [(start.Binding with { Past = view }).Open()];
        for (int step = 0; step < path.Count; step++)
        {
            var next = new List<Container>();
            foreach (Container container in level)
            {
                if (container is KeyMap map)
                {
                    List<Revision> revisions = [.. map.History(path[step]), .. PathSteps.NumberIn(path[step]) is { } number && number != path[step] ? map.History(number) : []];
                    (step == path.Count - 1 ? atTheEnd : onTheWay).Add(revisions.Select(revision => revision.Commit).OrderByDescending(commit => commit.After.Number));
                    next.AddRange(revisions.Select(revision => revision.Value).Distinct().Select(PathSteps.ContainerIn).OfType<Container>());
                }
                else if (container is Sequence)
                {
                    onTheWay.Add(container.Log());
                    next.AddRange(PathSteps.Walk(container, [path[step]]) is { } item && PathSteps.ContainerIn(item) is { } below ? [below] : []);
                }
            }

            level = [.. next.Distinct()];
        }

        atTheEnd.AddRange(Reachable.EverFrom(Reads, level.Select(container => container.Binding.Id), view).Select(id => new Binding(start.Database, id, view).Open().Log()));
        foreach (Commit commit in Merge([.. atTheEnd, .. onTheWay.Select(commits => commits.Where(ChangedTheEnd))]))
            yield return commit;
    }

    private static IEnumerable<Commit> Merge(List<IEnumerable<Commit>> sources)
    {
        var heads = new PriorityQueue<IEnumerator<Commit>, long>();
        sources.ForEach(source => Advance(source.GetEnumerator()));
        for (long last = 0; heads.TryDequeue(out IEnumerator<Commit>? head, out long order); last = order)
        {
            if (order != last)
                yield return head.Current;
            Advance(head);
        }

        void Advance(IEnumerator<Commit> source)
        {
            if (source.MoveNext())
                heads.Enqueue(source, -source.Current.After.Number);
        }
    }

    private bool ChangedTheEnd(Commit commit) => PathSteps.Walk(start.At(commit.Before), path.Keys) != PathSteps.Walk(start.At(commit.After), path.Keys);
}
