using System.Runtime.CompilerServices;

namespace Varve.Graphs;

/// <summary>Gives each database its graph.</summary>
public static class DatabaseGraph
{
    private static readonly ConditionalWeakTable<Database, Lazy<Graph>> Graphs = [];

    extension(Database database)
    {
        /// <summary>The database's graph. From its first use on, this handle refuses any commit that would break the data model, even a reset.</summary>
        public Graph Graph => Graphs.GetOrAdd(database, static database => new Lazy<Graph>(() => new Graph(database))).Value;
    }
}
