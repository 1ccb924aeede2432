using Varve.Storage;

namespace Varve.Graphs;

/// <summary>What a graph's data model has to say of it. A merge cannot be refused, so this is where what one breaks shows.</summary>
public static class GraphModels
{
    extension(Graph graph)
    {
        /// <summary>Everything that breaks the model. It reads every atom that the model has a rule for.</summary>
        public IReadOnlyList<Violation> Violations() => graph.Keeper.All(graph.Database.Reads.Pin(graph.Past));

        /// <summary>Each violation that a commit brings about from now on.</summary>
        public Feed<Violation> Violated() => new(graph.Database, commit => graph.Keeper.Arising(View.Of(commit.Before), View.Of(commit.After)));

        /// <summary>Supplies the code for a model's <c>check NAME</c>. It runs at each commit that changes the graph, and must only read.</summary>
        public void RegisterCheck(string name, Func<Graph, bool> holds) => graph.Keeper.Checks[name] = holds ?? throw new ArgumentNullException(nameof(holds));
    }
}
