using System.Globalization;

namespace Varve.Tests;

public sealed class GrowthTests : Sandbox
{
    [Fact]
    public async Task A_small_file_takes_200_MB_while_eight_threads_scan_and_another_process_reads()
    {
        Database db = Open("grow.varve", Options with { MapHeadroom = 1 << 20 });
        KeyMap blobs = db.Map("blobs");
        Child other = Start(Child.Helper, "scan-until-told", db.Path!);
        other.ReadLine();
        using var stop = new CancellationTokenSource();
        Task[] scans = [.. Enumerable.Range(0, 8).Select(_ => Task.Factory.StartNew(Scan, TaskCreationOptions.LongRunning))];

        // The first commit alone is forty times the map.
        foreach (int[] batch in Enumerable.Range(0, 2000).Chunk(400))
            blobs.SetAll(batch.Select(i => KeyValuePair.Create((Key)i, (Value)Enumerable.Repeat((byte)i, 100_000).ToArray())));
        await stop.CancelAsync();
        await Task.WhenAll(scans);

        Assert.Equal(2000, int.Parse(other.Succeed(), CultureInfo.InvariantCulture));
        AssertSound(db);

        void Scan()
        {
            while (!stop.IsCancellationRequested)
            {
                Assert.Equal(0, blobs.Count(blob => blob.Value.Bytes.Span[^1] == (byte)(long)blob.Key ? true : throw new InvalidDataException()) % 400);
                Thread.Sleep(1);
            }
        }
    }

    [Fact]
    public void After_a_reading_process_is_killed_the_file_grows_as_if_it_had_never_been()
    {
        long control = SizeAfterWrites("control.varve", _ => { });
        long pinned = SizeAfterWrites("pinned.varve", path => Start(Child.Helper, "hold-a-read", path).ReadLine());
        long killed = SizeAfterWrites("killed.varve", path =>
        {
            Child reader = Start(Child.Helper, "hold-a-read", path);
            reader.ReadLine();
            reader.Kill();
        });

        Assert.InRange(pinned, 4 * control, long.MaxValue);
        Assert.InRange(killed, 0, control * 1.1);

        long SizeAfterWrites(string name, Action<string> meanwhile)
        {
            Database db = Open(name);
            db.Root["n"] = 0;
            meanwhile(db.Path!);
            for (int i = 0; i < 500; i++)
                db.Root["n"] = i;
            return new FileInfo(db.Path!).Length;
        }
    }

    [Fact]
    public async Task Holding_a_snapshot_through_100000_commits_adds_nothing_to_the_file()
    {
        long[] sizes = await Task.WhenAll(SizeAfterCommitsAsync("control.varve", hold: false), SizeAfterCommitsAsync("held.varve", hold: true));
        Assert.InRange(sizes[1], 0, sizes[0] * 1.05);

        async Task<long> SizeAfterCommitsAsync(string name, bool hold)
        {
            Database db = Open(name);
            db.Root.SetAll([new("a", -1), new("b", -1), new("c", -1)]);
            KeyMap? past = hold ? db.Root.At(db.Snapshot()) : null;
            using IEnumerator<KeyValuePair<Key, Value>>? halfRead = past?.GetEnumerator();
            halfRead?.MoveNext();
            foreach (int[] wave in Enumerable.Range(0, 100_000).Chunk(500))
                await Task.WhenAll(wave.Select(i => db.TransactAsync(() => db.Root["b"] = i, Cancellation)));

            Assert.Equal(100_001, db.Snapshot().Number);
            Assert.True(halfRead is null || (halfRead.MoveNext() && halfRead.Current.Value == -1));
            return new FileInfo(db.Path!).Length;
        }
    }
}
