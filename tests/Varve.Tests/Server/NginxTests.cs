using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.Playwright;
using Varve.Graphs;
using Varve.Server;
using static Microsoft.Playwright.Assertions;

namespace Varve.Tests;

public sealed class NginxTests : HubSandbox, IAsyncLifetime
{
    private readonly List<string> _faults = [];
    private IBrowser? _browser;

    public ValueTask InitializeAsync()
    {
        Nginx.SkipIfAbsent();
        return default;
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync().AsTask() ?? Task.CompletedTask);
        Dispose();
    }

    [Theory, InlineData(null), InlineData("strips"), InlineData("passes")]
    public async Task A_hub_serves_commands_and_a_browser_through_the_manuals_recipe(string? subPath)
    {
        (Child hub, Nginx nginx) = Serve(subPath, "hub", "serve", "hub");
        string token = Variables["VARVE_TOKEN"] = Varve("hub", "add-user", PathOf("hub"), "ana");
        string url = $"{nginx.Url}".TrimEnd('/'), notes = $"{url}/db/ana/notes";
        string[] trust = ["--ca", nginx.AuthorityFile];
        Ok("set", "greeting", "\"hello\"");
        Assert.Contains("trust that with --ca", Run("publish", Db, url).Errors);
        Assert.Equal(notes, Ok("publish", [url, "--tag", "notes", .. trust]));
        Varve(["grant", notes, "group:everyone", "view", .. trust]);
        Assert.EndsWith("group:everyone=view", Varve(["list", url, .. trust]));
        Varve(["sync", PathOf("copy.varve"), notes, .. trust]);
        Assert.Equal("\"hello\"", Varve("get", PathOf("copy.varve"), "greeting"));

        IPage page = await BrowseAsync(nginx, url, token);
        await page.GetByText("ana/notes").ClickAsync();
        await UseExplorerAsync(page, () => Ok("sync", [notes, .. trust]));
        await page.Locator("#home").ClickAsync();
        await Expect(page.Locator("main")).ToContainTextAsync("Shared with group:everyone");
        Assert.Empty(_faults);

        await FailToLogInAsync(nginx, from: "127.0.0.9");
        hub.Terminate();
        string log = hub.Finish().Errors;
        Assert.Contains("A login from 127.0.0.9 failed", log);
        Assert.Contains("ana at 127.0.0.1 connected", log);
        Assert.Contains("so a new one was made", log);
    }

    [Fact]
    public async Task A_served_database_syncs_and_shows_its_pages_under_a_sub_path()
    {
        (_, Nginx nginx) = Serve("strips", "serve", "served.varve", "--token", "sesame", "--playground");
        string[] peer = [$"{nginx.Url}".TrimEnd('/'), "--token", "sesame", "--ca", nginx.AuthorityFile];
        Ok("set", "greeting", "\"hello\"");
        Ok("sync", peer);

        IPage page = await BrowseAsync(nginx, peer[0], "sesame");
        await UseExplorerAsync(page, () => Ok("sync", peer));
        await page.GotoAsync($"{nginx.Url}graphql");
        await page.GetByLabel("Token").FillAsync("sesame");
        await page.GetByLabel("Query").FillAsync("{ __typename }");
        await page.GetByText("Run", new() { Exact = true }).ClickAsync();
        await Expect(page.Locator("#result")).ToContainTextAsync("\"__typename\": \"Query\"");
        Assert.Empty(_faults);
    }

    [Fact]
    public async Task Two_endpoints_of_an_application_work_under_one_site_and_keep_their_tokens_apart()
    {
        Database db = Open("test.varve");
        db.Root["greeting"] = "hello";
        var options = new VarveEndpointOptions { Token = "sesame", TrustedProxies = ["127.0.0.0/8"] };
        Hosted app = Own(new Hosted("http", "/", app =>
        {
            app.MapVarve("/varve/one", db, options);
            app.MapVarve("/varve/two", db, options with { Token = "other" });
        }));
        Nginx nginx = Own(new Nginx(PathOf("nginx"), app.Url.Port, "passes"));

        IPage page = await BrowseAsync(nginx, $"{nginx.Url}one", "sesame");
        await UseExplorerAsync(page, () => { });
        await page.GotoAsync($"{nginx.Url}two");

        await Expect(page.Locator("main")).ToContainTextAsync("Paste the token");
        Assert.Empty(_faults);
    }

    [Fact]
    public async Task A_GraphQL_subscription_streams_through_the_proxy()
    {
        Database db = Open();
        db.Graph.Add(Types.ET["Film"], new() { ["title"] = "Low Water" });
        Hosted app = Own(new Hosted("http", "/", app => app.MapVarveGraphQL("/graphql", db)));
        Nginx nginx = Own(new Nginx(PathOf("nginx"), app.Url.Port, "strips"));
        using var http = new HttpClient(Trusting(nginx)) { DefaultRequestHeaders = { { "Accept", "text/event-stream" } } };
        string url = $"{nginx.Url}graphql?query=subscription{{onAddFilm{{title}}}}";
        using var events = new StreamReader(await http.GetStreamAsync(url, Soon));

        db.Graph.Add(Types.ET["Film"], new() { ["title"] = "Night Ferry" });

        string? line;
        do
            line = await events.ReadLineAsync(Soon);
        while (line?.StartsWith("data:", StringComparison.Ordinal) == false);
        Assert.Contains("Night Ferry", line);
    }

    [Fact]
    public async Task A_clients_proxy_certificate_and_headers_apply_to_its_requests_as_to_its_links()
    {
        Node node = await StartAsync(HubKind.Embedded);
        Nginx nginx = Own(new Nginx(PathOf("nginx"), node.Url.Port, "strips", """
            if ($ssl_client_verify != SUCCESS) { return 403; }
            if ($http_x_pass != $cookie_pass) { return 403; }
            if ($http_x_pass = "") { return 403; }
            """));
        Relay proxy = Own(new Relay(nginx.Url.Port) { IsTunnel = true });
        var cookies = new CookieContainer();
        string pass = Pass("first");
        var options = new SyncOptions { Token = await TokenAsync(node, "ana"), ConfigureSocket = nginx.Trust };
        HubClient ana = Own(new HubClient(nginx.Url, options with
        {
            ConfigureSocket = socket =>
            {
                nginx.Trust(socket);
                socket.Proxy = new WebProxy($"http://127.0.0.1:{proxy.Port}");
                socket.ClientCertificates.Add(Own(nginx.Issue("ana")));
                socket.Cookies = cookies;
                socket.SetRequestHeader("X-Pass", pass);
            },
        }));

        Assert.Empty(await ana.ListAsync(cancellation: Soon));
        Assert.Equal(1, proxy.Connections);
        pass = Pass("second");
        await using SyncLink link = await ana.PublishAsync(Open(), "notes", cancellation: Soon);

        HubClient plain = Own(new HubClient(nginx.Url, options));
        Assert.Contains("a proxy may want", (await Assert.ThrowsAsync<HubException>(() => plain.ListAsync(null, Soon))).Message);

        string Pass(string value)
        {
            cookies.Add(nginx.Url, new System.Net.Cookie("pass", value));
            return value;
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task A_token_gets_past_a_proxy_that_wants_a_password(bool asHeader)
    {
        Node node = await StartAsync(HubKind.Embedded);
        string passwords = FileWith("passwords", "door:{PLAIN}sesame\n");
        Nginx nginx = Own(new Nginx(
            PathOf("nginx"), node.Url.Port, settings: $"auth_basic hub; auth_basic_user_file {passwords};"));
        HubClient ana = Own(new HubClient(nginx.Url, new SyncOptions
        {
            Token = await TokenAsync(node, "ana"),
            ConfigureSocket = socket =>
            {
                nginx.Trust(socket);
                if (asHeader)
                    socket.SetRequestHeader("Authorization", $"Basic {Convert.ToBase64String("door:sesame"u8)}");
                else
                    socket.Credentials = new NetworkCredential("door", "sesame");
            },
        }));

        await using SyncLink link = await ana.PublishAsync(Open(), "notes", cancellation: Soon);

        Assert.Equal("ana/notes", Assert.Single(await ana.ListAsync(cancellation: Soon)).Name);
    }

    private static SocketsHttpHandler Trusting(Nginx nginx) => new()
    {
        UseProxy = false,
        SslOptions = { RemoteCertificateValidationCallback = (_, certificate, _, _) => nginx.IsOwn(certificate) },
    };

    private static async Task FailToLogInAsync(Nginx nginx, string from)
    {
        using SocketsHttpHandler handler = Trusting(nginx);
        handler.ConnectCallback = async (_, cancellation) =>
        {
            var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(new IPEndPoint(IPAddress.Parse(from), 0));
            await socket.ConnectAsync(IPAddress.Loopback, nginx.Url.Port, cancellation);
            return new NetworkStream(socket, ownsSocket: true);
        };
        using var http = new HttpClient(handler) { DefaultRequestHeaders = { { "X-Forwarded-For", "192.0.2.1" } } };
        Assert.Equal(HttpStatusCode.Unauthorized, (await http.GetAsync($"{nginx.Url}api/databases", Soon)).StatusCode);
    }

    private (Child Server, Nginx Nginx) Serve(string? subPath, params string[] command)
    {
        string[] basePath = subPath == "passes" ? ["--base-path", "/varve"] : [];
        Child server = Start(Child.Command, [.. command, "--port", "0", "--trust-proxy", "127.0.0.1", .. basePath]);
        return (server, Own(new Nginx(PathOf("nginx"), new Uri(server.ReadLine().Split(' ')[^1]).Port, subPath)));
    }

    private string Varve(params string[] arguments)
    {
        (int status, byte[] output, string errors) = Run(arguments);
        Assert.True(status == 0, errors);
        return Encoding.UTF8.GetString(output).TrimEnd();
    }

    private async Task<IPage> BrowseAsync(Nginx nginx, string url, string token)
    {
        string? chromium = Programs.Find("chromium");
        Assert.SkipWhen(chromium is null, "Chromium is not installed.");
        SetDefaultExpectTimeout(30_000);
        _browser = await Own(await Playwright.CreateAsync()).Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        IPage page = await _browser.NewPageAsync(new() { IgnoreHTTPSErrors = true });
        page.PageError += (_, error) => _faults.Add(error);
        page.Response += (_, response) =>
        {
            bool strays = !$"{response.Url}/".StartsWith($"{nginx.Url}", StringComparison.Ordinal);
            if (strays || response.Status is >= 400 and not 401)
                _faults.Add($"{response.Status} {response.Url}");
        };
        await page.GotoAsync(url);
        await page.GetByLabel("Token").FillAsync(token);
        await page.GetByRole(AriaRole.Button, new() { Name = "Sign in" }).ClickAsync();
        return page;
    }

    /// <summary>Sees a commit arrive, which takes an event stream, and resets it, which takes a request with an origin.</summary>
    private async Task UseExplorerAsync(IPage page, Action sync)
    {
        await Expect(page.Locator("main")).ToContainTextAsync("hello");
        await Expect(page.Locator("#live")).ToContainTextAsync("Live");
        Ok("set", "greeting", "\"changed\"");
        sync();
        await Expect(page.Locator("main")).ToContainTextAsync("changed");

        await page.Locator("#slider").FillAsync("1");
        await page.GetByText("Reset to here", new() { Exact = true }).ClickAsync();
        await page.GetByText("Reset", new() { Exact = true }).ClickAsync();
        await Expect(page.Locator("#moment")).ToContainTextAsync("Reset everything to commit 1");
    }
}
