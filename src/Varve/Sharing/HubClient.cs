using System.Security.Authentication;
using Varve.Sync;

namespace Varve;

/// <summary>
/// One user's way to a hub. A database is named <c>owner/tag</c>, or by its uid. Whatever the hub refuses throws
/// <see cref="HubException"/>. It is safe to use from any number of threads.
/// </summary>
public sealed class HubClient : IDisposable
{
    private readonly Uri _url;
    private readonly SyncOptions _options;
    private readonly HubTransport _http;

    /// <summary>A client of the hub at an address, as the user who has a token.</summary>
    public HubClient(Uri url, string token)
        : this(url, new SyncOptions { Token = token })
    {
    }

    /// <summary>A client whose requests and links use these options.</summary>
    public HubClient(Uri url, SyncOptions options)
    {
        _ = new Dialler(url, _options = options ?? throw new ArgumentNullException(nameof(options)));
        _url = new UriBuilder(url) { Scheme = url.Scheme is "wss" or "https" ? "https" : "http", Port = url.Port, Path = url.AbsolutePath.TrimEnd('/') + "/", Query = "", Fragment = "" }.Uri;
        _http = new HubTransport(_url, options);
    }

    /// <summary>Where a database syncs, and where its explorer is. Its GraphQL API is at <c>graphql</c> below that.</summary>
    public Uri UrlOf(string name) => name.Split('/') is var parts && (parts is [_] ? Guid.TryParse(name, out _) : parts is [not ("" or "." or ".."), not ("" or "." or "..")])
        ? new Uri(_url, $"db/{string.Join('/', parts.Select(Uri.EscapeDataString))}")
        : throw new ArgumentException($"'{name}' names no database. Write owner/tag, or its uid.");

    /// <summary>Puts a database on the hub under this user's name, and gives its link once the hub has all of it. Publishing it again changes nothing.</summary>
    /// <param name="database">What to publish. No one else has access until it is granted.</param>
    /// <param name="tag">A name for it, if any.</param>
    /// <param name="force">Whether to take the tag from another of this user's databases.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public async Task<SyncLink> PublishAsync(Database database, string? tag = null, bool force = false, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(database);
        await RegisterAsync(database, tag, force, cancellation).ConfigureAwait(false);
        return await SyncedAsync(Connect(database, database.Uid.ToString()), cancellation).ConfigureAwait(false);
    }

    /// <summary>Starts syncing a replica with a database on the hub. It returns at once.</summary>
    public SyncLink Connect(Database replica, string name) => replica.Connect(UrlOf(name), _options);

    /// <summary>Opens a live replica. One that already has data opens at once, online or not; a new one waits for its first sync.</summary>
    /// <param name="name">The database.</param>
    /// <param name="path">The replica's file, or null for memory.</param>
    /// <param name="options">How to open it.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public async Task<SharedDatabase> OpenAsync(string name, string? path = null, DatabaseOptions? options = null, CancellationToken cancellation = default)
    {
        // Asked first, so that a refusal leaves no file.
        bool isNew = !File.Exists(path);
        if (isNew && !(await FindAsync(name, cancellation).ConfigureAwait(false)).Privileges.Contains(Privilege.View))
            throw new HubException(403, $"You have no view privilege on {name}. Ask its owner.");
        Database database = path is null ? Database.InMemory(options) : Database.Open(path, options);
        try
        {
            return new SharedDatabase(database, isNew ? await SyncedAsync(Connect(database, name), cancellation).ConfigureAwait(false) : Connect(database, name));
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>What this user may know of a database. One that it has no privilege on is not found.</summary>
    public async Task<HubListing> FindAsync(string name, CancellationToken cancellation = default) => new(await SendAsync(HttpMethod.Get, name, ["about"], cancellation).ConfigureAwait(false));

    /// <summary>The databases that this user owns or may discover, and whose owner, tag or uid contains some text.</summary>
    public async Task<IReadOnlyList<HubListing>> ListAsync(string? search = null, CancellationToken cancellation = default)
    {
        var found = new List<HubListing>();
        for (bool more = true; more;)
        {
            Value page = await SendAsync(HttpMethod.Get, new Uri(_url, $"api/databases?offset={found.Count}&search={Uri.EscapeDataString(search ?? "")}"), cancellation).ConfigureAwait(false);
            found.AddRange(page["databases"].Items.Select(listing => new HubListing(listing)));
            more = (bool)page["more"];
        }

        return found;
    }

    /// <summary>Gives a user or a <c>group:name</c> a privilege on one's own database, and says whether that changed anything.</summary>
    public Task<bool> GrantAsync(string name, string subject, Privilege privilege, CancellationToken cancellation = default) =>
        ChangeAsync(HttpMethod.Put, name, ["grants", subject, privilege.ToString()], cancellation);

    /// <summary>Takes a privilege back, cutting the links that relied on it, and says whether that changed anything. Taking view takes append too.</summary>
    public Task<bool> RevokeAsync(string name, string subject, Privilege privilege, CancellationToken cancellation = default) =>
        ChangeAsync(HttpMethod.Delete, name, ["grants", subject, privilege.ToString()], cancellation);

    /// <summary>Gives one's own database another tag, and says whether that changed anything. One that is in use moves only by force.</summary>
    public Task<bool> TagAsync(string name, string tag, bool force = false, CancellationToken cancellation = default) => ChangeAsync(HttpMethod.Put, name, ["tags", tag], cancellation, force);

    /// <summary>Removes a tag from one's own database, and says whether it had it.</summary>
    public Task<bool> UntagAsync(string name, string tag, CancellationToken cancellation = default) => ChangeAsync(HttpMethod.Delete, name, ["tags", tag], cancellation);

    /// <summary>Closes its HTTP connections. The links that it made go on.</summary>
    public void Dispose() => _http.Dispose();

    internal async Task<HubListing> RegisterAsync(Database database, string? tag, bool force, CancellationToken cancellation) =>
        new(await SendAsync(HttpMethod.Put, new Uri(_url, $"api/databases/{database.Uid}?force={force}{(tag is null ? "" : $"&tag={Uri.EscapeDataString(tag)}")}"), cancellation).ConfigureAwait(false));

    private static async Task<SyncLink> SyncedAsync(SyncLink link, CancellationToken cancellation)
    {
        try
        {
            await link.WaitUntilSyncedAsync(cancellation).ConfigureAwait(false);
            return link;
        }
        catch
        {
            await link.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    private async Task<bool> ChangeAsync(HttpMethod method, string name, string[] parts, CancellationToken cancellation, bool force = false) =>
        (bool)(await SendAsync(method, name, parts, cancellation, force).ConfigureAwait(false))["changed"];

    private Task<Value> SendAsync(HttpMethod method, string name, string[] parts, CancellationToken cancellation, bool force = false) =>
        Array.Find(parts, part => part.Trim('.').Length == 0) is { } odd ? throw new HubException(400, $"'{odd}' is not a name.")
        : SendAsync(method, new Uri($"{UrlOf(name).AbsoluteUri}/{string.Join('/', parts.Select(Uri.EscapeDataString))}?force={force}"), cancellation);

    private async Task<Value> SendAsync(HttpMethod method, Uri url, CancellationToken cancellation)
    {
        try
        {
            using HttpResponseMessage response = await _http.SendAsync(method, url, cancellation).ConfigureAwait(false);
            if (!response.Headers.Contains(Dialler.HubHeader) || response.Content.Headers.ContentType?.MediaType != "application/json")
                throw new HubException((int)response.StatusCode, NotAHub(response));
            Value json = Value.ParseJson(await response.Content.ReadAsStringAsync(cancellation).ConfigureAwait(false));
            return response.IsSuccessStatusCode ? json : throw new HubException((int)response.StatusCode, (string)json["errors"][0]["message"]);
        }
        catch (Exception error) when (error is HttpRequestException or TaskCanceledException && !cancellation.IsCancellationRequested)
        {
            string remedy = error.InnerException is AuthenticationException
                ? " If a private authority signed its certificate, trust that with --ca or SyncOptions.ConfigureSocket."
                : "";
            throw new HubException(null, $"Cannot reach {_url}: {error.GetBaseException().Message.TrimEnd('.')}.{remedy}", error);
        }
    }

    private string NotAHub(HttpResponseMessage response)
    {
        int status = (int)response.StatusCode;
        string cause = status switch
        {
            >= 300 and < 400 when response.Headers.Location is { } place =>
                $"and points to {new Uri(_url, place).GetLeftPart(UriPartial.Path)}. "
                + "A token is not sent on, so give the hub's own address.",
            401 or 403 or 407 => "and not as a hub does. Check the address; a proxy may want credentials or a certificate.",
            502 or 503 or 504 => "and not as a hub does. A proxy in front may be unable to reach the hub.",
            _ => "and not as a hub does. Check the address.",
        };
        return $"{_url} answered HTTP {status}, {cause}";
    }
}
