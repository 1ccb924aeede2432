using System.Text.Json;
using BenchmarkDotNet.Running;
using Varve.Benchmarks;

if (args is ["--hot-paths", .. var rest])
{
    BenchmarkSwitcher.FromTypes([typeof(HotPaths)]).Run(rest is [] ? ["--filter", "*", "--inProcess"] : rest);
    return 0;
}

string[] chosen = [.. args.Where(argument => argument is not ("--quick" or "--json"))];
if (chosen.Except(Target.All.Select(target => target.Workload)).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"There is no workload or option '{unknown}'. Usage: [--quick] [--json] [WORKLOAD...], or --hot-paths.");
    return 2;
}

DirectoryInfo folder = Directory.CreateTempSubdirectory("varve-benchmark-");
try
{
    var run = new Run(folder.FullName, args.Contains("--quick") ? 100_000 : 1_000_000, chosen);
    Result[] results =
    [
        .. KeyValueWorkloads.Measure(run).Concat(HistoryWorkloads.Measure(run)).Concat(SyncWorkloads.Measure(run)).Concat(GraphWorkloads.Measure(run))
            .Where(result => run.Wants(result.Workload)).OrderBy(result => Array.FindIndex(Target.All, target => target.Workload == result.Workload)),
    ];
    Console.WriteLine(args.Contains("--json") ? JsonSerializer.Serialize(results, JsonSerializerOptions.Web) : Target.Table(results));
    return 0;
}
finally
{
    folder.Delete(recursive: true);
}
