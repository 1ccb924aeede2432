namespace Varve.Pipelines;

/// <summary>The lazy operations that LINQ lacks.</summary>
internal static class Sequences
{
    public static Misuse OutOfRange(int position, long count) => new Absence(count == 0 ? "There are no items." : $"There is no {(Math.Abs(position) == int.MaxValue ? "such position" : $"position {position}")} among {count} item{(count == 1 ? "" : "s")}.");

    public static int Resolved(int position, int count) => position >= -count && position < count ? position + (position < 0 ? count : 0) : throw OutOfRange(position, count);

    public static object? At(IEnumerable<object?> items, int position)
    {
        if (items is ItemList list)
            return list[Resolved(position, list.Count)];
        (long count, Queue<object?> last) = (0, []);
        foreach (object? item in items)
        {
            if (count++ == position)
                return item;
            if (position < 0)
                last.Enqueue(item);
            if (last.Count > -position && position < 0)
                last.Dequeue();
        }

        return position < 0 && last.Count == -position ? last.Peek() : throw OutOfRange(position, count);
    }

    public static object? Only(IEnumerable<object?> items) => items.Take(2).ToList() is [var only] ? only : throw new Misuse("It needs exactly one item, and there are more.");

    public static IEnumerable<object?> Iterated(object? item, Func<object?, object?> next)
    {
        for (; ; item = next(item))
            yield return item;
    }

    public static IEnumerable<object?> Counted(long from, object? to)
    {
        long end = to is null or double.PositiveInfinity ? long.MaxValue : Call.As<long>(to, "a whole number to end before");
        return Iterated(from, number => (long)number! + 1).TakeWhile(number => (long)number! < end);
    }

    public static IEnumerable<object?> Scanned(IEnumerable<object?> items, Func<object?, object?, object?> fold)
    {
        (bool started, object? state) = (false, null);
        foreach (object? item in items)
        {
            (started, state) = (true, started ? fold(state, item) : item);
            yield return state;
        }
    }

    public static IEnumerable<object?> Cycled(IEnumerable<object?> items, int? times)
    {
        var seen = new List<object?>();
        for (long round = 0; !(round >= times) && (round == 0 || seen.Count > 0); round++)
        {
            foreach (object? item in round == 0 ? items : seen)
            {
                if (round == 0)
                    seen.Add(item);
                yield return item;
            }
        }
    }

    /// <summary>The same items, each worked out only once however often they are read.</summary>
    public static IEnumerable<object?> Remembered(IEnumerable<object?> items)
    {
        (List<object?> seen, Lazy<IEnumerator<object?>> rest) = ([], new(items.GetEnumerator));
        return Read();

        IEnumerable<object?> Read()
        {
            for (int i = 0; i < seen.Count || rest.Value.MoveNext(); i++)
            {
                if (i == seen.Count)
                    seen.Add(rest.Value.Current);
                yield return seen[i];
            }
        }
    }

    public static IEnumerable<object?> Until(IEnumerable<object?> items, Func<object?, bool> isLast)
    {
        foreach (object? item in items)
        {
            yield return item;
            if (isLast(item))
                yield break;
        }
    }

    public static IEnumerable<object?> WhilePair(IEnumerable<object?> items, Func<object?, object?, object?> test)
    {
        (bool started, object? previous) = (false, null);
        foreach (object? item in items)
        {
            if (started && !Call.As<bool>(test(previous, item), "its test to answer true or false"))
                yield break;
            (started, previous) = (true, item);
            yield return item;
        }
    }

    /// <summary>The next item of each source, until one ends or, for rounds that need not be complete, all do.</summary>
    public static IEnumerable<ItemList> Rounds(List<IEnumerable<object?>> sources, bool complete)
    {
        List<IEnumerator<object?>> all = sources.ConvertAll(source => source.GetEnumerator()), going = [.. all];
        try
        {
            while (complete ? going.Count > 0 && going.TrueForAll(source => source.MoveNext()) : going.RemoveAll(source => !source.MoveNext()) >= 0 && going.Count > 0)
                yield return new ItemList([.. going.Select(source => source.Current)]);
        }
        finally
        {
            all.ForEach(source => source.Dispose());
        }
    }

    public static IEnumerable<ItemList> Windows(IEnumerable<object?> items, int size, int step, bool keepTail)
    {
        (Queue<object?> window, int toSkip, bool hasNew) = ([], 0, false);
        foreach (object? item in items)
        {
            if (toSkip > 0 && toSkip-- > 0)
                continue;
            window.Enqueue(item);
            hasNew = window.Count < size;
            if (hasNew)
                continue;
            yield return new ItemList([.. window]);
            (window, toSkip) = (new Queue<object?>(window.Skip(step)), step - size);
        }

        if (keepTail && hasNew)
            yield return new ItemList([.. window]);
    }

    public static IEnumerable<IEnumerable<object?>> Pieces(IEnumerable<object?> items, Func<object?, bool> isCut, int mostCuts)
    {
        List<object?> piece = [];
        foreach (object? item in items)
        {
            if (mostCuts > 0 && isCut(item))
            {
                yield return new ItemList(piece);
                (piece, mostCuts) = ([], mostCuts - 1);
            }
            else
            {
                piece.Add(item);
            }
        }

        yield return new ItemList(piece);
    }

    /// <summary>Puts what a function gives in place of the items at some positions. A negative one makes it read the input first.</summary>
    public static IEnumerable<object?> Edited(IEnumerable<object?> items, int[] positions, Func<object?, object?[]> edit)
    {
        if (Array.Exists(positions, position => position < 0) && items.ToList() is var all)
            (items, positions) = (all, Array.ConvertAll(positions, position => Resolved(position, all.Count)));
        (HashSet<long> left, long count) = ([.. positions], 0);
        foreach (object? item in items.SelectMany(item => left.Remove(count++) ? edit(item) : [item]))
            yield return item;
        if (left.Count > 0)
            throw OutOfRange((int)left.Max(), count);
    }

    public static IEnumerable<object?> Inserted(IEnumerable<object?> items, int position, object? item) =>
        position == 0 ? items.Prepend(item) : position == -1 ? items.Append(item)
        : Edited(items, [position > 0 ? position - 1 : position + 1], there => position > 0 ? [there, item] : [item, there]);
}
