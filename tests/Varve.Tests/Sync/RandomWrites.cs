using Varve.Graphs;

namespace Varve.Tests;

/// <summary>Random use of every kind of container and of the graph, on few enough names that replicas collide.</summary>
internal static class RandomWrites
{
    public static void Make(Database db, TestClock clock, Random random)
    {
        if (random.OneIn(3))
            db.Transact(() => Assert.All(Enumerable.Range(0, random.Next(2, 6)), _ => One(db, clock, random)));
        else
            One(db, clock, random);
    }

    private static void One(Database db, TestClock clock, Random random)
    {
        (Key key, Value value, bool removes) = (random.Next(3), random.Next(100), random.OneIn(3));
        List<Container> all = [db.Root, .. db.Containers()];
        (Muid left, Muid right) = (random.Pick(all), random.Pick(all));
        Action change = random.Next(28) switch
        {
            0 => () => Edit(db.Map("map"), key, value, removes),
            1 => () => _ = removes ? db.Root.Remove("deep") : (db.Root.Path(["deep", key, "leaf"]).Value = value) == value,
            2 => () => Edit(db.Global<PairMap>(), new Pair(left, db.Root), value, removes),
            3 => () => Edit(db.Named<Property>("property"), left, value, removes),
            4 => () => Edit(db.Named<Braid>("braid"), new ChainId(1 + (long)key, new Timestamp(5)), Timestamp.Never, removes),
            5 => () => db.Named<KeySet>("set").SymmetricExceptWith([key]),
            6 => () => db.Named<PairSet>("pairs").SymmetricExceptWith([new Pair(left, right)]),
            7 => () => db.Named<Group>("group").SymmetricExceptWith([left]),
            8 => () => db.Named<Box>("box").Value = removes ? KeyMap.Create(db, [new(key, value)]) : value,
            9 => () => db.Named<Accumulator>("sum").Add((int)value),
            10 => () => (all.OfType<Vertex>().LastOrDefault(_ => removes) ?? Vertex.Create(db)).SetAlive(random.OneIn(2)),
            11 => () => _ = db.Named<Verb>("verb") is var verb && removes && verb.Count > 0 ? verb.Remove(random.Pick([.. verb])) : verb.Add(left, right, value) is not null,
            12 => random.OneIn(3) ? () => db.Reset(Moment.Back(random.NextInt64(Math.Min(db.Snapshot().Number, 4) + 1))) : random.Pick(all).Clear,
            >= 25 => () => RandomObjects.Change(db.Graph, random),
            >= 17 => () => RandomGraph.Change(db.Graph, random),
            _ => () => Edit(db.Sequence("list"), value, clock.In(TimeSpan.FromSeconds(random.Next(120))), random),
        };
        change();
    }

    private static void Edit<TKey, TValue>(IDictionary<TKey, TValue> map, TKey key, TValue value, bool removes)
    {
        if (removes)
            map.Remove(key);
        else
            map[key] = value;
    }

    private static void Edit(Sequence list, Value value, Timestamp soon, Random random)
    {
        (int at, int to) = (random.Next(list.Count), random.Next(list.Count));
        Action change = random.Next(list.Count == 0 ? 3 : 9) switch
        {
            0 => () => list.AddRange([value, value, "together"]),
            1 => () => list.Add(value),
            2 => () => list.Add(value, expiry: soon),
            3 => () => list.Delay(at, soon),
            4 => () => list.RemoveAt(at),
            5 => () => list[at] = value,
            6 => () => list.Move(at, to),
            _ => () => list.Insert(at, value),
        };
        change();
    }
}
