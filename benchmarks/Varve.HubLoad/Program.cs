// Loads a running hub, and reports what that costs it. docs/hub.md gives the method and the figures.
using System.Diagnostics;
using Varve;

if (args is not [var address, var processId, .. var others] || !int.TryParse(processId, out int id) || Environment.GetEnvironmentVariable("VARVE_TOKEN") is not { } token)
{
    Console.Error.WriteLine("Usage: VARVE_TOKEN=… Varve.HubLoad HUB_URL HUB_PROCESS_ID [SECOND_NODE_URL]. It publishes 1,000 databases, so use a hub made for it.");
    return 2;
}

const int Databases = 1000, Pairs = 250, Commits = 1000, Writers = 16, Backlog = 20_000;
ThreadPool.SetMinThreads(32, 32);
using HubClient writing = new(new Uri(address), token), reading = new(new Uri(others is [var second] ? second : address), token);
Report("at the start");

var pairs = new List<(Database Writer, SyncLink Link, Database Reader)>();
for (int i = 0; i < Databases; i++)
{
    var database = Database.InMemory();
    database.Root["number"] = i;
    SyncLink link = await writing.PublishAsync(database, $"load-{i}");
    if (i >= Databases - Pairs)
        pairs.Add((database, link, (await reading.OpenAsync(database.Uid.ToString())).Database));
    else
        await link.DisposeAsync();
    if (i == 249 || i == Databases - Pairs - 1)
        Report($"{i + 1} databases, no links");
}

Report($"{Databases} databases, {2 * Pairs} links");

var delays = new List<double>();
for (int i = 0; i < Commits; i++)
{
    (Database writer, _, Database reader) = pairs[i % Pairs];
    var heard = new TaskCompletionSource<long>(TaskCreationOptions.RunContinuationsAsynchronously);
    using IDisposable watch = reader.Subscribe(_ => heard.TrySetResult(Stopwatch.GetTimestamp()));
    long start = Stopwatch.GetTimestamp();
    writer.Root["latest"] = i;
    delays.Add(Stopwatch.GetElapsedTime(start, await heard.Task).TotalMilliseconds);
}

delays.Sort();
Console.WriteLine($"commit to event: median {delays[Commits / 2]:0.0} ms, 99th percentile {delays[Commits * 99 / 100]:0.0} ms");

await RateAsync($"{Writers} writers that wait for each acknowledgement", Writers * 250, () => Task.WhenAll(pairs.Take(Writers).Select(pair => Task.Run(async () =>
{
    for (int i = 0; i < 250; i++)
    {
        pair.Writer.Root[i] = new string('x', 100);
        await pair.Link.WaitUntilSyncedAsync();
    }
}))));

using var offline = Database.InMemory();
for (int i = 0; i < Backlog; i++)
    offline.Root[i] = new string('x', 100);
await RateAsync("one client sending a backlog", Backlog, () => writing.PublishAsync(offline));
Report("at the end");
return 0;

void Report(string when)
{
    using var hub = Process.GetProcessById(id);
    Console.WriteLine($"{when}: {hub.WorkingSet64 >> 20} MB resident, {hub.HandleCount} handles, {hub.Threads.Count} threads");
}

static async Task RateAsync(string what, int commits, Func<Task> work)
{
    long start = Stopwatch.GetTimestamp();
    await work();
    Console.WriteLine($"{what}: {commits / Stopwatch.GetElapsedTime(start).TotalSeconds:N0} commits/s");
}
