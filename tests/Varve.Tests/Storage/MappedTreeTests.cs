using LightningDB;
using Varve.Storage;

namespace Varve.Tests;

public sealed class MappedTreeTests : Sandbox
{
    [Fact]
    public void Keys_order_as_their_bytes_do() => Seeds.Run(20, (random, _) =>
    {
        for (int i = 0; i < 2000; i++)
        {
            byte[] left = random.GetItems<byte>([0, 127, 128, 255], random.Next(70));
            byte[] right = [.. left[..random.Next(left.Length + 1)], .. random.GetItems<byte>([0, 127, 128, 255], random.OneIn(2) ? 0 : random.Next(40))];
            Assert.Equal(Math.Sign(left.AsSpan().SequenceCompareTo(right)), Math.Sign(KeyOrder.Compare(left, right)));
            Assert.Equal(Math.Sign(right.AsSpan().SequenceCompareTo(left)), Math.Sign(KeyOrder.Compare(right, left)));
        }
    });

    [Fact]
    public void Searching_in_place_finds_what_LMDB_finds_as_a_table_grows_and_shrinks() => Seeds.Run(6, (random, _) =>
    {
        using var scratch = new ScratchFile();
        var keys = new List<byte[]>();

        // From empty, through one leaf, to four levels and back.
        foreach (int size in new[] { 0, 1, 12, 300, 6000, 2500, 40, 0 })
        {
            scratch.Write(write =>
            {
                using LmdbCursor rows = write.OpenCursor(Table.Current);
                for (; keys.Count > size; keys.RemoveAt(keys.Count - 1))
                    rows.Delete(keys[^1]);
                for (; keys.Count < size; rows.Put(keys[^1], random.GetItems<byte>([1, 2, 3], random.Next(random.OneIn(20) ? 12_000 : 200))))
                    keys.Add(AnyKey(random));
            });

            ReadSlot slot = scratch.File.BeginShortRead();
            try
            {
                AssertSame(slot.Transaction!, keys, random);
            }
            finally
            {
                slot.Release();
            }
        }
    });

    [Fact]
    public void A_file_with_pages_larger_than_the_systems_is_read_and_written()
    {
        NativeLmdb.EnsureLoaded();
        using (var foreign = new LightningEnvironment(PathOf("large.varve"), new EnvironmentConfiguration { PageSize = Math.Min(4 * Environment.SystemPageSize, 32768) }))
            foreign.Open(EnvironmentOpenFlags.NoSubDir);

        using (Database db = Open("large.varve"))
            db.Root.SetAll(Enumerable.Range(0, 5000).Select(i => KeyValuePair.Create((Key)i, (Value)i)));

        Database again = Open("large.varve");
        Assert.Equal(Enumerable.Range(0, 5000), again.Root.Values.Select(value => (int)value));
        Assert.Equal(4321, (int)again.Root[4321]);
        Assert.True(again.Reads.Read(null, (reader, _) => reader.File!.Usage().PageSize) > Environment.SystemPageSize);
    }

    [Fact]
    public async Task A_read_sees_the_commit_that_its_number_names_however_it_is_held_up()
    {
        using var file = new LmdbFile(PathOf("raced.varve"), FileAccessMode.Create);
        Commit(isFirst: true);
        Task writing = Task.Factory.StartNew(() => Enumerable.Range(0, 1500).ToList().ForEach(_ => Commit()), TaskCreationOptions.LongRunning);

        // More readers than cores, so that the system often stops one as it begins.
        int[] wrong = await Task.WhenAll(Enumerable.Range(0, Environment.ProcessorCount + 2).Select(_ => Task.Factory.StartNew(CountWrong, TaskCreationOptions.LongRunning)));
        await writing;
        Assert.Equal(0, wrong.Sum());

        void Commit(bool isFirst = false) => file.Write(write =>
        {
            if (isFirst)
                write.OpenTable(Table.Current, create: true);
            using (LmdbCursor rows = write.OpenCursor(Table.Current))
                rows.Put([1], BitConverter.GetBytes(write.Id));
            write.Commit();
        });

        int CountWrong()
        {
            int count = 0;
            for (int i = 0; i < 2_000_000 && !writing.IsCompleted; i++)
            {
                ReadSlot slot = file.BeginShortRead();
                using (LmdbCursor rows = slot.Transaction!.OpenCursor(Table.Current))
                    count += rows.Seek([1]) && BitConverter.ToUInt64(rows.Value) == slot.Transaction.Id ? 0 : 1;
                slot.Release();
            }

            return count;
        }
    }

    [Theory]
    [InlineData(0, 4096, 0xAB)]
    [InlineData(PageLayout.LowerAt, 2, 0)]
    [InlineData(PageLayout.LowerAt, 2, 0xFE)]
    [InlineData(PageLayout.HeaderSize, 40, 0xFF)]
    [InlineData(1024, 3072, 0)]
    [InlineData(1024, 3072, 0x7F)]
    [InlineData(1024, 3072, 0xFE)]
    public void A_read_that_meets_an_overwritten_page_gives_an_error(int from, int length, byte filler)
    {
        using (Database db = Open("holed.varve"))
            db.Root.SetAll(Enumerable.Range(0, 2000).Select(i => KeyValuePair.Create((Key)i, (Value)$"value {i}.")));

        // The value lies once in the log and once in a leaf of the index.
        byte[] bytes = File.ReadAllBytes(PathOf("holed.varve"));
        int size = Environment.SystemPageSize;
        int leaf = Enumerable.Range(0, bytes.Length / size).Single(page => BitConverter.ToInt64(bytes, page * size) == page
            && bytes[(page * size) + PageLayout.KindAt] == PageLayout.Leaf && bytes.AsSpan(page * size, size).IndexOf("value 1000."u8) >= 0);
        bytes.AsSpan((leaf * size) + from, from + length == 4096 ? size - from : length).Fill(filler);
        File.WriteAllBytes(PathOf("holed.varve"), bytes);

        KeyMap root = Open("holed.varve").Root;
        Assert.Equal("value 0.", (string)root[0]);
        Assert.Equal(FileProblem.Damaged, Assert.Throws<DatabaseFileException>(() => Enumerable.Range(0, 2000).Count(key => root.ContainsKey(key))).Problem);
        Assert.Equal(FileProblem.Damaged, Assert.Throws<DatabaseFileException>(() => root.Values.Sum(value => ((string)value).Length)).Problem);
    }

    private static byte[] AnyKey(Random random) => random.GetItems<byte>([0, 1, 255], 1 + random.Next(random.OneIn(2) ? 400 : 30));

    private static void AssertSame(LmdbTransaction read, List<byte[]> keys, Random random)
    {
        using FileCursor ours = read.OpenForReading(Table.Current), theirs = read.OpenCursor(Table.Current);
        Assert.IsType<MappedCursor>(ours);
        for (int probe = 0; probe < 300; probe++)
        {
            // The first two walk the whole table.
            byte[] key = probe < 2 ? [] : keys.Count > 0 && random.OneIn(2) ? keys[random.Next(keys.Count)] : AnyKey(random);
            bool held = theirs.Seek(key) && theirs.Key.SequenceEqual(key), backward = probe % 2 == 0;
            Assert.Equal(held, read.TryGet(Table.Current, key, out ReadOnlySpan<byte> value));
            Assert.True(!held || value.SequenceEqual(theirs.Value));

            bool more = Same(cursor => backward ? cursor.SeekBefore(key) : cursor.Seek(key));
            for (int steps = probe < 2 ? int.MaxValue : random.Next(30); more && steps > 0; steps--)
                more = Same(cursor => cursor.Step(backward));

            // A seek near the last one starts from its leaf.
            if (more && theirs.Key.ToArray() is var near)
                Same(cursor => cursor.Seek([.. near, 0]));
        }

        bool Same(Func<FileCursor, bool> move)
        {
            bool found = move(theirs);
            Assert.Equal(found, move(ours));
            Assert.True(!found || (ours.Key.SequenceEqual(theirs.Key) && ours.Value.SequenceEqual(theirs.Value)));
            return found;
        }
    }
}
