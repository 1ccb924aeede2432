using Varve.Server;

namespace Varve.Tests;

public sealed class ForwardedHeaderTests : HubSandbox
{
    private const string Proxied = "Origin: https://hub.example|X-Forwarded-Proto: https|X-Forwarded-Host: hub.example";

    [Theory]
    [InlineData("127.0.0.1", 200), InlineData("localhost", 200), InlineData("127.0.0.0/8", 200), InlineData("::ffff:127.0.0.1", 200)]
    [InlineData("10.0.0.0/8", 403), InlineData("::1", 403), InlineData(null, 403)]
    public async Task A_pages_own_origin_is_taken_only_from_a_trusted_proxy(string? trusted, int expected)
    {
        var options = new GraphQLEndpointOptions { Token = "sesame", TrustedProxies = trusted is null ? [] : [trusted] };
        Uri url = Own(new Hosted("http", "/?sdl", app => app.MapVarveGraphQL("/", Open(), options))).Url;

        (int status, string body) = await GetAsync(url, $"Authorization: Bearer sesame|{Proxied}");

        Assert.Equal((expected, expected == 403), (status, body.Contains("--trust-proxy")));
        string foreign = Proxied.Replace("https://hub.example", "https://other.example");
        Assert.Equal(403, (await GetAsync(url, $"Authorization: Bearer sesame|{foreign}")).Status);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task Failed_logins_count_against_the_last_address_that_is_no_trusted_proxy(bool trusts)
    {
        var log = new HeardLog();
        var options = new HubServerOptions { FailedLoginsPerMinute = 1, Logger = log };
        Node node = await StartAsync(HubKind.Embedded, options with { TrustedProxies = trusts ? ["127.0.0.1", "10.0.0.0/8"] : [] });
        var statuses = new List<int>();

        foreach (string path in new[] { "192.0.2.1", "192.0.2.7, 192.0.2.1, 10.1.2.3", "192.0.2.2" })
            statuses.Add((await GetAsync(new Uri(node.Url, "api/databases"), $"X-Forwarded-For: {path}")).Status);

        Assert.Equal([401, 429, trusts ? 401 : 429], statuses);
        Assert.Contains($"A login from {(trusts ? "192.0.2.1" : "127.0.0.1")} failed", $"{log}");
    }

    [Theory]
    [InlineData("Host: rebound.example|X-Forwarded-Host: localhost", 403), InlineData("X-Forwarded-Host: rebound.example", 403)]
    [InlineData("X-Forwarded-Host: hub.example", 200), InlineData("X-Forwarded-Host: localhost", 200)]
    [InlineData("X-Forwarded-Host: localhost|X-Forwarded-For: 198.51.100.7", 403)]
    [InlineData("X-Forwarded-Host: hub.example|X-Forwarded-For: 198.51.100.7", 200)]
    public async Task Without_a_token_neither_the_asked_nor_the_forwarded_name_may_be_a_strangers(string headers, int expected)
    {
        var options = new VarveEndpointOptions { TrustedProxies = ["127.0.0.1"], AllowedOrigins = ["https://hub.example"] };
        Hosted server = Own(new Hosted(
            "http", "/?api=state", app => new Gatekeeper(options).GuardNames(app).MapVarve("/", Open(), options)));
        Assert.Equal(expected, (await GetAsync(server.Url, headers)).Status);
    }

    [Theory, InlineData(""), InlineData("nginx"), InlineData("8080"), InlineData("*")]
    [InlineData("10.0.0.0/40"), InlineData("127.0.0.1:80")]
    public void What_is_no_address_is_refused_as_a_proxy(string proxy) =>
        Assert.Contains("such as 127.0.0.1", Assert.Throws<ArgumentException>(() => new Proxies([proxy])).Message);

    private static async Task<(int Status, string Body)> GetAsync(Uri url, string headers)
    {
        using var http = new HttpClient();
        foreach (string[] header in headers.Split('|').Select(line => line.Split(": ")))
            http.DefaultRequestHeaders.Add(header[0], header[1]);
        using HttpResponseMessage response = await http.GetAsync(url, Soon);
        return ((int)response.StatusCode, await response.Content.ReadAsStringAsync(Soon));
    }
}
