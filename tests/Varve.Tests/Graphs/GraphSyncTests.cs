using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class GraphSyncTests : Sandbox
{
    [Fact]
    public void Replicas_that_set_one_field_name_one_type_or_link_to_what_ended_converge_on_a_sensible_graph()
    {
        (Graph left, Graph right) = (Open().Graph, Open().Graph);
        Atom film = left.Add(ET["Film"], new() { ["notes"] = Wish.List("first") }), doomed = left.Add(ET["Actor"]);
        Exchange(left.Database, right.Database);
        Atom there = right.Find(film.Uid)!;

        film["year"] = 1;
        film.Append("notes", "left");
        film.Link("genre", Wish.Val("drama"));
        left.Add(ET["Studio"]);
        doomed.Terminate();
        Clock.Advance(TimeSpan.FromSeconds(1));
        there["year"] = 2;
        there.Append("notes", "right");
        right.Add(ET["Studio"]).Link("genre", Wish.Val("drama"));
        there.Link("cast", right.Find(doomed.Uid)!)["role"] = "ghost";
        Exchange(left.Database, right.Database);

        Assert.Equal(RandomGraph.Describe(left), RandomGraph.Describe(right));
        Assert.Equal<Value>([2, "first", "left", "right"], [film["year"], .. film.Values("notes")]);
        Assert.Equal((2, 2), (left.Count(ET["Studio"]), left.All(AtomType.ValueNode).Single().Ins().Count));
        Assert.Empty(film.Outs("cast").Concat(left.All(RT["cast"])).Concat(left.All(RT["role"])));
    }

    [Fact]
    public void Literals_linked_offline_to_a_modelled_set_all_survive()
    {
        (Graph left, Graph right) = (Open().Graph, Open().Graph);
        left.Model = DataModel.Parse("ET.Film { tags: {String} }");
        Atom film = left.Add(ET["Film"]);
        Exchange(left.Database, right.Database);
        film.Link("tags", "a");
        right.Find(film.Uid)!.Link("tags", "b");
        Exchange(left.Database, right.Database);
        Assert.Equal(["a", "b"], film.Values("tags").Select(tag => (string)tag).Order(StringComparer.Ordinal));
    }

    [Fact]
    public void Events_histories_and_resets_agree_with_the_graph_through_random_merges() => Seeds.Run(40, (random, _) =>
    {
        Database[] replicas = [Open(), Open()];
        for (int step = 0; step < 50; step++)
        {
            Database db = random.Pick(replicas);
            Clock.Advance(TimeSpan.FromMilliseconds(1));
            if (random.OneIn(8))
                Exchange(replicas);
            else if (random.OneIn(12))
                AssertResets(db, Moment.Back(random.NextInt64(Math.Min(db.Snapshot().Number, 5) + 1)));
            else if (random.OneIn(6))
                RandomObjects.Change(db.Graph, random);
            else
                db.Transact(() => Assert.All(Enumerable.Range(0, random.Next(1, 3)), _ => RandomGraph.Change(db.Graph, random)));
        }

        Exchange(replicas);
        Assert.Equal(RandomGraph.Describe(replicas[0].Graph), RandomGraph.Describe(replicas[1].Graph));
        AssertEventsAddUp(replicas[0].Graph);
    });

    private static void AssertResets(Database db, Moment to)
    {
        List<string> then = RandomGraph.Describe(db.Graph.At(to));
        db.Reset(to);
        Assert.Equal(then.Select(WithoutOrder), RandomGraph.Describe(db.Graph).Select(WithoutOrder));

        // Only a list promises an order.
        static string WithoutOrder(string line) => string.Join(' ', line.Split(' ').Order(StringComparer.Ordinal));
    }

    private static void AssertEventsAddUp(Graph graph)
    {
        (Dictionary<Uid, Value> alive, List<GraphEvent> all) = ([], []);
        foreach (Commit commit in graph.Database.Log().Reverse())
        {
            foreach (GraphEvent happened in graph.EventsOf(commit))
            {
                Uid uid = happened.Target.Uid;
                all.Add(happened);
                Assert.True(happened switch
                {
                    Instantiated => alive.TryAdd(uid, default),
                    Assigned assigned => alive[uid] == assigned.Previous && (alive[uid] = assigned.Current) != assigned.Previous,
                    _ => alive.Remove(uid),
                });
            }

            Assert.Equal(graph.At(commit.After).All().ToDictionary(atom => atom.Uid, atom => atom.Kind == AtomKind.Attribute ? atom.Value : default), alive);
        }

        foreach (IGrouping<Uid, GraphEvent> atom in all.GroupBy(happened => happened.Target.Uid))
            Assert.Equal(atom, graph.Find(atom.Key, allowTombstone: true)!.History().Where(happened => happened.Target.Uid == atom.Key));
    }
}
