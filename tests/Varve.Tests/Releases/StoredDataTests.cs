using System.IO.Compression;
using Varve.GraphQL;
using Varve.Graphs;
using Varve.Server.Nats;

namespace Varve.Tests;

/// <summary>Opens what releases have stored. An archive here is never changed: a new format adds one beside it.</summary>
public sealed class StoredDataTests : HubSandbox
{
    public static TheoryData<string> Archives => ["format-1.zip", "format-2.zip"];

    private DatabaseOptions Later => Options with { Clock = Clock };

    [Theory, MemberData(nameof(Archives))]
    public void A_stored_database_opens_whole_now_and_at_every_commit(string archive)
    {
        Unpack(archive);
        string expected = File.ReadAllText(PathOf("states.txt"));
        Clock.Advance(TimeSpan.FromDays(1));
        foreach (string file in new[] { "closed.varve", "crashed.varve" })
        {
            Database db = Open(file, Later with { Keys = [EncryptionKey.Parse(File.ReadAllText(PathOf("key.txt")))] });
            Assert.Equal(expected, States(db));
            Assert.Equal(Enum.GetValues<ContainerKind>(), db.Containers().Append(db.Root).Select(container => container.Kind).Distinct().Order());
            Assert.Equal(File.ReadAllBytes(PathOf("log.binlog")), LogOf(db).ToArray());
            db.Reindex();
            Assert.Equal(expected, States(db));
            db.Map("settings")["theme"] = "light";
            Assert.Equal(["light", "dark"], db.Map("settings").History("theme").Select(revision => (string)revision.Value));
            AssertSound(db);
        }
    }

    [Theory, InlineData("format-1.zip", HubKind.Embedded), InlineData("format-1.zip", HubKind.Nats)]
    public async Task A_stored_hub_keeps_its_accounts_grants_and_databases(string archive, HubKind kind)
    {
        Unpack(archive);
        if (kind == HubKind.Nats)
            await NatsHub.MoveAsync(PathOf("hub"), Cluster, Soon);
        Node node = await StartAsync(kind);
        string token = File.ReadAllText(PathOf("token.txt"));
        HubClient bo = Own(new HubClient(node.Url, token));

        Assert.Equal(["ana", "bo friends"], node.Hub.Users.Select(user => string.Join(' ', [user.Name, .. user.Groups])));
        Assert.Equal([Privilege.View, Privilege.Discover], Assert.Single(await bo.ListAsync(cancellation: Soon)).Privileges);
        Assert.Equal((200, """{"data":{"titles":["Low Water"]}}"""), await SendAsync("POST", $"{node.Url}db/ana/notes/graphql", token, """{"query":"{ titles }"}"""));
        Database copy = (await OpenSharedAsync(bo)).Database;
        Assert.Equal(("hello", "Film"), ((string)copy.Root["greeting"], Assert.Single(copy.Graph.Model!.Types).Type.Name));
        Assert.True(Open("viewer.varve").IsViewOnly);
    }

    /// <summary>A format that has no archive gets one, to be committed with it.</summary>
    [Fact]
    public async Task The_present_format_has_an_archive()
    {
        string name = $"format-{Storage.Meta.CurrentFormat}.zip", path = Path.Combine(Repository, "tests", "Varve.Tests", "Releases", name);
        if (!File.Exists(path))
            await WriteArchiveAsync(path);
        Assert.Contains(name, Archives.Select(row => row.Data));
    }

    private async Task WriteArchiveAsync(string path)
    {
        (var key, var random) = (EncryptionKey.Create(), new Random(1));
        (Database db, Database other) = (Open("closed.varve", Later with { Keys = [key] }), Open(options: Later with { Identity = "other" }));
        for (int i = 0; i < 140; i++)
        {
            Clock.Advance(TimeSpan.FromSeconds(5));
            RandomWrites.Make(i % 3 == 0 ? other : db, Clock, random);
            if (i % 20 == 0)
                db.ImportLog(LogOf(other));
        }

        db.Transact("Last", () =>
        {
            db.Map("settings")["theme"] = "dark";
            db.Root["values"] = Value.List(1.5, 12.50m, Guid.Empty, new byte[] { 1 }, DateTimeOffset.UnixEpoch.AddTicks(1), System.Numerics.BigInteger.Pow(2, 80), new Quantity(3, "kg"), new EnumValue("Colour", "Red"), Value.Null);
            db.Root[new string('k', 1000)] = new string('v', 10_000);
        });
        File.Copy(PathOf("closed.varve"), PathOf("crashed.varve"));
        FileWith("states.txt", States(db));
        FileWith("log.binlog", LogOf(db).ToArray());
        FileWith("key.txt", key.Export());
        db.Dispose();

        Node node = await StartAsync(HubKind.Embedded);
        (HubClient ana, Database notes, SyncLink link) = await PublishAsync(node);
        notes.Graph.Model = DataModel.Parse("ET.Film { title: String unique }");
        notes.Graph.Add(Types.ET["Film"], new() { ["title"] = "Low Water" });
        notes.Graph.GraphQLSchema = ApiSchema.Parse("""type Query { titles: [String] @resolve(pipeline: "db | now | all[ET.Film] | map[F.title]") }""");
        await link.WaitUntilSyncedAsync(Soon);
        FileWith("token.txt", await TokenAsync(node, "bo"));
        await node.Hub.AddToGroupAsync("bo", "friends");
        await Task.WhenAll(ana.GrantAsync("ana/notes", "group:friends", Privilege.View, Soon), ana.GrantAsync("ana/notes", "bo", Privilege.Discover, Soon));
        await (await OpenSharedAsync(await ClientAsync(node, "bo"), file: "viewer.varve")).DisposeAsync();
        node.Dispose();

        using ZipArchive zip = ZipFile.Open(path, ZipArchiveMode.Create);
        foreach (string file in Directory.GetFiles(Folder, "*", SearchOption.AllDirectories).Where(file => Path.GetExtension(file) is ".varve" or ".txt" or ".binlog"))
            zip.CreateEntryFromFile(file, Path.GetRelativePath(Folder, file), CompressionLevel.SmallestSize);
    }

    private static string States(Database db) => string.Join('\n', db.Log().Reverse().Select(commit =>
    {
        using var state = new MemoryStream();
        db.ExportState(state, commit.After);
        return $"{db.Uid} {commit.After} {commit.Identity} {commit.Comment}\n{System.Text.Encoding.UTF8.GetString(state.ToArray())}\n{string.Join('\n', RandomGraph.Describe(db.Graph.At(commit.After)))}";
    }));

    private void Unpack(string archive) => ZipFile.ExtractToDirectory(Path.Combine(Repository, "tests", "Varve.Tests", "Releases", archive), Folder);
}
