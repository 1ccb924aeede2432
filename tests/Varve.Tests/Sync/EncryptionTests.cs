using System.Text.Json;

namespace Varve.Tests;

public sealed class EncryptionTests : Sandbox
{
    private static readonly EncryptionKey Key = new(PlainModel.Secret);

    private DatabaseOptions WithKey => Options with { Keys = [Key] };

    [Theory, InlineData(true), InlineData(false)]
    public void The_encrypted_recording_reads_as_recorded_whether_the_key_comes_before_or_after(bool keyFirst)
    {
        Assert.Equal(3765189444884915UL, Key.Id);
        using (Database first = Open("a.varve", keyFirst ? WithKey : Options))
            first.ImportLog(new MemoryStream(File.ReadAllBytes(Recording("encrypted.binlog"))));

        Database db = Open("a.varve", WithKey);
        foreach (JsonElement moment in JsonElement.Parse(File.ReadAllBytes(Recording("encrypted.json"))).EnumerateArray())
            State.AssertEqual(State.Of(moment.GetProperty("containers")), State.Of(db, new Timestamp(moment.GetProperty("asOf").GetInt64())));
        Assert.Equal("hidden", (string)db.Root["secret"]);
        AssertSound(db);
    }

    [Fact]
    public void A_relay_without_the_key_passes_everything_on_and_holds_no_clear_text()
    {
        (Database writer, Database relay, Database reader) = (Open(options: WithKey), Open("relay.varve"), Open(options: WithKey));
        writer.Transact("in the clear", () => writer.Map("confidential")["classified"] = "top secret");
        Line.Sync(writer, relay);
        Line.Sync(reader, relay);

        Assert.Equal("top secret", (string)reader.Map("confidential")["classified"]);
        Assert.Empty(relay.Containers());
        Assert.Equal([("in the clear", true, 0)], relay.Log().Select(commit => (commit.Comment, commit.IsEncrypted, commit.ChangeCount)));
        relay.Dispose();
        foreach (byte[] bytes in new[] { File.ReadAllBytes(PathOf("relay.varve")), LogOf(writer).ToArray() })
            Assert.All(["confidential", "classified", "top secret"], word => Assert.DoesNotContain(word, System.Text.Encoding.Latin1.GetString(bytes), StringComparison.Ordinal));
    }

    [Fact]
    public void A_key_that_comes_later_is_a_new_commit_and_leaves_snapshots_as_they_were()
    {
        Database writer = Open(options: WithKey), keyless = Open("a.varve");
        writer.Sequence("s").AddRange([1, 2]);
        writer.Sequence("s").Move(0, 1);
        Line.Sync(keyless, writer);
        Snapshot blind = keyless.Snapshot();

        Database db = Open("a.varve", WithKey);
        Assert.Equal<Value>([2, 1], db.Sequence("s"));
        Assert.Equal((3, "tester"), (db.Diff(blind).Count(), db.Sequence("s").Blame().First().Commit.Identity));
        Assert.Equal(3, db.Diff(new Timestamp(0)).Count());

        // The other handle has no key, and still stores, reindexes and verifies.
        writer.Root["later"] = 1;
        Line.Sync(keyless, writer);
        Assert.True(SpinWait.SpinUntil(() => db.Root.ContainsKey("later"), Patience));
        keyless.Reindex();
        Assert.All([db, keyless], AssertSound);
        Assert.Empty(db.Root.At(blind));
        State.AssertEqual(State.Of(writer), State.Of(db));
        Assert.Equal(BundlesOf(writer), BundlesOf(db));
    }

    [Fact]
    public void The_file_holds_no_key_and_refuses_a_write_that_would_travel_in_the_clear()
    {
        var key = EncryptionKey.Create();
        using (Database db = Open("a.varve", Options with { Keys = [key] }))
            db.Root["k"] = 1;
        Assert.Equal(-1, File.ReadAllBytes(PathOf("a.varve")).AsSpan().IndexOf(Convert.FromHexString(key.Export())));

        Database forgetful = Open("a.varve");
        Assert.Contains("Open it with its key", Assert.Throws<VarveException>(() => forgetful.Root["k"] = 2).Message);
        Assert.Equal(1, (int)forgetful.Root["k"]);
    }

    [Fact]
    public void The_first_key_encrypts_and_any_decrypts()
    {
        var next = EncryptionKey.Create();
        (Database old, Database rotated) = (Open(options: WithKey), Open(options: Options with { Keys = [next, Key] }));
        old.Root["old"] = rotated.Root["new"] = 1;
        Exchange(old, rotated);

        Assert.Equal(["old"], old.Root.Keys);
        Assert.Equal(["new", "old"], rotated.Root.Keys);
    }

    [Fact]
    public void A_box_that_does_not_open_is_kept_and_ignored()
    {
        var chain = new ForeignChain(9, TestClock.Start - 10);
        Proto.BundleMessage bundle = chain.Header(TestClock.Start - 9);
        (bundle.KeyId, bundle.Encrypted) = (Key.Id, Google.Protobuf.ByteString.CopyFrom(new byte[80]));
        Database db = Open(options: WithKey);

        Assert.Equal(1, db.ImportLog(ForeignChain.Binlog(chain.Bundles[0], chain.Sign(Google.Protobuf.MessageExtensions.ToByteArray(bundle)))));
        Assert.Empty(db.Containers());
        AssertSound(db);
    }
}
