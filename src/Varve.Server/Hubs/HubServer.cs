using System.Buffers.Text;
using System.Security.Cryptography;
using Microsoft.Extensions.Logging;

namespace Varve.Server;

/// <summary>A user of a hub.</summary>
/// <param name="Name">What they are known by, in lower case.</param>
/// <param name="TokenIds">The start of each token's hash, which names it for revoking.</param>
/// <param name="Groups">The groups that they are in, besides <c>everyone</c>.</param>
public sealed record HubUser(string Name, IReadOnlyList<string> TokenIds, IReadOnlyList<string> Groups);

/// <summary>
/// Many users' databases, and who may do what with each. <c>MapVarveHub</c> serves it. Its accounts can be changed from any
/// process, while it is served. A wrong name throws <see cref="HubException"/>.
/// </summary>
public sealed partial class HubServer : IAsyncDisposable
{
    private const int TokenIdLength = 8;

    private FileStream? _claim;

    private HubServer(HubBackend backend) => (Backend, Registry, Replicas) = (backend, new Registry(backend), new ReplicaPool(backend));

    /// <summary>Its users, by name.</summary>
    public IReadOnlyList<HubUser> Users =>
    [
        .. Registry.All<UserRecord>().OrderBy(user => user.Name, StringComparer.Ordinal).Select(user => new HubUser(
            user.Name, [.. user.Record.Tokens.Select(hash => hash[..TokenIdLength])], [.. Registry.All<GroupRecord>().Where(group => group.Record.Members.Contains(user.Name)).Select(group => group.Name).Order(StringComparer.Ordinal)])),
    ];

    internal HubBackend Backend { get; }

    internal Registry Registry { get; }

    internal ReplicaPool Replicas { get; }

    internal Door? Door { get; set; }

    /// <summary>Opens the hub in a folder, making both if need be.</summary>
    /// <exception cref="VarveException">The folder holds a hub whose file of accounts is missing, or is not its own.</exception>
    public static Task<HubServer> OpenAsync(
        string folder, HubServerOptions? options = null, CancellationToken cancellation = default)
    {
        var place = new HubFolder(folder);
        RequireEmbedded(place);
        return StartAsync(new EmbeddedBackend(place, options ?? new HubServerOptions()), cancellation);
    }

    /// <summary>Adds a user, and gives their token. Only its hash is kept, so it cannot be shown again.</summary>
    public Task<string> AddUserAsync(string name) => IssueAsync(name, user => user is null ? new UserRecord([]) : throw new HubException(409, $"There is already a user '{HubNames.Folded(name)}'. To give them another token, add one."));

    /// <summary>Gives a user another token.</summary>
    public Task<string> AddTokenAsync(string user) => IssueAsync(user, record => record ?? throw NoUser(user));

    /// <summary>Revokes one of a user's tokens, given itself or its id, or else all of them, and cuts the links that used it.</summary>
    public async Task RevokeTokenAsync(string user, string? token = null)
    {
        await Registry.ChangeAsync<UserRecord>($"user/{HubNames.Checked(user, "user's name")}", record =>
            (record ?? throw NoUser(user)).Tokens.RemoveAll(hash => token is null || hash == UserRecord.HashOf(token) || hash[..TokenIdLength] == token) is var kept && token is not null && kept.Length == record.Tokens.Length
                ? throw new HubException(404, $"'{user}' has no such token.")
                : new UserRecord(kept)).ConfigureAwait(false);
        Changed(Backend.Options.Logger, "The operator", "revoked a token of", user);
    }

    /// <summary>Puts a user in a group, making that if need be, and says whether they were not in it.</summary>
    public Task<bool> AddToGroupAsync(string user, string group) => ChangeGroupAsync(user, group, joins: true);

    /// <summary>Takes a user out of a group, and says whether they were in it.</summary>
    public Task<bool> RemoveFromGroupAsync(string user, string group) => ChangeGroupAsync(user, group, joins: false);

    /// <summary>
    /// Lets a database that is refused, because its file is missing or is not its own, start again empty for its replicas
    /// to fill. Its grants and tags stay. Gives where the file that was in its place is kept, if there was one.
    /// </summary>
    /// <param name="database"><c>owner/tag</c>, <c>owner/uid</c>, or a uid that only one user has published.</param>
    /// <exception cref="HubException">There is no such database, or its file is in order.</exception>
    public async Task<string?> StartAfreshAsync(string database)
    {
        ArgumentNullException.ThrowIfNull(database);
        if (Backend is not EmbeddedBackend embedded)
            throw new HubException(400, "A node's files are only caches, which it makes again by itself.");
        await Backend.RefreshAsync(required: true).ConfigureAwait(false);
        string? kept = embedded.Files.StartAfresh(Named(database));
        Changed(Backend.Options.Logger, "The operator", "started afresh", database);
        return kept;
    }

    /// <summary>Closes its databases. Stop the server first, so that links end in good order.</summary>
    public async ValueTask DisposeAsync()
    {
        Door?.Dispose();
        await Replicas.DisposeAsync().ConfigureAwait(false);
        await Backend.DisposeAsync().ConfigureAwait(false);
        _claim?.Dispose();
    }

    internal static async Task<HubServer> StartAsync(HubBackend backend, CancellationToken cancellation)
    {
        var hub = new HubServer(backend);
        try
        {
            await backend.StartAsync(cancellation).ConfigureAwait(false);
            return hub;
        }
        catch
        {
            await hub.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    internal static void RequireEmbedded(HubFolder folder)
    {
        if (folder.HasMoved)
        {
            throw new VarveException(
                $"The hub in '{folder.Root}' has moved to a cluster. Pass --nats; or, to use the old files all the same, "
                + $"remove the file '{Path.GetFileName(folder.MovedMark)}' from it.");
        }

        if (folder.IsNode)
            throw new VarveException($"'{folder.Root}' belongs to a node of a cluster. Pass --nats, or choose another folder.");
    }

    internal static HubException NoUser(string name) => new(400, $"There is no user '{name}'.");

    [LoggerMessage(LogLevel.Information, "{Who} {Did} {What}.")]
    internal static partial void Changed(ILogger logger, string who, string did, string what);

    /// <summary>Keeps any other process from serving or moving the folder.</summary>
    internal void Claim()
    {
        Backend.Folder.Make();
        _claim ??= Backend.Folder.Claim();
        Backend.BeginServing([.. Registry.Databases]);
    }

    private DatabaseRecord Named(string name)
    {
        string folded = HubNames.Folded(name);
        return Registry.Databases.Where(database => NamesOf(database).Contains(folded)).ToList() switch
        {
            [var only] => only,
            [] => throw new HubException(404, $"There is no database '{name}'. Write OWNER/TAG or OWNER/UID."),
            _ => throw new HubException(409, $"Several users have published {name}. Write OWNER/UID."),
        };

        IEnumerable<string> NamesOf(DatabaseRecord database) =>
        [
            $"{database.Uid}", $"{database.Owner}/{database.Uid}",
            .. Registry.TagsOf(database).Select(tag => $"{database.Owner}/{tag}"),
        ];
    }

    private async Task<string> IssueAsync(string name, Func<UserRecord?, UserRecord> holder)
    {
        string token = $"varve_{Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32))}";
        await Registry.ChangeAsync<UserRecord>($"user/{HubNames.Checked(name, "user's name")}", user => new UserRecord(holder(user).Tokens.Add(UserRecord.HashOf(token)))).ConfigureAwait(false);
        Changed(Backend.Options.Logger, "The operator", "gave a token to", name);
        return token;
    }

    private Task<bool> ChangeGroupAsync(string user, string group, bool joins)
    {
        (user, group) = (HubNames.Checked(user, "user's name"), HubNames.Checked(group.StartsWith(HubNames.GroupPrefix, StringComparison.Ordinal) ? group[HubNames.GroupPrefix.Length..] : group, "group's name"));
        return Registry.ChangeAsync<GroupRecord>($"group/{group}", record =>
            group == HubNames.Everyone ? throw new HubException(400, "Every user is in the group 'everyone', always.")
            : Registry.Find<UserRecord>($"user/{user}") is null ? throw NoUser(user)
            : joins ? new GroupRecord((record?.Members ?? []).Add(user)) : record is null ? null : new GroupRecord(record.Members.Remove(user)));
    }
}
