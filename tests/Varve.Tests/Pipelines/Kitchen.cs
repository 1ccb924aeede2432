using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;

namespace Varve.Tests;

/// <summary>The database and names that the operators' examples use.</summary>
public abstract class Kitchen : Sandbox
{
    [System.Runtime.CompilerServices.ModuleInitializer]
    internal static void KnowEveryOperator() => Server.Nats.NatsOps.Register();

    protected Kitchen()
    {
        Db = Open();
        Graph graph = Db.Graph;
        List<Snapshot> slices = [Db.Snapshot()];
        (Atom ana, Atom soup, Atom r1) = Step("Open", () =>
        {
            Db.Map("settings")["theme"] = "dark";
            (Atom cook, Atom dish) = (graph.Add(ET["Cook"], new() { ["Name"] = "Ana" }), graph.Add(ET["Dish"]));
            return (cook, dish, cook.Link("Makes", dish));
        });
        Atom r2 = Step("Bake", () => ana.Link("Makes", graph.Add(ET["Dish"]))), pie = r2.Target;
        Step("Rename", () => ana["Name"] = "Anna");
        Step("Eat", () => graph.Transact(Wish.Terminate(pie)));

        Op plusOne = Ops.Function((long x) => x + 1);
        Context = new PipelineContext { Database = Db, Clock = Clock, Output = Printed, OnStreamError = error => StreamErrors.Enqueue(error) }.With("plus_one", plusOne);
        Names = new Dictionary<string, object?>
        {
            ["ana"] = ana.At(slices[4]),
            ["soup"] = soup.At(slices[4]),
            ["r1"] = r1.At(slices[4]),
            ["nm"] = ana.At(slices[4]).Out("Name"),
            ["pie"] = pie.At(slices[2]),
            ["r2"] = r2.At(slices[2]),
            ["file"] = PathOf("data.json"),
            ["request"] = new IncomingRequest("GET", "/films/7"),
        };
        foreach ((int i, Snapshot slice) in slices.Index())
            Names[$"s{i + 1}"] = graph.At(slice);
        foreach (Commit commit in Db.Log())
            Names[$"t{commit.After.Number + 1}"] = graph.At(slices[4]).TransactionOf(commit);

        T Step<T>(string comment, Func<T> change)
        {
            T result = Db.Transact(comment, change);
            slices.Add(Db.Snapshot());
            Clock.Advance(TimeSpan.FromSeconds(1));
            return result;
        }
    }

    internal Database Db { get; }

    internal PipelineContext Context { get; }

    internal Dictionary<string, object?> Names { get; }

    internal StringWriter Printed { get; } = new() { NewLine = "\n" };

    internal System.Collections.Concurrent.ConcurrentQueue<Exception> StreamErrors { get; } = [];

    internal Op Parse(string text) => Op.Parse(text, Names);

    internal object? Result(string text) => Parse(text).Collect(Context);

    /// <summary>The result as pipeline text, which tells 1 from 1.0.</summary>
    internal string Shown(string text) => OpText.Write(Result(text));

    internal PipelineException Failure(string text) => Assert.ThrowsAny<PipelineException>(() => Result(text));
}
