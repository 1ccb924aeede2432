using Google.Protobuf;
using NSec.Cryptography;
using Varve.Bundles;
using Varve.Tests.Proto;

namespace Varve.Tests;

public sealed class BundleTests : Sandbox
{
    private const long Then = TestClock.Start - 1000;

    [Fact]
    public void A_commit_is_a_signed_bundle_that_links_to_the_one_before()
    {
        Database db = Open();
        db.Transact("first", () => db.Root["a"] = 1);
        db.Root["b"] = 2;

        List<byte[]> bundles = BundlesOf(db);
        BundleMessage[] chain = [.. bundles.Select(PlainModel.Parse)];
        var key = PublicKey.Import(SignatureAlgorithm.Ed25519, chain[0].VerifyKey.Span, KeyBlobFormat.RawPublicKey);

        Assert.Equal([("tester", "", 0), ("", "first", 1), ("", "", 1)], chain.Select(bundle => (bundle.Identity, bundle.Comment, bundle.Changes.Count)));
        Assert.Equal([TestClock.Start - 1, TestClock.Start, TestClock.Start + 1], chain.Select(bundle => (long)bundle.Timestamp));
        Assert.InRange(chain[0].Medallion, (1UL << 40) + 1, (1UL << 41) - 1);
        Assert.All(bundles, bundle => Assert.True(SignatureAlgorithm.Ed25519.Verify(key, bundle.AsSpan(64), bundle.AsSpan(0, 64))));
        Assert.All([1, 2], i => Assert.Equal(
            (chain[0].Timestamp, chain[i - 1].Timestamp, ByteString.CopyFrom(HashAlgorithm.Blake2b_256.Hash(bundles[i - 1]))),
            (chain[i].ChainStart, chain[i].Previous, chain[i].PriorHash)));
    }

    [Fact]
    public void A_subjects_address_is_written_in_full_as_Gink_needs()
    {
        Database db = Open();
        Vertex member = db.Transact(() => Vertex.Create(db) is var vertex && db.Global<Group>().Add(vertex) && db.Global<PairSet>().Add(new Pair(vertex, vertex)) ? vertex : null!);
        ChangeMessage[] changes = [.. PlainModel.Parse(BundlesOf(db)[^1]).Changes];
        Assert.All([changes[1].Entry.Describing, changes[2].Entry.Pair.Left, changes[2].Entry.Pair.Right], address => Assert.Equal(ForeignChain.Address(member), address));
    }

    // docs/format.md lists the same vectors, which were worked out from its recipe by a separate program.
    [Fact]
    public void Derived_addresses_never_change()
    {
        Muid root = Muid.Global(ContainerKind.KeyMap);
        Assert.Equal("04F269878F36E-F0BCCDFB8D3-186A0084", DerivedAddress.Of(ContainerKind.KeyMap, root, "settings").Address.ToString());
        Assert.Equal("006FFBEE6153F-67AFC84F2F4-02519D62", DerivedAddress.Of(ContainerKind.Sequence, root, 7).Address.ToString());
        Assert.Equal("0144D04C8F7BC-4815994D883-3E6618E4", DerivedAddress.Of(ContainerKind.KeyMap, root, "settings", Muid.Parse("66305E1C435B8-176E473A4B0-00000001")).Address.ToString());
    }

    [Fact]
    public void A_bundle_that_fails_a_check_is_refused_by_name_and_takes_its_whole_import_with_it()
    {
        var chain = new ForeignChain(9, Then);
        byte[] first = chain.Add(Then + 1, ForeignChain.SetInRoot("a", "1"));
        BundleMessage rival = chain.Header(Then + 3), unlinked = chain.Header(Then + 3);
        unlinked.PriorHash = ByteString.CopyFrom(new byte[32]);
        byte[] second = chain.Add(Then + 2, ForeignChain.SetInRoot("b", "2"));
        byte[] future = chain.Add(Clock.In(TimeSpan.FromMinutes(11)).Microseconds, ForeignChain.SetInRoot("c", "3"));

        AssertRefused(SyncProblemKind.BadSignature, first, [.. second[..^1], (byte)'3']);
        AssertRefused(SyncProblemKind.BadSignature, new ForeignChain(10, Then).Sign(first[64..]));
        AssertRefused(SyncProblemKind.Gap, second);
        AssertRefused(SyncProblemKind.BrokenLink, first, chain.Sign(unlinked.ToByteArray()));
        AssertRefused(SyncProblemKind.Fork, first, second, chain.Sign(rival.ToByteArray()));
        AssertRefused(SyncProblemKind.Malformed, first, chain.Sign([0xFF, 0xFF]));
        AssertRefused(SyncProblemKind.FromTheFuture, first, second, future);

        Clock.Advance(TimeSpan.FromMinutes(2));
        Assert.Equal(3, Open().ImportLog(ForeignChain.Binlog(chain.Bundles)));

        void AssertRefused(SyncProblemKind reason, params byte[][] bundles)
        {
            Database db = Open();
            Assert.Equal(reason, Assert.Throws<BundleRefusedException>(() => db.ImportLog(ForeignChain.Binlog([chain.Bundles[0], .. bundles]))).Kind);
            Assert.Equal(Binlog.Magic, LogOf(db).ToArray());
        }
    }

    [Fact]
    public void A_change_that_cannot_be_understood_is_kept_forwarded_and_ignored()
    {
        var chain = new ForeignChain(9, Then);
        ChangeMessage tooDeep = ForeignChain.SetInRoot("deep", ""), noNumber = ForeignChain.SetInRoot("number", "");
        for (int i = 0; i <= Limits.Nesting; i++)
            tooDeep.Entry.Value = new ValueMessage { Tuple = new TupleMessage { Values = { tooDeep.Entry.Value } } };
        noNumber.Entry.Value = new ValueMessage { Integer = "12x" };
        BundleMessage bundle = chain.Header(Then + 1);
        bundle.Changes.AddRange([tooDeep, noNumber, ForeignChain.SetInRoot("plain", "yes")]);
        chain.Bundles.Add(chain.Sign([.. bundle.ToByteArray(), 0x12, 2, 0xFF, 0xFF, 0xF8, 0x07, 1]));

        Database db = Open();
        db.ImportLog(ForeignChain.Binlog(chain.Bundles));

        Assert.Equal(["plain"], db.Root.Keys);
        Assert.Equal(ForeignChain.Binlog(chain.Bundles).ToArray(), LogOf(db).ToArray());
    }

    [Fact]
    public void Mutated_changes_under_a_good_signature_are_stored_and_never_break_a_read()
    {
        byte[][] samples = [.. PlainModel.BundlesIn(File.ReadAllBytes(Recording("tour.binlog"))).SelectMany(bundle => PlainModel.Parse(bundle).Changes).Select(change => change.ToByteArray())];
        Seeds.Run(60, (random, _) =>
        {
            var chain = new ForeignChain(9, Then);
            for (int i = 1; i <= 10; i++)
            {
                var changes = new LogFileMessage { Bundles = { Enumerable.Range(0, 30).Select(_ => ByteString.CopyFrom(random.Mutate(random.Pick(samples)))) } };
                chain.Bundles.Add(chain.Sign([.. chain.Header(Then + i).ToByteArray(), .. changes.Bundles.SelectMany(AsChangeField)]));
            }

            using Database db = Database.InMemory(Options);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Equal(10, db.ImportLog(ForeignChain.Binlog(chain.Bundles)));
            Assert.NotEmpty(State.Of(db));
            Assert.NotEmpty(db.Diff(Moment.Back(10)).Select(difference => difference.ToString()).ToList());
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 32 << 20);
            db.Reset(Moment.Back(5));
            AssertSound(db);
        });

        static byte[] AsChangeField(ByteString change) => [0x12, .. new LogFileMessage { Bundles = { change } }.ToByteArray()[1..]];
    }

    [Fact]
    public void A_mutated_binlog_is_refused_whole_or_gives_only_what_was_signed()
    {
        byte[] log = File.ReadAllBytes(Recording("move-and-remove.binlog"));
        List<byte[]> signed = PlainModel.BundlesIn(log);
        Seeds.Run(3000, (random, _) =>
        {
            using Database db = Database.InMemory(Options);
            byte[] mutated = random.OneIn(5) ? log[..random.Next(log.Length)] : random.Mutate(log);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => db.ImportLog(new MemoryStream(mutated)));

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
            Assert.True(error is null or InvalidInputException or BundleRefusedException, error?.ToString());
            Assert.All(BundlesOf(db), bundle => Assert.True(error is null && signed.Any(bundle.SequenceEqual)));
        });
    }
}
