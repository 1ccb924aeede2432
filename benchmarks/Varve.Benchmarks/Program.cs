using System.Diagnostics;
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

// Each group has a process of its own, since code is compiled, and the collector tuned, for whatever ran first.
string[][] groups = [.. Target.All.Where(target => chosen.Length == 0 || chosen.Contains(target.Workload)).GroupBy(target => target.Group, target => target.Workload).Select(group => group.ToArray())];
Result[] results = [.. (groups is [var only] ? Measure(only) : groups.SelectMany(MeasureApart)).OrderBy(result => Array.FindIndex(Target.All, target => target.Workload == result.Workload))];
Console.WriteLine(args.Contains("--json") ? JsonSerializer.Serialize(results, JsonSerializerOptions.Web) : Target.Table(results));
return 0;

Result[] Measure(string[] workloads)
{
    DirectoryInfo folder = Directory.CreateTempSubdirectory("varve-benchmark-");
    try
    {
        var run = new Run(folder.FullName, args.Contains("--quick") ? 100_000 : 1_000_000, workloads);
        return [.. KeyValueWorkloads.Measure(run).Concat(HistoryWorkloads.Measure(run)).Concat(SyncWorkloads.Measure(run)).Concat(GraphWorkloads.Measure(run))
            .Concat(OrderWorkloads.Measure(run))
            .Concat(PipelineWorkloads.Measure(run)).Concat(GraphQLWorkloads.Measure(run)).Concat(GrowthWorkloads.Measure(run)).Where(result => run.Wants(result.Workload))];
    }
    finally
    {
        folder.Delete(recursive: true);
    }
}

Result[] MeasureApart(string[] workloads)
{
    string program = Path.Combine(AppContext.BaseDirectory, "Varve.Benchmarks");
    using Process child = Process.Start(new ProcessStartInfo(program, ["--json", .. args.Intersect(["--quick"]), .. workloads]) { RedirectStandardOutput = true })!;
    string json = child.StandardOutput.ReadToEnd();
    child.WaitForExit();
    return child.ExitCode == 0 ? JsonSerializer.Deserialize<Result[]>(json, JsonSerializerOptions.Web)! : throw new InvalidOperationException($"{workloads[0]} failed.");
}
