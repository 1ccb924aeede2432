using System.Text;
using Varve.Server;
using Varve.Server.Nats;

namespace Varve.Tests;

public enum HubKind
{
    Embedded,
    Nats,
}

/// <summary>Hubs in this process, served by Kestrel, and their users.</summary>
public abstract class HubSandbox : CommandSandbox
{
    private readonly Dictionary<string, string> _tokens = [];
    private NatsServers? _nats;

    public static TheoryData<HubKind> Kinds => [HubKind.Embedded, HubKind.Nats];

    internal NatsServers Nats
    {
        get => _nats ??= Own(new NatsServers(PathOf("nats")));
        set => _nats = Own(value);
    }

    internal ClusterOptions Cluster => new(Nats.Url) { Partitions = 1 };

    // A hub goes by the real clock.
    internal override DatabaseOptions Options => base.Options with { Clock = TimeProvider.System };

    internal static CancellationToken Soon => new CancellationTokenSource(Patience).Token;

    internal static async Task UntilAsync(Func<bool> holds)
    {
        for (CancellationToken patience = Soon; !holds();)
            await Task.Delay(10, patience);
    }

    internal static async Task<(int Status, string Body)> SendAsync(string method, string url, string? token, string? json = null)
    {
        using var http = new HttpClient();
        using var request = new HttpRequestMessage(new HttpMethod(method), url) { Content = json is null ? null : new StringContent(json, Encoding.UTF8, "application/json") };
        request.Headers.Authorization = token is null ? null : new("Bearer", token);
        using HttpResponseMessage response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, Soon);
        return ((int)response.StatusCode, response.Content.Headers.ContentType?.MediaType == "text/event-stream" ? "" : await response.Content.ReadAsStringAsync(Soon));
    }

    internal async Task<Node> StartAsync(HubKind kind, HubServerOptions? options = null, string folder = "hub", ClusterOptions? cluster = null) =>
        Own(new Node(kind == HubKind.Embedded ? await HubServer.OpenAsync(PathOf(folder), options, Soon) : await NatsHub.OpenAsync(PathOf(folder), cluster ?? Cluster, options, Soon)));

    internal async Task<string> TokenAsync(Node node, string user) => _tokens.TryGetValue(user, out string? token) ? token : _tokens[user] = await node.Hub.AddUserAsync(user);

    internal async Task<HubClient> ClientAsync(Node node, string user) =>
        Own(new HubClient(node.Url, new SyncOptions { Token = await TokenAsync(node, user), LongestRetryDelay = TimeSpan.FromSeconds(1) }));

    /// <summary>Publishes <c>ana/notes</c>, and gives her replica and its link.</summary>
    internal async Task<(HubClient Ana, Database Notes, SyncLink Link)> PublishAsync(Node node, string tag = "notes")
    {
        (HubClient ana, Database notes) = (await ClientAsync(node, "ana"), Open());
        notes.Root["greeting"] = "hello";
        return (ana, notes, await ana.PublishAsync(notes, tag, cancellation: Soon));
    }

    internal async Task<SharedDatabase> OpenSharedAsync(HubClient client, string name = "ana/notes", string? file = null)
    {
        SharedDatabase shared = await client.OpenAsync(name, file is null ? null : PathOf(file), Options, Soon);
        Own(shared.Database);
        return shared;
    }

    internal sealed class Node(HubServer hub) : IDisposable
    {
        private readonly Hosted _server = new("http", "/", app => app.MapVarveHub("/", hub));
        private bool _stopped;

        public HubServer Hub { get; } = hub;

        public Uri Url => _server.Url;

        public void Dispose()
        {
            _server.Dispose();
            if (!Interlocked.Exchange(ref _stopped, true))
                Hub.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
    }
}
