using System.Collections.Immutable;

namespace Varve.Server.Nats;

/// <summary>Hubs whose data is in a NATS JetStream cluster, so that any number of nodes can serve it.</summary>
public static class NatsHub
{
    /// <summary>Opens a node. Its folder is a cache, which may be wiped whenever the node is stopped.</summary>
    /// <exception cref="HubException">The cluster cannot be reached, or refuses.</exception>
    public static async Task<HubServer> OpenAsync(string folder, ClusterOptions cluster, HubServerOptions? options = null, CancellationToken cancellation = default)
    {
        var place = new HubFolder(folder);
        if ((File.Exists(place.Accounts) || place.DatabaseFiles.Any()) && !place.HasMoved)
            throw new VarveException($"'{folder}' holds a hub of its own, which the cluster would not serve. Move that into the cluster with 'varve hub move', or choose another folder.");
        return await ConnectAsync(place, cluster, options, cancellation).ConfigureAwait(false);
    }

    /// <summary>
    /// Copies the accounts and databases of the embedded hub in a folder into a cluster, and gives how many databases there were. The hub must be
    /// stopped. Its files are kept, and marked as moved. A move that was interrupted can be run again.
    /// </summary>
    public static async Task<int> MoveAsync(string folder, ClusterOptions cluster, CancellationToken cancellation = default)
    {
        var place = new HubFolder(folder);
        if (!place.HoldsHub || place.HasMoved)
            throw new VarveException($"There is no hub in '{folder}', or it has already moved.");
        HubServer from = await HubServer.OpenAsync(folder, null, cancellation).ConfigureAwait(false);
        await using (from.ConfigureAwait(false))
        {
            from.Claim();
            DatabaseFiles files = ((EmbeddedBackend)from.Backend).Files;
            if (from.Registry.Databases.Select(files.Problem).FirstOrDefault(found => found is not null) is { } problem)
                throw new HubException(409, $"Nothing was moved. {problem}");
            HubServer to = await ConnectAsync(place, cluster, null, cancellation).ConfigureAwait(false);
            await using (to.ConfigureAwait(false))
            {
                int moved = await CopyAsync(from, to, cancellation).ConfigureAwait(false);
                await File.WriteAllTextAsync(place.MovedMark, $"{cluster}\n", cancellation).ConfigureAwait(false);
                return moved;
            }
        }
    }

    private static async Task<HubServer> ConnectAsync(
        HubFolder folder, ClusterOptions cluster, HubServerOptions? options, CancellationToken cancellation) =>
        await HubServer.StartAsync(new NatsBackend(folder, options ?? new HubServerOptions(), await Cluster.ConnectAsync(cluster, cancellation).ConfigureAwait(false)), cancellation).ConfigureAwait(false);

    private static bool IsAccount(string key) =>
        !key.StartsWith("db/", StringComparison.Ordinal) && !key.StartsWith(DatabaseFiles.KeyPrefix, StringComparison.Ordinal);

    private static async Task<int> CopyAsync(HubServer from, HubServer to, CancellationToken cancellation)
    {
        // Two people with one name must not become one.
        ImmutableDictionary<string, StoredRecord> there = to.Registry.Stored.ToImmutableDictionary(record => record.Key);
        List<StoredRecord> accounts = [.. from.Registry.Stored.Where(record => IsAccount(record.Key))];
        if (accounts.Find(record => there.GetValueOrDefault(record.Key, record).Json != record.Json) is { } clash)
            throw new HubException(409, $"The cluster already has a different '{clash.Key}', so nothing was moved. Move a hub into a cluster before that is used.");
        foreach (StoredRecord record in accounts.Where(record => !there.ContainsKey(record.Key)))
            _ = await to.Backend.TryReplaceAsync(new StoredRecord(record.Key, null), record.Json).ConfigureAwait(false) ? 0 : throw new HubException(409, $"'{record.Key}' was made in the cluster during the move.");

        List<DatabaseRecord> databases = [.. from.Registry.All<DatabaseRecord>().Select(each => each.Record)];
        foreach (DatabaseRecord database in databases)
        {
            cancellation.ThrowIfCancellationRequested();
            string key = DatabaseRecord.KeyOf(database.Owner, database.Uid);
            DatabaseRecord placed = to.Registry.Find<DatabaseRecord>(key) ?? to.Backend.Placed(database);
            HostedReplica source = await from.Backend.OpenAsync(database).ConfigureAwait(false);
            await using (source.ConfigureAwait(false))
                await new ChainPublisher(await ((NatsBackend)to.Backend).StreamOfAsync(placed).ConfigureAwait(false), source.Database).PublishMissingAsync().ConfigureAwait(false);
            await to.Registry.ChangeAsync<DatabaseRecord>(key, known => known ?? placed).ConfigureAwait(false);
        }

        return databases.Count;
    }
}
