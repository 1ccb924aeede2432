using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Net;
using System.Net.Sockets;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Varve.GraphQL;

namespace Varve.Server;

/// <summary>Who a request is from, which database it means, and what it may do there. It remembers who is inside, and puts out those whose access changes.</summary>
internal sealed partial class Door : IDisposable
{
    private readonly HubServer _hub;
    private readonly CancellationToken _stopping;
    private readonly PartitionedRateLimiter<string> _failures, _requests, _links;
    private readonly ConcurrentDictionary<Visit, bool> _inside = new();
    private readonly Meter _meter = new("Varve.Hub");
    private readonly Counter<long> _admitted, _refused;

    public Door(HubServer hub, CancellationToken stopping)
    {
        (_hub, _stopping, HubServerOptions options) = (hub, stopping, hub.Backend.Options);
        _failures = Bucket(options.FailedLoginsPerMinute, options.FailedLoginsPerMinute, TimeSpan.FromMinutes(1));
        _requests = Bucket((int)Math.Min(int.MaxValue, 10L * options.RequestsPerSecond), options.RequestsPerSecond, TimeSpan.FromSeconds(1));
        _links = PartitionedRateLimiter.Create<string, string>(user => RateLimitPartition.GetConcurrencyLimiter(user, _ => new ConcurrencyLimiterOptions { PermitLimit = options.MostLinksPerUser }));
        (_admitted, _refused) = (_meter.CreateCounter<long>("varve.hub.admissions"), _meter.CreateCounter<long>("varve.hub.refusals"));
        _meter.CreateObservableGauge("varve.hub.links", () => _inside.Count);
        _meter.CreateObservableGauge("varve.hub.open_databases", () => hub.Replicas.OpenCount);
        hub.Registry.AccessChanged += Review;
        hub.Backend.LostTouch += Review;
    }

    private Registry Registry => _hub.Registry;

    public void RequireInTouch() => _ = _hub.Backend.IsInTouch ? 0 : throw Refusal(StatusCodes.Status503ServiceUnavailable, "This node is cut off from its cluster. Try another, or try again later.");

    /// <summary>A good token is let in however many bad ones share its address. Tokens cannot be guessed, so the limit is on the work and the log.</summary>
    public async Task<string> UserAsync(HttpContext context, string? token)
    {
        RequireInTouch();
        await _hub.Backend.RefreshAsync(required: false).ConfigureAwait(false);
        string hash = UserRecord.HashOf(token ?? "");
        if (Registry.UserWith(hash) is null)
        {
            if (!_failures.AttemptAcquire(NetworkOf(context.Connection.RemoteIpAddress)).IsAcquired)
                throw Refusal(StatusCodes.Status429TooManyRequests, "There have been too many failed logins from this address. Wait a minute.");
            await _hub.Backend.RefreshAsync(required: token is not null).ConfigureAwait(false);
        }

        if (Registry.UserWith(hash) is { } user)
            return _requests.AttemptAcquire(user).IsAcquired ? user : throw Refusal(StatusCodes.Status429TooManyRequests, "This user is making too many requests. Slow down.");
        LoginFailed(_hub.Backend.Options.Logger, context.Connection.RemoteIpAddress);
        throw Refusal(StatusCodes.Status401Unauthorized, HttpRefusal.BadToken().Message);
    }

    /// <summary>The database that the address names. One that the user has no privilege on is refused exactly as an absent one is.</summary>
    public async Task<DatabaseRecord> DatabaseAsync(HttpContext context, string user)
    {
        if (Visible(context, user) is { } known && Registry.PrivilegesOf(user, known).Contains(Privilege.View))
            return known;

        // Another node may have just published or granted it.
        await _hub.Backend.RefreshAsync(required: true).ConfigureAwait(false);
        return Visible(context, user) ?? throw Refusal(StatusCodes.Status404NotFound, "There is no such database, or you have no privilege on it.");
    }

    public async Task<Admission> AdmitAsync(HttpContext context, string? token)
    {
        string user = await UserAsync(context, token).ConfigureAwait(false);
        DatabaseRecord record = await DatabaseAsync(context, user).ConfigureAwait(false);
        var visit = new Visit(UserRecord.HashOf(token!), record, CancellationTokenSource.CreateLinkedTokenSource(_stopping));

        // It is inside before its access is read, and reviewed after, so that no change can slip between.
        (RateLimitLease link, Action? release) = (_links.AttemptAcquire(user), null);
        CancellationTokenRegistration failing = default;
        _inside[visit] = true;
        try
        {
            bool mayWrite = !link.IsAcquired ? throw Refusal(StatusCodes.Status429TooManyRequests, "This user has too many links open. Close some.")
                : (visit.MayWrite = AccessOf(visit)) ?? throw Refusal(StatusCodes.Status403Forbidden, "You have no view privilege on this database. Ask its owner.");
            Review(visit);
            (HostedReplica replica, Lazy<GraphQLApi> api, release) = await _hub.Replicas.LeaseAsync(record).ConfigureAwait(false);
            await replica.CatchUpAsync(context.RequestAborted).ConfigureAwait(false);
            failing = replica.Serving.Register(() => End(visit));
            _admitted.Add(1);
            return visit.Over.IsCancellationRequested ? throw Refusal(StatusCodes.Status503ServiceUnavailable, "Your access has just changed, or the hub is stopping. Try again.")
                : new Admission(replica.Database, api, mayWrite, visit.Over.Token) { User = user, Release = Leave };
        }
        catch
        {
            Leave();
            throw;
        }

        void Leave()
        {
            _inside.TryRemove(visit, out _);
            failing.Unregister();
            release?.Invoke();
            link.Dispose();
            lock (visit)
                visit.HasLeft = true;
            visit.Over.Dispose();
        }
    }

    public void Dispose()
    {
        _hub.Registry.AccessChanged -= Review;
        _hub.Backend.LostTouch -= Review;
        Array.ForEach<IDisposable>([_meter, _failures, _requests, _links], each => each.Dispose());
    }

    private static PartitionedRateLimiter<string> Bucket(int burst, int refill, TimeSpan every) => PartitionedRateLimiter.Create<string, string>(key =>
        RateLimitPartition.GetTokenBucketLimiter(key, _ => new TokenBucketRateLimiterOptions { TokenLimit = burst, TokensPerPeriod = refill, ReplenishmentPeriod = every }));

    // One subscriber to IPv6 has a whole /64.
    private static string NetworkOf(IPAddress? address) =>
        address is { AddressFamily: AddressFamily.InterNetworkV6, IsIPv4MappedToIPv6: false } ? Convert.ToHexString(address.GetAddressBytes(), 0, 8) : $"{address?.MapToIPv4()}";

    private static void End(Visit visit)
    {
        lock (visit)
        {
            if (!visit.HasLeft)
                visit.Over.Cancel();
        }
    }

    [LoggerMessage(LogLevel.Warning, "A login from {Address} failed.")]
    private static partial void LoginFailed(ILogger logger, IPAddress? address);

    private HttpRefusal Refusal(int status, string reason)
    {
        _refused.Add(1, new KeyValuePair<string, object?>("status", status));
        return new HttpRefusal(status, reason);
    }

    private DatabaseRecord? Visible(HttpContext context, string user) => (Guid.TryParse(context.Request.RouteValues["uid"] as string, out Guid uid)
        ? Registry.WithUid(uid, user)
        : Registry.Tagged(HubNames.Folded(context.Request.RouteValues["owner"] as string), HubNames.Folded(context.Request.RouteValues["tag"] as string))) is { } found
        && Registry.PrivilegesOf(user, found).Count > 0 ? found : null;

    /// <summary>Whether it may write; null if it may not even view.</summary>
    private bool? AccessOf(Visit visit) => _hub.Backend.IsInTouch && Registry.UserWith(visit.TokenHash) is { } user
        && Registry.Find<DatabaseRecord>(DatabaseRecord.KeyOf(visit.Database.Owner, visit.Database.Uid)) is { } database && Registry.PrivilegesOf(user, database) is var held && held.Contains(Privilege.View)
        ? held.Contains(Privilege.Append)
        : null;

    private void Review()
    {
        foreach ((Visit visit, _) in _inside)
            Review(visit);
    }

    // A link that has gained a privilege is cut too, since its next greeting is how its replica learns of that.
    private void Review(Visit visit)
    {
        lock (visit)
        {
            if (!visit.HasLeft && visit.MayWrite is not null && AccessOf(visit) != visit.MayWrite)
                visit.Over.Cancel();
        }
    }

    private sealed class Visit(string tokenHash, DatabaseRecord database, CancellationTokenSource over)
    {
        public string TokenHash { get; } = tokenHash;

        public DatabaseRecord Database { get; } = database;

        public CancellationTokenSource Over { get; } = over;

        public bool? MayWrite { get; set; }

        public bool HasLeft { get; set; }
    }
}
