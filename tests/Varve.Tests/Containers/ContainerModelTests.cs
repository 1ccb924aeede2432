namespace Varve.Tests;

/// <summary>Drives every container through its public members beside the plain .NET collection it claims to be.</summary>
public sealed class ContainerModelTests : Sandbox
{
    [Theory, MemberData(nameof(Backings))]
    public void Every_container_matches_a_plain_collection_now_in_the_past_and_after_resets(Backing backing) => Seeds.Run(backing == Backing.File ? 8 : 40, (random, _) =>
    {
        using Database db = Open(backing);
        Twin[] twins = Twins(db);
        List<(Snapshot When, List<string>[] Contents)> past = [(db.Snapshot(), Expected())];
        for (int commit = 0; commit < 80; commit++)
        {
            Clock.Advance(TimeSpan.FromMicroseconds(random.Pick([0, 0, 3, 1000])));
            (Snapshot when, List<string>[] then) = random.Pick(past);
            int chosen = random.Next(twins.Length);
            if (random.OneIn(12))
            {
                db.Reset(when);
                Restore(then);
            }
            else if (random.OneIn(8))
            {
                twins[chosen].Container.Reset(when.Time);
                twins[chosen].Plain.Reset(then[chosen]);
            }
            else if (random.OneIn(2))
            {
                twins[chosen].Change(random);
            }
            else
            {
                Transact(random.OneIn(5));
            }

            past.Add((db.Snapshot(), Expected()));
            AssertContents(past[^1].Contents, Moment.Now);
        }

        past.ForEach(state => AssertContents(state.Contents, random.OneIn(2) ? state.When : (Moment)state.When.Time));
        State.AssertEqual(PlainModel.StateOf(BundlesOf(db), db.Snapshot().Time.Microseconds), State.Of(db));
        AssertSound(db);

        List<string>[] Expected() => [.. twins.Select(twin => twin.Plain.ToList())];

        void Restore(List<string>[] contents) => Assert.All(twins.Zip(contents), pair => pair.First.Plain.Reset(pair.Second));

        void AssertContents(List<string>[] expected, Moment moment) => Assert.All(twins.Zip(expected), pair =>
        {
            Container container = pair.First.Container.At(moment);
            Assert.Equal(container.Kind.IsOrdered() ? pair.Second : pair.Second.Order(), container.Kind.IsOrdered() ? pair.First.Read(container) : pair.First.Read(container).Order());
            Assert.Equal(pair.Second.Count, container.Count);
        });

        void Transact(bool fails)
        {
            List<string>[] before = Expected();
            Exception? error = Record.Exception(() => db.Transact(() =>
            {
                Twin twin = random.Pick(twins);
                for (int step = random.Next(12); step > 0; step--)
                    (random.OneIn(4) ? random.Pick(twins) : twin).Change(random);
                AssertContents(Expected(), Moment.Now);
                if (fails)
                    throw new TimeoutException();
            }));
            Assert.True(fails ? error is TimeoutException : error is null, error?.ToString());
            if (fails)
                Restore(before);
        }
    });

    private static Twin[] Twins(Database db)
    {
        Muid[] ends = [.. Enumerable.Range(0, 3).Select(_ => Vertex.Create(db).Id)];
        Func<Random, Key> key = random => random.Pick<Key>([1, "1", "a", new byte[] { 1 }]);
        Func<Random, Muid> end = random => random.Pick(ends);
        Func<Random, Pair> pair = random => new Pair(end(random), end(random));
        Func<Random, Value> value = random => random.Next(50);
        return
        [
            Map(db.Map("map"), key, value), Map(PairMap.Create(db), pair, value), Map(db.Global<Property>(), end, value),
            Map(Braid.Create(db), random => new ChainId(1 + random.Next(3), new Timestamp(5)), random => random.Pick([Timestamp.Never, new Timestamp(9)])),
            Set(db.Named<KeySet>("set"), key), Set(PairSet.Create(db), pair), Set(Group.Create(db), end),
            List(db.Sequence("list")), List(Sequence.Create(db)), Edges(Verb.Create(db), pair),
            Single(Box.Create(db), box => box.TryGet(out Value held) ? $"{held}" : null, (box, _, random) => $"{box.Value = value(random)}"),
            Single(db.Named<Vertex>("vertex"), vertex => vertex.IsAlive ? "alive" : null, (vertex, _, _) =>
            {
                vertex.Revive();
                return "alive";
            }),
            Single(Accumulator.Create(db), sum => sum.Billionths.IsZero ? null : $"{sum.Billionths}", (sum, before, random) =>
            {
                int amount = random.Next(1, 9);
                sum.Add(amount / 4m);
                return $"{long.Parse(before ?? "0", null) + (amount * 250_000_000L)}";
            }),
        ];
    }

    private static string Text<T>(T item) => item is Key key ? key.ToValue().ToJson() : $"{item}";

    private static Twin Map<TKey, TValue>(MapContainer<TKey, TValue> map, Func<Random, TKey> someKey, Func<Random, TValue> someValue)
        where TKey : struct
        where TValue : struct => new(map, container => ((MapContainer<TKey, TValue>)container).Select(entry => $"{Text(entry.Key)}={entry.Value}"), (plain, random) =>
    {
        (TKey key, TValue value) = (someKey(random), someValue(random));
        string? held = plain.Find(line => line.StartsWith($"{Text(key)}=", StringComparison.Ordinal));
        Assert.Equal(held, map.TryGetValue(key, out TValue stored) ? $"{Text(key)}={stored}" : null);
        switch (random.Next(3))
        {
            case 0:
                Assert.Equal(plain.Remove(held!), map.Remove(key));
                break;
            case 1 when held is not null:
                Assert.Throws<ArgumentException>(() => map.Add(key, value));
                break;
            default:
                plain.Remove(held!);
                plain.Add($"{Text(key)}={map[key] = value}");
                break;
        }
    });

    private static Twin Set<T>(SetContainer<T> set, Func<Random, T> some)
        where T : struct => new(set, container => ((SetContainer<T>)container).Select(Text), (plain, random) =>
    {
        T[] other = [.. Enumerable.Range(0, random.Next(5)).Select(_ => some(random))];
        (HashSet<string> model, string[] texts, T one) = ([.. plain], [.. other.Select(Text)], some(random));
        Assert.Equal(
            (model.IsSubsetOf(texts), model.IsSupersetOf(texts), model.IsProperSubsetOf(texts), model.IsProperSupersetOf(texts), model.Overlaps(texts), model.SetEquals(texts)),
            (set.IsSubsetOf(other), set.IsSupersetOf(other), set.IsProperSubsetOf(other), set.IsProperSupersetOf(other), set.Overlaps(other), set.SetEquals(other)));
        (Action<IEnumerable<string>> onModel, Action<IEnumerable<T>> onSet) = random.Pick<(Action<IEnumerable<string>>, Action<IEnumerable<T>>)>(
            [(model.UnionWith, set.UnionWith), (model.ExceptWith, set.ExceptWith), (model.IntersectWith, set.IntersectWith), (model.SymmetricExceptWith, set.SymmetricExceptWith)]);
        onModel(texts);
        onSet(other);
        Assert.True(random.OneIn(2) ? model.Add(Text(one)) == set.Add(one) : model.Remove(Text(one)) == set.Remove(one));
        plain.Reset(model);
    });

    private static Twin List(Sequence list) => new(list, container => ((Sequence)container).Select(item => (string)item), (plain, random) =>
    {
        (string item, int at, int to) = ($"{random.Next(30)}", random.Next(plain.Count), random.Next(plain.Count));
        Assert.Equal(plain.IndexOf(item), list.IndexOf(item));
        switch (random.Next(plain.Count == 0 ? 3 : 9))
        {
            case 0:
                plain.Add(item);
                list.Add(item);
                break;
            case 1:
                string[] items = [.. Enumerable.Range(0, random.Pick([3, 20])).Select(i => $"{i}")];
                plain.AddRange(items);
                list.AddRange(items.Select(text => (Value)text));
                break;
            case < 5:
                plain.Insert(at = random.Next(plain.Count + 1), item);
                list.Insert(at, item);
                break;
            case 5:
                list[at] = plain[at] = item;
                break;
            case 6:
                Assert.Equal(plain.Remove(item), list.Remove(item));
                break;
            case 7:
                Assert.Equal(plain[at], (string)list.Pop(at));
                plain.RemoveAt(at);
                break;
            default:
                item = plain[at];
                plain.RemoveAt(at);
                plain.Insert(to, item);
                list.Move(at, to);
                break;
        }
    });

    private static Twin Edges(Verb verb, Func<Random, Pair> somePair) => new(verb, container => ((Verb)container).Select(edge => $"{edge.Source} {edge.Target} {edge.Value}"), (plain, random) =>
    {
        (Muid source, Muid target) = somePair(random);
        Assert.Equal(plain.Count(line => line.StartsWith($"{source} {target}", StringComparison.Ordinal)), verb.Between(source, target).Count());
        if (plain.Count == 0 || !random.OneIn(3))
        {
            Edge edge = verb.Add(source, target, random.OneIn(2) ? random.Next(3) : default(Value?));
            plain.Add($"{source} {target} {edge.Value}");
            Assert.Equal(edge, verb.Find(edge));
            return;
        }

        int at = random.Next(plain.Count);
        Edge removed = verb.ElementAt(at);
        plain.RemoveAt(at);
        Assert.Equal((true, false, null), (verb.Remove(removed), verb.Remove(removed), verb.Find(removed)));
    });

    private static Twin Single<T>(T container, Func<T, string?> read, Func<T, string?, Random, string> change)
        where T : Container => new(container, past => read((T)past) is { } held ? [held] : [], (plain, random) => plain.Reset([change(container, plain.SingleOrDefault(), random)]));

    private sealed class Lines : List<string>
    {
        public void Reset(IEnumerable<string> contents)
        {
            Clear();
            AddRange(contents);
        }
    }

    /// <summary>A container, and the lines it should read as.</summary>
    private sealed record Twin(Container Container, Func<Container, IEnumerable<string>> Read, Action<Lines, Random> Edit)
    {
        public Lines Plain { get; } = [];

        public void Change(Random random)
        {
            if (!random.OneIn(10))
            {
                Edit(Plain, random);
                return;
            }

            Container.Clear();
            Plain.Clear();
        }
    }
}
