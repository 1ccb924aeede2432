using System.Globalization;

namespace Varve.Benchmarks;

/// <summary>What a workload measured: rates, or for some sizes.</summary>
internal sealed record Result(string Workload, double Varve, double Peer)
{
    public double Ratio => Varve / Peer;
}

/// <summary>The ratio that a workload must reach, if any, and the one it aims for. For a size, less is better.</summary>
internal sealed record Target(string Group, string Workload, string Peer, double? Reach, double Aim, bool IsSize = false)
{
    public static readonly Target[] All =
    [
        new("keys", "read", "SQLite", 3, 10),
        new("keys", "read-past", "SQLite", 3, 5),
        new("keys", "scan", "SQLite", 3, 5),
        new("keys", "load", "SQLite", 1, 3),
        new("keys", "commit", "SQLite", 0.5, 1.5),
        new("keys", "disk", "SQLite", 3.5, 1.5, IsSize: true),
        new("keys", "commit-16", "SQLite", 2.5, 8),
        new("history", "deep-history", "no overwrites", 0.7, 1),
        new("history", "queue", "no removals", 0.7, 1),
        new("order", "insert", "appends", null, 1),
        new("order", "insert-size", "appends", null, 1, IsSize: true),
        new("sync", "catch-up", "signatures", 0.8, 1.6),
        new("graph", "graph-load", "SQLite", 0.5, 2),
        new("graph", "two-hop", "SQLite", 1.5, 5),
        new("graph", "two-hop-past", "SQLite", 1.5, 5),
        new("graph", "two-hop-cold", "SQLite", null, 1.5),
        new("graph", "two-hop-cold-past", "SQLite", null, 1.5),
        new("pipeline", "pipeline", "Varve's LINQ", 0.5, 0.9),
        new("graphql", "graphql", "dictionaries", 0.6, 0.9),
        new("growth", "memory", "a tenth", 1.5, 1, IsSize: true),
        new("growth", "load-tenfold", "a tenth", null, 1),
        new("growth", "scan-tenfold", "a tenth", null, 1),
    ];

    public static string Table(IEnumerable<Result> results) => string.Join('\n', results
        .Select(result => All.Single(target => target.Workload == result.Workload).Row(result))
        .Prepend($"{"Workload",-17} {"Varve",14} {"Peer",14} {"",-14} {"Ratio",6} {"Reach",6} {"Aim",5}"));

    private string Row(Result result) => string.Create(
        CultureInfo.InvariantCulture,
        $"{Workload,-17} {Figure(result.Varve),14} {Figure(result.Peer),14} {Peer,-14} {result.Ratio,6:0.00} {Reach,6} {Aim,5}  {(Reach is null ? "" : (IsSize ? result.Ratio <= Reach : result.Ratio >= Reach) ? "met" : "MISSED")}");

    private string Figure(double figure) => IsSize ? string.Create(CultureInfo.InvariantCulture, $"{figure / 1e6:#,0.#} MB") : string.Create(CultureInfo.InvariantCulture, $"{figure:N0}/s");
}
