using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Varve.Server;

/// <summary>Every record of a hub, in memory, so that deciding who may do what reads no storage.</summary>
internal sealed class Registry
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) } };

    private readonly HubBackend _backend;
    private readonly ConcurrentDictionary<string, (StoredRecord Stored, object? Value)> _records = new();
    private readonly ConcurrentDictionary<string, string> _userByToken = new();
    private readonly ConcurrentDictionary<Guid, ImmutableHashSet<string>> _ownersByUid = new();
    private readonly ConcurrentDictionary<string, int> _published = new();
    private readonly ConcurrentDictionary<(string Owner, Guid Uid), ImmutableSortedSet<string>> _tags = new();

    public Registry(HubBackend backend) => (_backend = backend).Heard += Hear;

    /// <summary>Raised when a record has changed in a way that may take access away, or give more.</summary>
    public event Action? AccessChanged;

    public IEnumerable<StoredRecord> Stored => _records.Values.Select(record => record.Stored).Where(stored => stored.Json is not null);

    public IEnumerable<DatabaseRecord> Databases => All<DatabaseRecord>().Select(each => each.Record);

    public IEnumerable<(string Name, T Record)> All<T>() => _records.Where(record => record.Value.Value is T).Select(record => (record.Key[(record.Key.IndexOf('/') + 1)..], (T)record.Value.Value!));

    public T? Find<T>(string key)
        where T : class => _records.GetValueOrDefault(key).Value as T;

    public string? UserWith(string tokenHash) => _userByToken.GetValueOrDefault(tokenHash);

    public int PublishedBy(string owner) => _published.GetValueOrDefault(owner);

    public ImmutableSortedSet<string> TagsOf(DatabaseRecord database) => _tags.GetValueOrDefault((database.Owner, database.Uid), []);

    public DatabaseRecord? Tagged(string owner, string tag) => Find<TagRecord>($"tag/{owner}/{tag}") is { } found ? Find<DatabaseRecord>(DatabaseRecord.KeyOf(owner, found.Uid)) : null;

    /// <summary>
    /// Anyone can publish any uid, so it means the user's own, or else the first published. That must not depend on what they may view, or
    /// a revoke would send their replica on to a stranger's.
    /// </summary>
    public DatabaseRecord? WithUid(Guid uid, string user) => Find<DatabaseRecord>(DatabaseRecord.KeyOf(user, uid)) ?? Copies(uid).MinBy(database => (database.Published, database.Id));

    /// <summary>Now, or just after the last copy if another node's clock was ahead.</summary>
    public DateTimeOffset TimeToPublish(Guid uid) => Copies(uid).Select(database => database.Published.AddTicks(1)).Append(DateTimeOffset.UtcNow).Max();

    public ImmutableSortedSet<Privilege> PrivilegesOf(string user, DatabaseRecord database) =>
        database.Owner == user ? [.. Enum.GetValues<Privilege>()] : [.. database.Grants.Where(grant => Includes(grant.Key, user)).SelectMany(grant => grant.Value)];

    /// <summary>Changes a record as it now stands, whoever else is changing it, and says whether that made a difference.</summary>
    public async Task<bool> ChangeAsync<T>(string key, Func<T?, T?> change)
        where T : class
    {
        while (true)
        {
            await _backend.RefreshAsync(required: true).ConfigureAwait(false);
            (StoredRecord stored, object? value) = _records.GetValueOrDefault(key, (new StoredRecord(key, null), null));
            string? json = change(value as T) is { } changed ? JsonSerializer.Serialize(changed, Json) : null;
            if (json == stored.Json)
                return false;
            if (!await _backend.TryReplaceAsync(stored, json).ConfigureAwait(false))
                continue;
            await _backend.RefreshAsync(required: true).ConfigureAwait(false);
            return true;
        }
    }

    private IEnumerable<DatabaseRecord> Copies(Guid uid) => _ownersByUid.GetValueOrDefault(uid, []).Select(owner => Find<DatabaseRecord>(DatabaseRecord.KeyOf(owner, uid))).OfType<DatabaseRecord>();

    private bool Includes(string subject, string user) => subject == user || (subject.StartsWith(HubNames.GroupPrefix, StringComparison.Ordinal)
        && subject[HubNames.GroupPrefix.Length..] is var group && (group == HubNames.Everyone || Find<GroupRecord>($"group/{group}")?.Members.Contains(user) == true));

    private void Hear(StoredRecord stored)
    {
        string[] key = stored.Key.Split('/');
        Type? type = key[0] switch { "user" => typeof(UserRecord), "group" => typeof(GroupRecord), "db" => typeof(DatabaseRecord), "tag" => typeof(TagRecord), _ => null };
        (object? old, object? value) = (_records.GetValueOrDefault(stored.Key).Value, stored.Json is null || type is null ? null : JsonSerializer.Deserialize(stored.Json, type, Json));
        _records[stored.Key] = (stored, value);
        ImmutableArray<string> tokens = (value as UserRecord)?.Tokens ?? [];
        tokens.ToList().ForEach(token => _userByToken[token] = key[1]);
        ((old as UserRecord)?.Tokens ?? []).Except(tokens).ToList().ForEach(token => _userByToken.TryRemove(token, out _));
        if ((old ?? value) is DatabaseRecord database && (old is null || value is null))
            (_ownersByUid[database.Uid], _published[database.Owner]) = (_ownersByUid.GetValueOrDefault(database.Uid, []).Add(database.Owner), PublishedBy(database.Owner) + (old is null ? 1 : -1));
        if (old is TagRecord was)
            _tags[(key[1], was.Uid)] = _tags[(key[1], was.Uid)].Remove(key[2]);
        if (value is TagRecord tag)
            _tags[(key[1], tag.Uid)] = _tags.GetValueOrDefault((key[1], tag.Uid), []).Add(key[2]);
        if (old is UserRecord or DatabaseRecord or GroupRecord || value is GroupRecord)
            AccessChanged?.Invoke();
    }
}
