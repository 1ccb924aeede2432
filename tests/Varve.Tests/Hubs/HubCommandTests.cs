namespace Varve.Tests;

public sealed class HubCommandTests : HubSandbox
{
    [Theory, MemberData(nameof(Kinds))]
    public async Task Two_people_share_a_database_through_real_processes(HubKind kind)
    {
        string[] where = kind == HubKind.Nats ? ["hub", "--nats", Nats.Url] : ["hub"];
        Child hub = Start(Child.Command, ["hub", "serve", .. where, "--port", "0"]);
        string url = hub.ReadLine().Split(' ')[^1], notes = $"{url}db/ana/notes";
        (string ana, string bo) = (Varve(["hub", "add-user", .. where, "ana"]), Varve(["hub", "add-user", .. where, "bo"]));

        Varve("set", "ana.varve", "greeting", "1");
        Assert.Equal(notes, Varve("publish", "ana.varve", url, "--tag", "notes", "--token", ana));
        Assert.Contains("no such database", Refused("sync", "bo.varve", notes, "--token", bo));

        Varve("grant", notes, "bo", "view", "--token", ana);
        Varve("sync", "bo.varve", notes, "--token", bo);
        Assert.Equal("1", Varve("get", "bo.varve", "greeting"));
        Assert.Contains("no append privilege", Refused("set", "bo.varve", "reply", "2"));

        Varve("grant", notes, "bo", "append", "--token", ana);
        Assert.EndsWith("bo=view,append", Varve("list", url, "--token", ana));
        Start(Child.Command, "sync", "ana.varve", notes, "--token", ana, "--follow");
        Child following = Start(Child.Command, "sync", "bo.varve", notes, "--token", bo, "--follow");
        (Database anas, Database bos) = (Open("ana.varve"), Open("bo.varve"));
        var heard = new TaskCompletionSource<Commit>(TaskCreationOptions.RunContinuationsAsynchronously);
        using IDisposable watch = anas.Subscribe(commit => heard.TrySetResult(commit));
        await UntilAsync(() => !bos.IsViewOnly);
        Varve("set", "bo.varve", "reply", "2", "-m", "Reply");
        Assert.Equal(("Reply", 2), ((await heard.Task.WaitAsync(Soon)).Comment, (int)anas.Root["reply"]));

        Varve("revoke", notes, "bo", "view", "--token", ana);
        Varve("set", "ana.varve", "secret", "3");
        Varve("sync", "ana.varve", notes, "--token", ana);
        Assert.Contains("no such database", Refused("sync", "bo.varve", notes, "--token", bo));
        following.Terminate();
        following.Finish();
        Assert.False(bos.Root.ContainsKey("secret"));

        hub.Terminate();
        (int status, _, string log) = hub.Finish();
        Assert.Equal((0, true, false), (status, log.Contains("ana revoked View"), log.Contains(ana)));
    }

    [Fact]
    public async Task The_operator_keeps_accounts_while_the_hub_runs()
    {
        Assert.Contains("There is no hub", Here("hub", "users", PathOf("hub")));
        Node node = await StartAsync(HubKind.Embedded);
        string first = Here("hub", "add-user", PathOf("hub"), "ana"), second = Here("hub", "add-token", PathOf("hub"), "ana");
        Assert.Contains("already a user", Here("hub", "add-user", PathOf("hub"), "Ana"));
        Assert.Contains("Another process is serving", Here("hub", "serve", PathOf("hub"), "--port", "0"));
        Assert.Equal("", Here("hub", "group", PathOf("hub"), "friends", "ana") + Here("hub", "revoke-token", PathOf("hub"), "ana", first));
        Assert.Matches("^ana\tfriends\t[0-9a-f]{8}$", Here("hub", "users", PathOf("hub")));

        Ok("set", "k", "1");
        Assert.Contains("token is missing or wrong", Here("publish", Db, $"{node.Url}", "--token", first));
        Variables["VARVE_TOKEN"] = second;
        Assert.Equal("", Here("tag", Ok("publish", $"{node.Url}"), "notes"));
        Assert.Equal("", Here("grant", $"{node.Url}db/ana/notes", "group:everyone", "view") + Here("grant", $"{node.Url}db/ana/notes", "group:friends", "view"));
        Assert.Equal("Anyone in group:everyone still has view.", Here("revoke", $"{node.Url}db/ana/notes", "group:friends", "view"));
        Assert.EndsWith("""["notes"],"name":"ana/notes","privileges":["view","append","discover"],"grants":{"group:everyone":["view"]}}]""", Here("list", $"{node.Url}", "--json"));
        Assert.Contains("no such database", Here("sync", PathOf("new.varve"), $"{node.Url}db/ana/absent"));
        Assert.Empty(Directory.GetFiles(Folder, "new.varve*"));
        Assert.Contains("ends in /db/OWNER/TAG", Here("grant", $"{node.Url}", "bo", "view"));
        Assert.Contains("no user 'bo'", Here("grant", $"{node.Url}db/ana/notes", "bo", "view"));
    }

    private string Here(params string[] arguments) => Run(arguments) is var (_, output, errors) ? (System.Text.Encoding.UTF8.GetString(output) + errors).TrimEnd() : "";

    private string Varve(params string[] arguments) => Start(Child.Command, arguments).Succeed().TrimEnd();

    private string Refused(params string[] arguments)
    {
        (int status, _, string errors) = Start(Child.Command, arguments).Finish();
        Assert.Equal(1, status);
        return errors;
    }
}
