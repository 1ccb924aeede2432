namespace Varve.Tests;

/// <summary>History costs the present nothing. Cost is counted in rows looked at, so no clock is involved.</summary>
public sealed class CostTests : Sandbox
{
    [Fact]
    public async Task Opening_and_the_newest_twenty_log_lines_cost_the_same_at_a_hundred_times_the_commits()
    {
        Assert.Equal(await CostAsync(100), await CostAsync(10_000));

        async Task<long> CostAsync(int commits)
        {
            using (Database db = Open($"{commits}.varve"))
                await Task.WhenAll(Enumerable.Range(0, commits).Select(i => db.TransactAsync(() => db.Root[i] = i, Cancellation)));
            return RowsVisited(() => Assert.Equal(20, Open($"{commits}.varve").Log().Take(20).Count()));
        }
    }

    [Theory, MemberData(nameof(Backings))]
    public void Reads_scans_and_counts_cost_the_same_after_many_overwrites_and_removals(Backing backing)
    {
        Assert.Equal(Cost(0), Cost(100));

        long Cost(int rounds)
        {
            Database db = Open(backing);
            KeyMap map = db.Map("m");
            for (int round = 0; round <= rounds; round++)
            {
                map.SetAll(Enumerable.Range(0, 100).SelectMany(i => new Key[] { i, $"{round}/{i}" }).Select(key => KeyValuePair.Create(key, (Value)round)));
                db.Transact(() => Assert.All(Enumerable.Range(0, 100), i => map.Remove($"{round}/{i}")));
            }

            db.Reindex();
            return RowsVisited(() => Assert.Equal((100, 100, rounds, false), (map.Count, map.Count(_ => true), (int)map[7], map.ContainsKey("0/0"))));
        }
    }

    [Theory, MemberData(nameof(Backings))]
    public void Draining_a_queue_from_either_end_costs_the_same_for_each_item_however_many_went_before(Backing backing)
    {
        Assert.InRange(CostOfEach(8000), 0, CostOfEach(500) * 1.1);

        double CostOfEach(int items)
        {
            Database db = Open(backing);
            var queue = Sequence.Create(db, Enumerable.Range(0, items).Select(i => (Value)i));
            return RowsVisited(() => db.Transact(() =>
            {
                for (int i = 0; i < items / 2; i++)
                    Assert.Equal((true, i, items - 1 - i), (queue.TryDequeue(out Value head), (int)head, (int)queue.Pop()));
            })) / (double)items;
        }
    }

    [Fact]
    public void A_write_during_a_scan_does_not_make_it_pay_for_what_was_removed_long_ago()
    {
        Assert.Equal(Cost(100), Cost(5000));

        long Cost(int removals)
        {
            Database db = Open();
            (KeyMap map, Sequence queue) = (KeyMap.Create(db), Sequence.Create(db));
            db.Transact(() =>
            {
                for (int i = -removals; i < 10; i++)
                    queue.Add(map[i] = i);
                for (int i = -removals; i < 0; i++)
                    Assert.True(map.Remove(i) && queue.TryDequeue(out _));
            });
            Snapshot before = db.Snapshot();
            db.Transact(() => Assert.True(map.Remove(0) && queue.TryDequeue(out _)));
            return RowsVisited(() => Assert.Equal((45, 45, 0), (map.At(before).Sum(entry => (int)entry.Value), queue.At(before).Sum(item => (int)item), (int)queue.At(before)[0])));
        }
    }

    [Fact]
    public void Counts_look_ups_and_small_diffs_do_not_scan()
    {
        Database db = Open();
        (Property colour, Verb knows, Sequence list) = (Property.Create(db), Verb.Create(db), Sequence.Create(db));
        Vertex[] people = db.Transact(() => Enumerable.Range(0, 2000).Select(_ => Vertex.Create(db)).ToArray());
        db.Transact(() => Assert.All(people.Index(), person =>
        {
            colour[person.Item] = person.Index;
            knows.Add(person.Item, people[(person.Index + 1) % people.Length]);
            list.Add(person.Index, expiry: Clock.In(TimeSpan.FromSeconds(1)));
        }));
        Snapshot before = db.Snapshot();
        colour[people[5]] = "changed";
        Clock.Advance(TimeSpan.FromSeconds(2));
        list.Add("the one that outlives them");
        Snapshot swept = db.Snapshot();
        colour[people[6]] = "changed";

        Assert.All<Action>(
            [
                () => Assert.Equal((2000, 2000, 1), (colour.Count, colour.At(before).Count, list.Count)),
                () => Assert.Equal([people[5].Id], colour.At(before).SubjectsWith(5)),
                () => Assert.Equal(people[7].Id, Assert.Single(people[8].EdgesIn()).Source),
                () => Assert.Single(knows.Between(people[7], people[8])),
                () => Assert.Single(db.Diff(swept)),
            ],
            read => Assert.InRange(RowsVisited(read), 1, 100));
    }

    [Fact]
    public void A_loop_over_a_sequences_indexes_is_linear()
    {
        var list = Sequence.Create(Open(), Enumerable.Range(0, 3000).Select(i => (Value)i));
        Assert.InRange(RowsVisited(() => Assert.All(Enumerable.Range(0, 3000), i => Assert.Equal(i, (int)list[i]))), 0, 3000 * 10);
    }
}
