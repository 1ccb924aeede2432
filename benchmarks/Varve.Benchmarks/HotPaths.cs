using BenchmarkDotNet.Attributes;

namespace Varve.Benchmarks;

/// <summary>Single operations on data that fits the cache, with what each allocates.</summary>
[MemoryDiagnoser, ShortRunJob]
public class HotPaths
{
    private readonly Film _arrival = new("Arrival", 2016, ["Amy Adams", "Jeremy Renner"]);

    private Run _run = null!;
    private Database _file = null!;
    private KeyMap _map = null!, _memory = null!;

    [GlobalSetup]
    public void Open()
    {
        _run = new Run(Directory.CreateTempSubdirectory("varve-benchmark-").FullName, 10_000, []);
        _file = _run.Open("hot");
        _map = KeyMap.Create(_file, Enumerable.Range(0, _run.Size).Select(i => KeyValuePair.Create((Key)$"key {i}", (Value)new byte[100])));
        _memory = Database.InMemory().Root;
    }

    [GlobalCleanup]
    public void Close()
    {
        _file.Dispose();
        Directory.Delete(_run.Folder, recursive: true);
    }

    [Benchmark]
    public Value Read() => _map["key 5000"];

    [Benchmark(OperationsPerInvoke = 10_000)]
    public int ScanRow() => _map.Count(_ => true);

    [Benchmark]
    public Snapshot TakeSnapshot() => _file.Snapshot();

    [Benchmark]
    public Value SignedCommitInMemory() => _memory["key"] = 1;

    [Benchmark]
    public Film RecordRoundTrip() => Value.From(_arrival).As<Film>();

    public sealed record Film(string Title, int Year, string[] Cast);
}
