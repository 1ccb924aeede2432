using Microsoft.Extensions.Logging;
using Varve.GraphQL;

namespace Varve.Server;

/// <summary>Keeps open the databases that are in use, and the few that were last. So memory and file handles follow the links, and not how many are hosted.</summary>
internal sealed partial class ReplicaPool(HubBackend backend) : IAsyncDisposable
{
    private readonly Dictionary<Guid, Slot> _open = [];
    private readonly Dictionary<Guid, Task> _closing = [];
    private readonly LinkedList<Slot> _idle = [];
    private bool _disposed;

    public int OpenCount => _open.Count;

    /// <summary>The replica, which stays open until the action is called.</summary>
    public async Task<(HostedReplica Replica, Lazy<GraphQLApi> Api, Action Release)> LeaseAsync(DatabaseRecord record)
    {
        Slot slot;
        lock (_open)
        {
            if (!_open.TryGetValue(record.Id, out slot!))
            {
                CloseIdle(Math.Min(backend.Options.MostIdleDatabases, backend.Options.MostOpenDatabases - 1 - (_open.Count - _idle.Count)));
                slot = _open[record.Id] = _disposed || _open.Count >= backend.Options.MostOpenDatabases
                    ? throw new HubException(503, "The hub has as many databases open as it may. Try again later.")
                    : new Slot(record.Id, OpenAsync(record, _closing.GetValueOrDefault(record.Id, Task.CompletedTask)));
            }

            if (slot.Leases++ == 0 && slot.Place.List is not null)
                _idle.Remove(slot.Place);
        }

        try
        {
            (HostedReplica replica, Lazy<GraphQLApi> api) = await slot.Opening.ConfigureAwait(false);
            return (replica, api, () => Release(slot));
        }
        catch
        {
            Release(slot);
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        Task[] closing;
        lock (_open)
        {
            _disposed = true;
            _open.Values.ToList().ForEach(Close);
            closing = [.. _closing.Values];
        }

        await Task.WhenAll(closing).ConfigureAwait(false);
    }

    [LoggerMessage(LogLevel.Error, "The database {Id} could not be opened or closed.")]
    private static partial void Failed(ILogger logger, Guid id, Exception error);

    private async Task<(HostedReplica, Lazy<GraphQLApi>)> OpenAsync(DatabaseRecord record, Task lastClosing)
    {
        await lastClosing.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        try
        {
            HostedReplica replica = await backend.OpenAsync(record).ConfigureAwait(false);
            return (replica, new Lazy<GraphQLApi>(() => new GraphQLApi(replica.Database, backend.Options.GraphQL)));
        }
        catch (Exception error) when (error is not HubException)
        {
            Failed(backend.Options.Logger, record.Id, error);
            throw new HubException(503, "The hub cannot open this database now. Its log says why.", error);
        }
    }

    private void Release(Slot slot)
    {
        lock (_open)
        {
            if (--slot.Leases > 0 || _disposed)
                return;
            if (!slot.Opening.IsCompletedSuccessfully)
                _open.Remove(slot.Id);
            else if (slot.Opening.Result.Replica.IsSpent)
                Close(slot);
            else
                _idle.AddLast(slot.Place);
            CloseIdle(backend.Options.MostIdleDatabases);
        }
    }

    private void CloseIdle(int keep)
    {
        while (_idle.Count > Math.Max(keep, 0))
            Close(_idle.First!.Value);
    }

    private void Close(Slot slot)
    {
        slot.Place.List?.Remove(slot.Place);
        _open.Remove(slot.Id);
        _closing[slot.Id] = Task.Run(async () =>
        {
            try
            {
                await (await slot.Opening.ConfigureAwait(false)).Replica.DisposeAsync().ConfigureAwait(false);
            }
            catch (Exception error)
            {
                Failed(backend.Options.Logger, slot.Id, error);
            }

            lock (_open)
                _closing.Remove(slot.Id);
        });
    }

    private sealed class Slot(Guid id, Task<(HostedReplica Replica, Lazy<GraphQLApi> Api)> opening)
    {
        public Guid Id { get; } = id;

        public Task<(HostedReplica Replica, Lazy<GraphQLApi> Api)> Opening { get; } = opening;

        public int Leases { get; set; }

        public LinkedListNode<Slot> Place => field ??= new LinkedListNode<Slot>(this);
    }
}
