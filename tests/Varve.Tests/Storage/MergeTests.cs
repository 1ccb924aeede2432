using System.Text.Json;
using System.Text.RegularExpressions;

namespace Varve.Tests;

public sealed partial class MergeTests : Sandbox
{
    public static TheoryData<string> Recordings => ["tour", "three-writers-1", "three-writers-2", "move-and-remove"];

    [Theory, MemberData(nameof(Recordings))]
    public void The_plain_model_reads_what_Gink_read(string name)
    {
        List<byte[]> bundles = PlainModel.BundlesIn(File.ReadAllBytes(Recording(name + ".binlog")));
        foreach ((long time, List<string> recorded) in Moments(name))
            State.AssertEqual(recorded, PlainModel.StateOf(bundles, time));
    }

    [Theory, MemberData(nameof(Recordings))]
    public void A_history_written_by_Gink_reads_as_recorded_in_any_order_of_arrival(string name)
    {
        List<(long, List<string>)> moments = Moments(name);
        List<byte[]>[] chains = [.. PlainModel.BundlesIn(File.ReadAllBytes(Recording(name + ".binlog"))).GroupBy(bundle => PlainModel.Parse(bundle).Medallion).Select(chain => chain.ToList())];
        Seeds.Run(12, (random, seed) =>
        {
            // Whole chains one after another are the extreme cases.
            random.Shuffle(chains);
            using Database db = Open(seed % 4 == 0 ? Backing.File : Backing.Memory);
            db.ImportLog(ForeignChain.Binlog(seed <= 6 ? chains.SelectMany(chain => chain) : random.Interleave(chains)));
            foreach ((long time, List<string> recorded) in moments)
                State.AssertEqual(recorded, State.Of(db, new Timestamp(time)));
            State.AssertEqual(moments[^1].Item2, State.Of(db));
            AssertSound(db);
        });
    }

    [Fact]
    public void An_encrypted_bundle_is_kept_and_forwarded_without_its_key()
    {
        byte[] log = File.ReadAllBytes(Recording("encrypted.binlog"));
        Database db = Open();
        db.ImportLog(new MemoryStream(log));

        Assert.Equal(["open"], db.Root.Keys);
        Assert.Equal(PlainModel.BundlesIn(log), BundlesOf(db));
    }

    [Fact]
    public void Any_history_in_any_order_matches_the_plain_model_at_every_snapshot_and_time() => Seeds.Run(300, (random, seed) =>
    {
        List<byte[]> bundles = random.Interleave(new RandomHistory(random).Chains.Select(chain => chain.Bundles));
        var clock = new TestClock(RandomHistory.First);
        using Database db = Open(seed % 10 == 0 ? Backing.File : Backing.Memory, Options with { Clock = clock });
        var snapshots = new List<(Snapshot Snapshot, List<string> Expected)>();
        for (int arrived = 1; arrived <= bundles.Count; arrived++)
        {
            clock.Now = new Timestamp(random.NextInt64(RandomHistory.First, RandomHistory.Last));
            db.ImportLog(ForeignChain.Binlog(bundles[arrived - 1]));
            if (random.OneIn(8))
                db.Reindex();
            snapshots.Add((db.Snapshot(), PlainModel.StateOf(bundles.Take(arrived), db.Snapshot().Time.Microseconds)));
            AssertReads(snapshots[^1].Expected, db, Moment.Now);
        }

        foreach ((Snapshot snapshot, List<string> expected) in snapshots)
            AssertReads(expected, db, snapshot);
        for (long time = RandomHistory.First; time <= RandomHistory.Last; time += random.Next(1, 4))
            AssertReads(PlainModel.StateOf(bundles, time), db, new Timestamp(time));
        AssertSound(db);
    });

    [Fact]
    public void A_diff_of_any_two_moments_names_exactly_the_entries_that_differ() => Seeds.Run(150, (random, _) =>
    {
        using Database db = Open();
        db.ImportLog(ForeignChain.Binlog(random.Interleave(new RandomHistory(random).Chains.Select(chain => chain.Bundles))));
        for (int i = 0; i < 10; i++)
        {
            (Moment from, Moment to) = (SomeMoment(random, db), SomeMoment(random, db));
            ILookup<Container, Difference> found = db.Diff(from, to).ToLookup(difference => difference.Container);
            foreach (Container container in db.Containers().Where(container => container.Kind is not (ContainerKind.Vertex or ContainerKind.Accumulator)))
            {
                (List<string> before, List<string> after) = (Entries(container.At(from)), Entries(container.At(to)));
                List<string> patched = [.. before];
                foreach (Difference difference in found[container].Where(difference => difference.Kind != DifferenceKind.Moved))
                {
                    string about = container.Kind.IsOrdered() ? $"{difference.Ends}" : $"{difference.Subject}";
                    if (difference.Kind != DifferenceKind.Added)
                        Assert.True(patched.Remove($"{about} {difference.Before?.ToJson()}"), $"{difference}");
                    if (difference.Kind != DifferenceKind.Removed)
                        patched.Add($"{about} {difference.After?.ToJson()}");
                }

                Assert.Equal(after.Order(), patched.Order());
                Assert.True(found[container].Any() || before.SequenceEqual(after), $"{container} changed order unreported.");
            }
        }

        static List<string> Entries(Container container) =>
        [
            .. container.Database.Reads.Entries(container.Binding.Past, container.Binding.Id, null).Select(entry =>
                $"{(container is Verb ? $"{entry.Ends}" : container is Sequence ? "" : $"{entry.Subject}")} {entry.Value?.ToJson()}"),
        ];
    });

    [Fact]
    public void A_reset_of_any_history_restores_what_the_plain_model_reads_and_can_be_undone() => Seeds.Run(200, (random, _) =>
    {
        List<byte[]> bundles = random.Interleave(new RandomHistory(random).Chains.Select(chain => chain.Bundles));
        using Database db = Open();
        db.ImportLog(ForeignChain.Binlog(bundles));
        (Snapshot before, List<string> original) = (db.Snapshot(), State.Of(db));
        long time = random.NextInt64(RandomHistory.First, RandomHistory.Last);

        db.Reset(new Timestamp(time));
        State.AssertEqual(Comparable(new PlainModel(bundles, time).Read(TestClock.Start)), Comparable(State.Of(db)));
        Snapshot after = db.Snapshot();
        db.Reset(new Timestamp(time));
        Assert.Equal(after, db.Snapshot());

        db.Reset(before);
        State.AssertEqual(Comparable(original), Comparable(State.Of(db)));
        State.AssertEqual(PlainModel.StateOf(BundlesOf(db), db.Snapshot().Time.Microseconds), State.Of(db));
        AssertSound(db);

        // A restored edge has a new address, with its properties written again; another writer's own containers cannot be reset.
        static IEnumerable<string> Comparable(List<string> lines) => lines
            .Where(line => !line.Contains("FFFFFFFFFFFFF-00000000001-00000001:", StringComparison.Ordinal) && !line.Contains($"subject=\"{TestClock.Start >> 4:X12}", StringComparison.Ordinal))
            .Select(line => EdgeId().Replace(line, ""));
    });

    private static Moment SomeMoment(Random random, Database db) => random.Next(5) switch
    {
        0 => Moment.Now,
        < 3 => Moment.Back(random.Next(db.Log().Count() + 1)),
        _ => new Timestamp(random.NextInt64(RandomHistory.First, RandomHistory.Last)),
    };

    // Each way of reading must agree with the scan that the export makes.
    private static void AssertReads(List<string> expected, Database db, Moment moment)
    {
        State.AssertEqual(expected, State.Of(db, moment));
        foreach (Container container in db.Containers(moment))
        {
            int lines = expected.Count(line => line.StartsWith($"{container}:", StringComparison.Ordinal));
            Assert.Equal(container is Vertex { Binding.Id.IsGlobal: true } ? 1 - lines : lines, container.Count);
            if (container is KeyMap map)
                Assert.All<Key>([7, "7", new byte[] { 0, 255 }, .. map.Keys], key => Assert.Equal(map.Where(entry => entry.Key == key).Select(entry => entry.Value), map.TryGetValue(key, out Value value) ? [value] : []));
            if (container is Sequence sequence)
                Assert.Equal(sequence.AsEnumerable().Select(item => item), Enumerable.Range(0, sequence.Count).Reverse().Select(i => sequence[i]).Reverse());
            if (container is Property property)
                Assert.All<Value>([0, 1, 2, .. property.Values], value => Assert.Equal(property.Where(entry => entry.Value == value).Select(entry => entry.Key), property.SubjectsWith(value)));
            if (container is not Verb verb)
                continue;
            foreach (Muid end in db.Containers().Select(other => other.Id).Concat(verb.Select(edge => edge.Source)).Distinct())
            {
                Assert.Equal(verb.Where(edge => edge.Source == end), verb.From(end));
                Assert.Equal(verb.Where(edge => edge.Target == end), verb.To(end));
            }
        }
    }

    private static List<(long, List<string>)> Moments(string name) =>
    [
        .. JsonElement.Parse(File.ReadAllBytes(Recording(name + ".json"))).EnumerateArray()
            .Select(moment => (moment.GetProperty("asOf").GetInt64(), State.Of(moment.GetProperty("containers")))),
    ];

    [GeneratedRegex("id=\"[^\"]*\" ")]
    private static partial Regex EdgeId();
}
