using Microsoft.Playwright;
using Varve.Graphs;
using Varve.Server;
using static Microsoft.Playwright.Assertions;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class ExplorerTests : HubSandbox, IAsyncLifetime
{
    private const string Markup = "<img src=x onerror=alert(1)>";

    private readonly List<string> _faults = [];
    private IBrowser? _browser;
    private IPage _page = null!;

    public async ValueTask InitializeAsync()
    {
        string? chromium = Programs.Find("chromium");
        Assert.SkipWhen(chromium is null, "Chromium is not installed.");
        SetDefaultExpectTimeout(30_000);
        _browser = await Own(await Playwright.CreateAsync()).Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        _page = await _browser.NewPageAsync();
        _page.PageError += (_, error) => _faults.Add(error);
        _page.Console += (_, message) => _faults.AddRange(message.Text.Contains("Content Security Policy") ? [message.Text] : []);
        _page.Request += (_, request) => _faults.AddRange(new Uri(request.Url) is { IsLoopback: true, AbsolutePath: not "/x" } ? [] : [request.Url]);
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync().AsTask() ?? Task.CompletedTask);
        Dispose();
        Assert.Empty(_faults);
    }

    [Fact]
    public async Task The_tree_follows_commits_and_the_slider_and_a_reset_asks_first()
    {
        Database db = await ShowAsync(Open());
        await Shows("main", "No containers at this moment");
        db.Transact("First", () => db.Map("settings")["theme"] = "dark");
        db.Transact("Second", () => db.Map("settings")["theme"] = "light");
        await _page.GetByLabel("Open settings").ClickAsync();
        await Click("theme");
        await Shows("aside > pre", "light");
        await Expect(_page.Locator("aside .history li")).ToHaveCountAsync(2);

        await _page.Locator("#slider").FillAsync("1");
        await Shows("aside > pre", "dark");
        await _page.ReloadAsync();
        await Shows("main", "\"dark\"");

        await Click("Reset to here");
        await Click("Cancel");
        Assert.Equal("light", db.Map("settings")["theme"]);
        await Click("Reset to here");
        await Click("Reset");
        await Shows("#moment", "Now · Reset everything to commit 1");
        Assert.Equal("dark", db.Map("settings")["theme"]);

        await Click("Log");
        await Click("Second");
        await Shows(".diff", "settings/theme \"dark\" \"light\"");
        await Shows(".log .chosen .byline", "tester");
        Enumerable.Range(0, 30).ToList().ForEach(i => db.Root[i] = i);
        await Shows("main .heading", "33 commits");
        await Shows(".diff", "settings/theme");

        await _page.GotoAsync($"{_page.Url.Split('#')[0]}#at=junk");
        await Click("Start again from now");
        await Shows("main .heading", "31 keys");
    }

    [Fact]
    public async Task The_picture_grows_on_a_click_and_tables_and_queries_page()
    {
        Database db = Open();
        Atom[] stops = db.Transact(() => Enumerable.Range(0, 60).Select(i => db.Graph.Add(ET["Stop"], new() { ["name"] = $"Stop {i:00}" })).ToArray());
        db.Transact(() => stops.Zip(stops.Skip(1), (from, to) => from.Link(RT["next"], to)).Count());
        await ShowAsync(db, $"#view=graph&open={Uri.EscapeDataString($"{stops[0].Uid}")}");
        await Expect(_page.Locator("g.node")).ToHaveCountAsync(2);
        await _page.Locator("g.node[aria-label='Stop 01'] circle").ClickAsync();
        await Expect(_page.Locator("g.node")).ToHaveCountAsync(3);
        await Shows("aside .history", "next Stop 02");
        await _page.Locator("#earlier").ClickAsync();
        await Expect(_page.Locator("g.edge")).ToHaveCountAsync(0);

        await Click("Back to now");
        await Expect(_page.Locator("g.edge")).ToHaveCountAsync(2);
        await Click("Blueprint");
        await Shows(".cards", "next→ Stop");
        await _page.Locator("nav").GetByText("Stop").ClickAsync();
        await Click("Next");
        await Expect(_page.Locator("tbody tr")).ToHaveCountAsync(10);

        await Click("Query");
        foreach ((string pipeline, string answer) in new[] { ("db | now | all[ET.Stop] | length", "60"), ("db | lenght", "length"), ("'x' | read_file | run", "read_file") })
        {
            await _page.GetByLabel("Pipeline").FillAsync(pipeline);
            await Click("Run");
            await Shows(answer == "60" ? "main pre" : "main pre.error", answer);
        }
    }

    [Fact]
    public async Task A_misspelt_name_in_a_query_gets_a_note_beside_its_result_or_its_error()
    {
        Database db = Open();
        db.Graph.Add(ET["airport"]);
        await ShowAsync(db);
        await Click("Query");
        foreach ((string last, string place) in new[] { ("length", "main [role=note]"), ("first", "main pre.error") })
        {
            await _page.GetByLabel("Pipeline").FillAsync($"db | now | all[ET.Airport] | {last}");
            await Click("Run");
            await Shows(place, "Did you mean ET.airport?");
        }
    }

    [Fact]
    public async Task Stored_text_stays_text_in_every_view()
    {
        Database db = Open(options: Options with { Identity = Markup });
        Atom atom = db.Transact(Markup, () =>
        {
            db.Root[Markup] = Markup;
            return db.Graph.Add(ET[Markup], new() { ["name"] = Markup, [Markup] = Markup });
        });
        await ShowAsync(db);
        string escaped = Uri.EscapeDataString(Markup);
        foreach (string view in new[] { $"data&path=[%22{escaped}%22]", $"graph&atom={Uri.EscapeDataString($"{atom.Uid}")}", "blueprint", $"entities&type={escaped}", "log&commit=1", "query&q=db|keys" })
        {
            await _page.GotoAsync($"{_page.Url.Split('#')[0]}#view={view}");
            await _page.ReloadAsync();
            await Shows("main", Markup);
            await Expect(_page.Locator("[onerror]")).ToHaveCountAsync(0);
        }
    }

    [Fact]
    public async Task A_hubs_user_signs_in_finds_a_database_may_not_reset_it_and_is_shut_out_by_a_revoke()
    {
        Node node = await StartAsync(HubKind.Embedded);
        ((HubClient ana, _, _), string token) = (await PublishAsync(node), await TokenAsync(node, "bo"));
        await Task.WhenAll(ana.GrantAsync("ana/notes", "bo", Privilege.View, Soon), ana.GrantAsync("ana/notes", "bo", Privilege.Discover, Soon));
        await _page.GotoAsync($"{node.Url}");
        await _page.GetByLabel("Token").FillAsync(token);
        await _page.GetByLabel("Token").PressAsync("Enter");
        await Click("ana/notes");
        await Shows("main", "hello");
        await _page.Locator("#earlier").ClickAsync();
        await Shows("#moment", "Commit 0 of 1");
        await Expect(_page.Locator("#reset")).ToBeHiddenAsync();

        await ana.RevokeAsync("ana/notes", "bo", Privilege.View, Soon);
        await Shows("main", "No access");
        await ana.GrantAsync("ana/notes", "bo", Privilege.View, Soon);
        await _page.EvaluateAsync("location.hash = 'view=log'");
        await Shows("#live", "Live");
    }

    [Fact]
    public async Task The_playground_runs_a_query()
    {
        Database db = Open();
        db.Graph.Add(ET["Film"], new() { ["title"] = "Low Water" });
        await ShowAsync(db, "graphql");
        await Shows("#schema", "queryFilm");
        await _page.GetByLabel("Query").FillAsync("{ queryFilm { title } }");
        await Click("Run");
        await Shows("#result", "Low Water");
    }

    private async Task<Database> ShowAsync(Database db, string place = "")
    {
        await _page.GotoAsync(Own(new Hosted("http", "/", app => app.MapVarve("/", db, new VarveEndpointOptions { Playground = true }))).Url + place);
        return db;
    }

    private Task Click(string text) => _page.GetByText(text, new() { Exact = true }).ClickAsync();

    private Task Shows(string selector, string text) => Expect(_page.Locator(selector)).ToContainTextAsync(text);
}
