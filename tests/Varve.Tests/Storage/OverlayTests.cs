using Varve.Storage;

namespace Varve.Tests;

public sealed class OverlayTests
{
    [Theory, InlineData(true), InlineData(false)]
    public void An_overlay_and_its_forks_read_as_sorted_dictionaries(bool overFile) => Seeds.Run(8, (random, _) =>
    {
        var model = new SortedDictionary<int, byte>();
        using ScratchFile? file = overFile ? new ScratchFile() : null;
        var beneath = new Overlay(coversFile: true);
        for (int i = 0; i < 3000 && overFile; i += 1 + random.Next(2))
            beneath.Put(Table.Current, KeyOf(i), ValueOf(model[i] = 1));
        file?.Write(write => beneath.WriteTo(write, Tables.All));
        using LmdbTransaction? read = file?.File.BeginLongRead();

        var rows = new Overlay(overFile);
        var earlier = new List<(Overlay, SortedDictionary<int, byte>)>();
        for (int round = 0; round < 60; round++)
        {
            // Runs of deletions make the dead ranges that later seeks skip, and later puts cut.
            (int from, int length, bool deleting) = (random.Next(3000), random.Next(400), random.OneIn(2));
            foreach (int key in Enumerable.Range(from, length).Where(_ => deleting || random.OneIn(2)))
            {
                model.Remove(key);
                if (deleting)
                    rows.Delete(Table.Current, KeyOf(key));
                else
                    rows.Put(Table.Current, KeyOf(key), ValueOf(model[key] = (byte)round));
            }

            AssertSame(model, new Reader(rows, read), random);
            earlier.Add((rows, new(model)));
            rows = rows.Fork();
        }

        earlier.ForEach(state => AssertSame(state.Item2, new Reader(state.Item1, read), random));
    });

    private static byte[] KeyOf(int number) => [1, (byte)(number >> 8), (byte)number];

    // Some are small enough to be packed in their node, and some are not.
    private static byte[] ValueOf(byte mark) => [.. Enumerable.Repeat(mark, 1 + (mark % 5 * 80))];

    private static void AssertSame(SortedDictionary<int, byte> model, Reader reader, Random random)
    {
        for (int probe = 0; probe < 20; probe++)
        {
            (int key, bool backward) = (random.Next(3400), random.OneIn(2));
            Assert.Equal(model.TryGetValue(key, out byte expected) ? ValueOf(expected) : [], reader.TryGet(Table.Current, KeyOf(key), out ReadOnlySpan<byte> value) ? value.ToArray() : []);

            byte[] prefix = KeyOf(key)[..random.Next(1, 3)];
            var found = new List<KeyValuePair<int, byte>>();
            using Cursor cursor = reader.Open(Table.Current, prefix);
            for (bool more = backward ? cursor.SeekBefore(KeyOf(key)) : cursor.Seek(KeyOf(key)); more && found.Count < 50; more = cursor.Next())
                found.Add(new((cursor.Key[1] << 8) | cursor.Key[2], cursor.Value[^1]));
            IEnumerable<KeyValuePair<int, byte>> range = model.Where(row => (prefix.Length == 1 || row.Key >> 8 == key >> 8) && row.Key < key == backward);
            Assert.True((backward ? range.Reverse() : range).Take(50).SequenceEqual(found));
        }
    }
}
