using System.IO.Compression;
using Varve.Server;

namespace Varve.Tests;

public sealed class LostFileTests : HubSandbox
{
    private readonly HeardLog _log = new();

    public static TheoryData<string, string> Losses => new()
    {
        { "removed", "is missing" },
        { "emptied", "is empty" },
        { "overwritten", "is not a Varve database" },
        { "cut short", "is damaged" },
        { "swapped", "holds another database" },
    };

    private string Hub => PathOf("hub");

    private string Accounts => PathOf("hub/accounts.varve");

    [Theory, MemberData(nameof(Losses))]
    public async Task A_lost_database_is_refused_and_logged_until_it_is_started_afresh(string loss, string said)
    {
        Node node = await ServeAsync();
        (_, Database notes, SyncLink link) = await PublishAsync(node);
        await link.DisposeAsync();
        await (await PublishAsync(node, "other")).Link.DisposeAsync();
        string file = FileOf(node);
        node.Dispose();
        byte[]? left = Lose(file, loss);

        node = await ServeAsync();
        Assert.Equal((503, 200), (await StatusAsync(node), await StatusAsync(node, "other")));
        Assert.Contains($"'{file}', {said}", $"{_log}");
        Assert.Contains($"varve hub start-afresh {Hub} ana/{notes.Uid}", $"{_log}");
        HubClient ana = await ClientAsync(node, "ana");
        await ana.RegisterAsync(notes, "notes", force: false, Soon);
        link = ana.Connect(notes, "ana/notes");
        await UntilAsync(() => link.Status.Problems.Any(problem => problem.Message.Contains("Its operator must restore it")));
        Assert.Equal(left, File.Exists(file) ? File.ReadAllBytes(file) : null);

        Assert.Contains("is in order", Run("hub", "start-afresh", Hub, "ana/other").Errors);
        Assert.Equal(0, Run("hub", "start-afresh", Hub, "ana/notes").Status);
        await link.DisposeAsync();
        await ana.Connect(notes, "ana/notes").WaitUntilSyncedAsync(Soon);
        Assert.Equal(BundlesOf(notes), BundlesOf((await OpenSharedAsync(ana)).Database));
        Assert.Equal(left, Directory.GetFiles(PathOf("hub/databases"), "*.set-aside-*").Select(File.ReadAllBytes).SingleOrDefault());
    }

    [Fact]
    public async Task A_file_lost_while_its_database_was_closed_is_refused_and_a_restored_one_is_served()
    {
        Node node = await ServeAsync(idle: 0);
        (HubClient ana, Database notes, SyncLink link) = await PublishAsync(node);
        await link.DisposeAsync();
        await UntilAsync(() => node.Hub.Replicas.OpenCount == 0);
        Lose(FileOf(node), "removed");
        await UntilRefusedAsync(node);

        using (Database replica = await SyncedCopyAsync(notes))
            replica.Backup(FileOf(node));
        Assert.Equal("hello", (await OpenSharedAsync(ana)).Database.Root["greeting"]);
    }

    [Theory, InlineData("removed"), InlineData("swapped")]
    public async Task A_file_lost_while_open_takes_no_more_commits_and_what_it_held_is_saved(string loss)
    {
        Node node = await ServeAsync();
        (HubClient ana, Database notes, SyncLink link) = await PublishAsync(node);
        string file = FileOf(node);
        TakeAway(file, loss);

        notes.Root["later"] = 1;
        Task synced = link.WaitUntilSyncedAsync(Soon);
        await UntilAsync(() => $"{_log}".Contains("is saved in"));
        Assert.False(synced.IsCompleted);
        await link.DisposeAsync();
        await UntilRefusedAsync(node);

        File.Move(Assert.Single(Directory.GetFiles(PathOf("hub/databases"), "*.rescued-*")), file, overwrite: true);
        Assert.Equal(["greeting"], (await OpenSharedAsync(ana)).Database.Root.Keys.Select(key => $"{key}"));
    }

    [Fact]
    public async Task A_database_that_was_never_opened_is_not_missing()
    {
        Node node = await ServeAsync();
        await (await ClientAsync(node, "ana")).RegisterAsync(Open(), "notes", force: false, Soon);
        await (await PublishAsync(node, "other")).Link.DisposeAsync();
        node.Dispose();

        Assert.Equal(200, await StatusAsync(await ServeAsync()));
        Assert.DoesNotContain("Error", $"{_log}");
    }

    [Theory, InlineData("file"), InlineData("folder")]
    public async Task A_hub_of_the_first_release_refuses_what_it_lost_before_the_upgrade(string lost)
    {
        UnpackFirstRelease();
        File.Delete(Assert.Single(Directory.GetFiles(PathOf("hub/databases"), "*.varve")));
        if (lost == "folder")
            Directory.Delete(PathOf("hub/databases"), recursive: true);

        Node node = await ServeAsync();
        Assert.Contains("is missing", $"{_log}");
        string token = File.ReadAllText(PathOf("token.txt"));
        Assert.Equal(503, (await SendAsync("GET", $"{node.Url}db/ana/notes?api=state", token)).Status);
        node.Dispose();
        Assert.Contains("Nothing was moved", Run("hub", "move", Hub, "--nats", Nats.Url).Errors);
    }

    [Fact]
    public void A_file_is_known_to_be_replaced_even_by_a_copy_with_its_times()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux says where an open file is.");
        string path = PathOf("held"), copy = PathOf("copy");
        Array.ForEach([path, copy], file => File.WriteAllText(file, "same"));
        Array.ForEach([path, copy], file => File.SetLastWriteTimeUtc(file, DateTime.UnixEpoch));
        using var held = new HeldFile(path);
        Assert.False(held.IsGone);

        File.Move(copy, path, overwrite: true);
        Assert.True(held.IsGone);
    }

    [Fact]
    public async Task Files_that_were_never_noted_are_told_by_their_traces_or_else_left_to_their_owner()
    {
        Node node = await ServeAsync();
        HubClient ana = await ClientAsync(node, "ana");
        Database unclear = Open();
        await ana.RegisterAsync(unclear, "unclear", force: false, Soon);
        (_, Database notes, SyncLink link) = await PublishAsync(node);
        await link.DisposeAsync();
        await (await PublishAsync(node, "other")).Link.DisposeAsync();
        await ana.RegisterAsync(Open(), "last", force: false, Soon);
        string file = FileOf(node);
        DateTime beforeLast = node.Hub.Registry.Tagged("ana", "other")!.Published.UtcDateTime;
        node.Dispose();
        using (Database accounts = Open("hub/accounts.varve"))
        {
            foreach (Key key in accounts.Root.Keys.Where(key => $"{key}".StartsWith("file/", StringComparison.Ordinal)).ToList())
                accounts.Root.Remove(key);
        }

        File.Delete(file);
        Directory.SetLastWriteTimeUtc(PathOf("hub/databases"), beforeLast);

        node = await ServeAsync();
        Assert.Equal((503, 503, 200), (await StatusAsync(node), await StatusAsync(node, "unclear"), await StatusAsync(node, "last")));
        ana = await ClientAsync(node, "ana");
        await ana.RegisterAsync(unclear, null, force: false, Soon);
        await ana.RegisterAsync(notes, null, force: false, Soon);
        Assert.Equal((503, 200), (await StatusAsync(node), await StatusAsync(node, "unclear")));
    }

    [Theory, MemberData(nameof(Losses))]
    public async Task Lost_accounts_stop_every_command_until_they_are_started_afresh(string loss, string said)
    {
        Node node = await ServeAsync();
        await (await PublishAsync(node)).Link.DisposeAsync();
        node.Dispose();
        Assert.Contains("are in order", Run("hub", "start-afresh", Hub, "--accounts").Errors);
        byte[]? left = Lose(Accounts, loss);

        Assert.Contains(said, (await Assert.ThrowsAsync<VarveException>(() => ServeAsync())).Message);
        Assert.All([Run("hub", "add-user", Hub, "bo"), Run("hub", "users", Hub)], result => Assert.Contains(said, result.Errors));
        Assert.Equal(left, File.Exists(Accounts) ? File.ReadAllBytes(Accounts) : null);

        Assert.Equal(0, Run("hub", "start-afresh", Hub, "--accounts").Status);
        Assert.Empty((await ServeAsync()).Hub.Users);
        Assert.Single(Directory.GetFiles(Assert.Single(Directory.GetDirectories(Hub, "databases*")), "*.varve"));
    }

    [Theory, InlineData("removed"), InlineData("emptied"), InlineData("swapped"), InlineData("swapped for a new one")]
    public async Task A_hub_of_the_first_release_refuses_accounts_that_are_not_its_own(string loss)
    {
        UnpackFirstRelease();
        Lose(Accounts, loss);
        Assert.Contains("--accounts", (await Assert.ThrowsAsync<VarveException>(() => ServeAsync())).Message);
    }

    [Theory, InlineData("removed"), InlineData("swapped")]
    public async Task Accounts_that_are_lost_while_it_runs_take_no_changes_and_fail_its_health(string loss)
    {
        Node node = await ServeAsync();
        HubClient ana = await ClientAsync(node, "ana");
        TakeAway(Accounts, loss);

        Assert.Equal(503, (await Assert.ThrowsAsync<HubException>(() => ana.PublishAsync(Open(), cancellation: Soon))).Status);
        Assert.Equal(503, (await SendAsync("GET", $"{node.Url}health", null)).Status);
        Assert.Contains($"'{Accounts}' was removed or replaced", $"{_log}");
    }

    [Fact]
    public async Task A_cache_that_holds_another_database_is_made_again_and_none_of_it_is_published()
    {
        Node node = await StartAsync(HubKind.Nats);
        (_, Database notes, SyncLink link) = await PublishAsync(node);
        await link.DisposeAsync();
        node.Dispose();
        Lose(Assert.Single(Directory.GetFiles(PathOf("hub/cache"), "*.varve")), "swapped");

        HubClient ana = await ClientAsync(await StartAsync(HubKind.Nats), "ana");
        Assert.Equal(BundlesOf(notes), BundlesOf((await OpenSharedAsync(ana)).Database));
    }

    private static string FileOf(Node node) =>
        Path.Combine(node.Hub.Backend.Folder.Databases, HubFolder.FileName(node.Hub.Registry.Tagged("ana", "notes")!));

    private Task<Node> ServeAsync(int idle = 64) =>
        StartAsync(HubKind.Embedded, new HubServerOptions { Logger = _log, MostIdleDatabases = idle });

    private async Task<int> StatusAsync(Node node, string tag = "notes") =>
        (await SendAsync("GET", $"{node.Url}db/ana/{tag}?api=state", await TokenAsync(node, "ana"))).Status;

    private async Task UntilRefusedAsync(Node node)
    {
        do
            Assert.Equal(503, await StatusAsync(node));
        while (!$"{_log}".Contains("A database is refused"));
    }

    private async Task<Database> SyncedCopyAsync(Database source)
    {
        Database copy = Open(Backing.File);
        await using SyncLink link = copy.Connect(Own(new Hosted(source)).Url);
        await link.WaitUntilSyncedAsync(Soon);
        return copy;
    }

    private void UnpackFirstRelease() =>
        ZipFile.ExtractToDirectory(Path.Combine(Repository, "tests", "Varve.Tests", "Releases", "format-1.zip"), Folder);

    private void TakeAway(string file, string how)
    {
        File.Delete(file);
        if (how != "swapped")
            return;
        Open("stranger.varve").Dispose();
        File.SetLastWriteTimeUtc(PathOf("stranger.varve"), DateTime.UtcNow.AddDays(-1));
        File.Move(PathOf("stranger.varve"), file);
    }

    /// <summary>Gives what is left in the file's place.</summary>
    private byte[]? Lose(string file, string how)
    {
        byte[] whole = File.ReadAllBytes(file);
        File.Delete(file);
        File.Delete(file + "-lock");
        if (how.StartsWith("swapped", StringComparison.Ordinal))
        {
            using var stranger = Database.Open(file, Options);
            if (how == "swapped")
                stranger.Root["stranger"] = 1;
        }
        else if (how != "removed")
        {
            File.WriteAllBytes(file, how switch { "emptied" => [], "cut short" => whole[..5000], _ => "Some text"u8.ToArray() });
        }

        return File.Exists(file) ? File.ReadAllBytes(file) : null;
    }
}
