using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class EventTests : Sandbox
{
    [Fact]
    public async Task Events_narrow_by_type_atom_and_triple_and_resume_from_a_snapshot_with_received_commits()
    {
        (Graph graph, Graph peer) = (Open().Graph, Open().Graph);
        Snapshot start = graph.Database.Snapshot();
        Atom film = graph.Add(ET["Film"], new() { ["year"] = 2015 });
        Assert.Equal(["Instantiated", "Instantiated", "Instantiated", "Assigned"], graph.EventsOf(graph.Database.Log().First()).Select(e => e.GetType().Name));
        Exchange(graph.Database, peer.Database);
        peer.Find(film.Uid)!["year"] = 2016;
        peer.Add(ET["Actor"], new() { ["year"] = 1974 });
        Exchange(graph.Database, peer.Database);
        film["year"] = 2017;
        film.Terminate();

        List<Assigned> years = await graph.Assigned(AtomFilter.Triple(ET["Film"], "year", AtomFilter.Any)).After(start).Take(3).ToListAsync(Cancellation);
        Assert.Equal<(Value, Value)>([(Value.Null, 2015), (2015, 2016), (2016, 2017)], years.Select(e => (e.Previous, e.Current)));
        Assert.Equal(1974, (int)(await graph.Assigned().After(years[1].Commit!.After).FirstAsync(Cancellation)).Current);
        Assert.Equal(1974, (int)(await graph.Instantiated(ET["Actor"]).After(start).FirstAsync(Cancellation)).Target["year"]);
        Assert.Equal(1974, (int)(await graph.Assigned(ET["Actor"]).After(start).FirstAsync(Cancellation)).Current);
        Terminated end = await graph.Terminated(film).After(start).FirstAsync(Cancellation);
        Assert.Equal((false, 2017), (end.Target.IsAlive, (int)end.Target.At(end.Commit!.Before)["year"]));
    }

    [Fact]
    public void A_handler_may_commit_and_outlives_its_own_failure_and_an_abandoned_transaction_fires_nothing()
    {
        Graph graph = Open().Graph;
        using IDisposable watch = graph.Instantiated(ET["Film"]).Subscribe(e => graph.Root.Append("seen", (string)e.Target["title"]));
        Assert.Throws<InvalidOperationException>(() => graph.Database.Transact(() => throw new InvalidOperationException(graph.Add(ET["Film"], new() { ["title"] = "never" }).ToString())));
        foreach (Value title in new Value[] { "one", 2, "three" })
            graph.Add(ET["Film"], new() { ["title"] = title });

        Assert.True(SpinWait.SpinUntil(() => graph.Root.Values("seen").Count == 2, Patience));
        Assert.Equal<Value>(["one", "three"], graph.Root.Values("seen"));
    }
}
