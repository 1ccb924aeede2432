namespace Varve.Tests;

public sealed class SequenceTests : Sandbox
{
    [Theory]
    [InlineData("front", 10_000), InlineData("one index", 10_000), InlineData("typing", 3000)]
    [InlineData("middle", 3000), InlineData("random", 3000)]
    public void Many_inserts_among_items_added_together_all_succeed_and_move_no_neighbour(string pattern, int inserts)
    {
        Database db = Open();
        List<Value> plain = [.. Enumerable.Range(0, 1000).Select(i => (Value)(-i))];
        var list = Sequence.Create(db, plain);
        var random = new Random(1);
        for (int i = 1; i <= inserts; i++)
        {
            int index = pattern switch { "front" => 0, "one index" => 300, "typing" => 300 + i, "middle" => plain.Count / 2, _ => random.Next(plain.Count) };
            plain.Insert(index, i);
            list.Insert(index, i);
            Clock.Advance(TimeSpan.FromMicroseconds(100));
        }

        Assert.Equal(plain, list.ToList());
        Assert.Equal(inserts, db.Log().Take(inserts).Sum(commit => commit.ChangeCount));
    }

    [Fact]
    public void Inserting_into_or_replacing_in_a_large_batch_moves_nothing()
    {
        Database db = Open();
        var list = Sequence.Create(db, Enumerable.Range(0, 5000).Select(i => (Value)i));
        list.Insert(2500, "new");
        list[1000] = "replaced";
        list.Reset(Moment.Back(2));
        Assert.Equal([3, 2, 1], db.Log().Take(3).Select(commit => commit.ChangeCount));
    }

    [Fact]
    public void An_insertion_brings_back_none_of_the_neighbours_that_another_cleared()
    {
        (Database a, Database b) = (Open(), Open());
        a.Sequence("s").AddRange(["first", "second", "third"]);
        Exchange(a, b);
        Clock.Advance(TimeSpan.FromSeconds(1));
        a.Sequence("s").Clear();
        Clock.Advance(TimeSpan.FromSeconds(1));
        b.Sequence("s").Insert(1, "inserted");
        Exchange(a, b);

        Assert.All([a, b], db => Assert.Equal<Value>(["inserted"], db.Sequence("s")));
    }

    [Theory, MemberData(nameof(Backings))]
    public void A_delayed_item_appears_and_an_expiring_one_goes_without_any_commit(Backing backing)
    {
        Database db = Open(backing);
        Sequence jobs = db.Sequence("jobs");
        jobs.AddRange(["postponed", "lease", "steady"]);
        Muid cancelled = jobs.Add("cancelled", delayUntil: Clock.In(TimeSpan.FromSeconds(5)));
        jobs.Add("window", delayUntil: Clock.In(TimeSpan.FromSeconds(15)), expiry: Clock.In(TimeSpan.FromSeconds(25)));
        jobs.Delay(0, Clock.In(TimeSpan.FromSeconds(10)));
        jobs.Expire(0, Clock.In(TimeSpan.FromSeconds(20)));
        Assert.True(jobs.RemoveItem(cancelled));
        Snapshot early = db.Snapshot();

        Assert.Equal<Value>(["lease", "steady", "postponed", "window"], jobs.Items(includeDelayed: true).Select(item => item.Value));
        AssertAfter(0, "lease", "steady");
        AssertAfter(11, "lease", "steady", "postponed");
        AssertAfter(10, "steady", "postponed", "window");
        Assert.Equal(["Removed lease", "Added postponed", "Added window"], db.Diff(early).Select(difference => $"{difference.Kind} {difference.Before}{difference.After}"));
        AssertAfter(10, "steady", "postponed");
        Assert.Equal<Value>(["lease", "steady"], jobs.At(early));

        // A reset undoes changes, not the passing of time.
        jobs.Clear();
        jobs.Reset(early);
        AssertAfter(0, "steady", "postponed");

        void AssertAfter(int seconds, params Value[] expected)
        {
            Clock.Advance(TimeSpan.FromSeconds(seconds));
            Assert.Equal(expected, jobs.ToArray());
            Assert.Equal((expected.Length, expected[^1]), (jobs.Count, jobs[^1]));
        }
    }

    [Fact]
    public async Task Each_item_of_a_queue_goes_to_exactly_one_of_its_consumers()
    {
        var queue = Sequence.Create(Open(Backing.File), Enumerable.Range(0, 400).Select(i => (Value)i));
        List<int>[] taken = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Run(() =>
        {
            var mine = new List<int>();
            while (queue.TryDequeue(out Value item))
                mine.Add((int)item);
            return mine;
        })));

        Assert.Equal(Enumerable.Range(0, 400), taken.SelectMany(items => items).Order());
        Assert.False(queue.TryPeek(out _));
        Assert.Throws<InvalidOperationException>(() => queue.Pop());
        Assert.All<Action>([() => _ = queue[0], () => queue.Insert(1, 0), () => queue.Insert(-1, 0), () => queue.Move(0, 0)], call => Assert.Throws<ArgumentOutOfRangeException>(call));
    }
}
