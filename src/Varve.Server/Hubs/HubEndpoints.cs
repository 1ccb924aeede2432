using System.Collections.Immutable;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Varve.Pipelines;
using Varve.Sync;

namespace Varve.Server;

/// <summary>A hub's routes, which docs/hub.md lists.</summary>
internal sealed class HubEndpoints
{
    private const int PageSize = 200, MostGrants = 1000, MostTags = 32;

    private readonly HubServer _hub;
    private readonly Door _door;
    private readonly Gatekeeper _gatekeeper;

    public HubEndpoints(HubServer hub, CancellationToken stopping)
    {
        HubServerOptions options = hub.Backend.Options;
        var access = new AccessOptions { AllowedOrigins = options.AllowedOrigins, TrustedProxies = options.TrustedProxies };
        _gatekeeper = new Gatekeeper(access, hasUsers: true);
        hub.Claim();
        (_hub, _door) = (hub, hub.Door = new Door(hub, stopping));
    }

    private Registry Registry => _hub.Registry;

    public RouteGroupBuilder Map(RouteGroupBuilder root)
    {
        ((IEndpointConventionBuilder)root).Add(endpoint =>
        {
            RequestDelegate inner = endpoint.RequestDelegate!;
            endpoint.RequestDelegate = context =>
            {
                context.Response.Headers[Dialler.HubHeader] = "1";
                return inner(context);
            };
        });
        root.MapHandler("", _gatekeeper, context =>
            PageFiles.SendAsync(context.Response, PageFiles.Asked(context.Request, "hub.html") ?? "hub.html"));
        root.MapHandler("health", _gatekeeper, context =>
        {
            _door.RequireInTouch();
            string? trouble = _hub.Backend.Trouble;
            if (trouble is not null && !_hub.Backend.ServesOthers)
                throw new HttpRefusal(StatusCodes.Status503ServiceUnavailable, trouble);
            return context.Response.WriteAsync($"{trouble ?? "ok"}\n");
        });
        Route(root, "api/databases", ListAsync, "GET");
        Route(root, "api/databases/{uid:guid}", PublishAsync, "PUT");
        foreach (RouteGroupBuilder database in new[] { root.MapGroup("db/{uid:guid}"), root.MapGroup("db/{owner}/{tag}") })
        {
            database.MapDatabase(_gatekeeper, (context, token) => Refusing(() => _door.AdmitAsync(context, token)), new SyncRole(IsServer: true) { KeepsUid = true }, _hub.Backend.Options.Playground);
            Route(database, "about", async (context, user) => Listing(await _door.DatabaseAsync(context, user).ConfigureAwait(false), user), "GET");
            Route(database, "grants/{subject}/{privilege}", GrantAsync, "PUT", "DELETE");
            Route(database, "tags/{name}", TagAsync, "PUT", "DELETE");
        }

        return root;
    }

    private static async Task<T> Refusing<T>(Func<Task<T>> work)
    {
        try
        {
            return await work().ConfigureAwait(false);
        }
        catch (HubException refusal)
        {
            throw new HttpRefusal(refusal.Status ?? StatusCodes.Status503ServiceUnavailable, refusal.Message);
        }
    }

    private static string Part(HttpContext context, string name) => (string)context.Request.RouteValues[name]!;

    private static bool Forces(HttpContext context) => bool.TryParse(context.Request.Query["force"], out bool force) && force;

    private static IEnumerable<string> Named(IEnumerable<Privilege> privileges) => privileges.Select(PrivilegeNames.Of);

    private void Route(RouteGroupBuilder group, string pattern, Func<HttpContext, string, Task<ItemMap>> answer, params string[] methods) => group.MapHandler(pattern, _gatekeeper, async context =>
    {
        _gatekeeper.RequireOrigin(context);
        ItemMap result = await Refusing(async () => await answer(context, await _door.UserAsync(context, Gatekeeper.TokenOf(context)).ConfigureAwait(false)).ConfigureAwait(false)).ConfigureAwait(false);
        await JsonResponses.SendAsync(context.Response, result).ConfigureAwait(false);
    }).WithMetadata(new HttpMethodMetadata(methods));

    private ItemMap Listing(DatabaseRecord database, string user) => ItemMap.Of(
        ("uid", database.Uid.ToString()), ("owner", database.Owner), ("tags", ItemList.Of(Registry.TagsOf(database))), ("privileges", Named(Registry.PrivilegesOf(user, database))),
        ("grants", new ItemMap(database.Grants.Where(_ => database.Owner == user).Select(grant => ((object?)grant.Key, (object?)Named(grant.Value))))));

    private async Task<ItemMap> ListAsync(HttpContext context, string user)
    {
        await _hub.Backend.RefreshAsync(required: true).ConfigureAwait(false);
        string search = HubNames.Folded(context.Request.Query["search"]);
        List<DatabaseRecord> page =
        [
            .. Registry.All<DatabaseRecord>().Select(each => each.Record).Where(database => Registry.PrivilegesOf(user, database).Contains(Privilege.Discover))
                .Where(database => Registry.TagsOf(database).Append(database.Uid.ToString()).Any(name => $"{database.Owner}/{name}".Contains(search)))
                .OrderBy(database => database.Owner, StringComparer.Ordinal).ThenBy(database => Registry.TagsOf(database).Min ?? "~", StringComparer.Ordinal).ThenBy(database => database.Id)
                .Skip(int.TryParse(context.Request.Query["offset"], out int offset) ? offset : 0).Take(PageSize + 1),
        ];
        return ItemMap.Of(("user", user), ("databases", page.Take(PageSize).Select(database => Listing(database, user))), ("more", page.Count > PageSize));
    }

    private async Task<ItemMap> PublishAsync(HttpContext context, string user)
    {
        (var uid, string? tag) = (Guid.Parse(Part(context, "uid")), context.Request.Query["tag"] is [{ } given] ? HubNames.Checked(given, "tag") : null);
        bool isNew = await Registry.ChangeAsync<DatabaseRecord>(DatabaseRecord.KeyOf(user, uid), known => known
            ?? (Registry.PublishedBy(user) >= _hub.Backend.Options.MostDatabasesPerUser ? throw new HubException(403, "You have published as many databases as this hub allows.")
            : tag is not null && !Forces(context) && Registry.Tagged(user, tag) is not null ? throw TagInUse(user, tag)
            : _hub.Backend.Placed(new DatabaseRecord(Guid.NewGuid(), user, uid, Registry.TimeToPublish(uid), ImmutableSortedDictionary<string, ImmutableSortedSet<Privilege>>.Empty)))).ConfigureAwait(false);
        DatabaseRecord database = Registry.Find<DatabaseRecord>(DatabaseRecord.KeyOf(user, uid))!;
        if (isNew)
            HubServer.Changed(_hub.Backend.Options.Logger, user, "published", $"{uid}, stored as {database.Id:N}");
        else
            _hub.Backend.Republished(database);
        if (tag is not null)
            await SetTagAsync(database, tag, Forces(context)).ConfigureAwait(false);
        return Listing(database, user);
    }

    private static HubException TagInUse(string owner, string tag) => new(409, $"{owner}/{tag} names another database. Choose another tag, or take this one by force.");

    private Task<bool> SetTagAsync(DatabaseRecord database, string tag, bool force) => Registry.ChangeAsync<TagRecord>($"tag/{database.Owner}/{tag}", known =>
        known?.Uid == database.Uid ? known
        : known is not null && !force ? throw TagInUse(database.Owner, tag)
        : Registry.TagsOf(database).Count >= MostTags ? throw new HubException(403, $"A database may have {MostTags} tags.") : new TagRecord(database.Uid));

    private async Task<DatabaseRecord> OwnedAsync(HttpContext context, string user) => await _door.DatabaseAsync(context, user).ConfigureAwait(false) is var database && database.Owner == user
        ? database
        : throw new HubException(403, "Only a database's owner may change its grants and tags.");

    private async Task<ItemMap> TagAsync(HttpContext context, string user)
    {
        (DatabaseRecord database, string tag) = (await OwnedAsync(context, user).ConfigureAwait(false), HubNames.Checked(Part(context, "name"), "tag"));
        return ItemMap.Of(("changed", await (HttpMethods.IsPut(context.Request.Method)
            ? SetTagAsync(database, tag, Forces(context))
            : Registry.ChangeAsync<TagRecord>($"tag/{user}/{tag}", known => known?.Uid == database.Uid ? null : known)).ConfigureAwait(false)));
    }

    private async Task<ItemMap> GrantAsync(HttpContext context, string user)
    {
        (DatabaseRecord database, string subject, bool gives) = (await OwnedAsync(context, user).ConfigureAwait(false), HubNames.Folded(Part(context, "subject")), HttpMethods.IsPut(context.Request.Method));
        Privilege privilege = PrivilegeNames.Find(Part(context, "privilege")) ?? throw new HubException(400, "A privilege is view, append or discover.");
        bool changed = await Registry.ChangeAsync<DatabaseRecord>(DatabaseRecord.KeyOf(user, database.Uid), known =>
        {
            RequireSubject(subject, known!);
            ImmutableSortedSet<Privilege> held = known!.Grants.GetValueOrDefault(subject, []);
            held = gives ? held.Union(privilege == Privilege.Append ? [Privilege.View, Privilege.Append] : [privilege]) : held.Except(privilege == Privilege.View ? [Privilege.View, Privilege.Append] : [privilege]);
            return known with { Grants = held.IsEmpty ? known.Grants.Remove(subject) : known.Grants.SetItem(subject, held) };
        }).ConfigureAwait(false);
        if (changed)
            HubServer.Changed(_hub.Backend.Options.Logger, user, gives ? "granted" : "revoked", $"{privilege} on {database.Uid} for {subject}");
        return ItemMap.Of(("changed", changed));
    }

    // A grant to a name that no one has yet would go to whoever takes it.
    private void RequireSubject(string subject, DatabaseRecord database)
    {
        string? group = subject.StartsWith(HubNames.GroupPrefix, StringComparison.Ordinal) ? HubNames.Checked(subject[HubNames.GroupPrefix.Length..], "group's name") : null;
        if (group is null ? Registry.Find<UserRecord>($"user/{HubNames.Checked(subject, "user's name")}") is null : group != HubNames.Everyone && Registry.Find<GroupRecord>($"group/{group}") is null)
            throw group is null ? HubServer.NoUser(subject) : new HubException(400, $"There is no group '{group}'.");
        if (subject == database.Owner)
            throw new HubException(400, "The owner always has every privilege.");
        if (database.Grants.Count >= MostGrants && !database.Grants.ContainsKey(subject))
            throw new HubException(403, FormattableString.Invariant($"A database may have grants for {MostGrants:N0} users and groups. Use a group."));
    }
}
