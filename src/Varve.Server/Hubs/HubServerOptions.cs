using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Varve.GraphQL;

namespace Varve.Server;

/// <summary>How a hub runs. Every setting has a default, and each limit holds for one node.</summary>
public sealed record HubServerOptions
{
    /// <summary>Hears of changes to accounts and grants, and of failures.</summary>
    public ILogger Logger { get; init; } = NullLogger.Instance;

    /// <summary>The origins of web pages that may call it besides its own.</summary>
    public IReadOnlyList<string> AllowedOrigins { get; init; } = [];

    /// <inheritdoc cref="AccessOptions.TrustedProxies"/>
    public IReadOnlyList<string> TrustedProxies { get; init; } = [];

    /// <summary>The functions and limits of every database's GraphQL API.</summary>
    public GraphQLOptions GraphQL { get; init; } = new();

    /// <summary>Whether each database's GraphQL address has a playground.</summary>
    public bool Playground { get; init; }

    /// <summary>How many requests a user may make in a second, after a burst of ten times as many. The default is 200.</summary>
    public int RequestsPerSecond { get; init; } = 200;

    /// <summary>How many failed logins an address may have in a minute. The default is 20.</summary>
    public int FailedLoginsPerMinute { get; init; } = 20;

    /// <summary>How many links and requests a user may have open. The default is 1,000.</summary>
    public int MostLinksPerUser { get; init; } = 1000;

    /// <summary>How many databases a user may publish. The default is 10,000.</summary>
    public int MostDatabasesPerUser { get; init; } = 10_000;

    /// <summary>How many databases may be open at once, at up to four file handles each. The default is 2,000.</summary>
    public int MostOpenDatabases { get; init; } = 2000;

    /// <summary>How many of those may stay open with no one using them. The default is 64.</summary>
    public int MostIdleDatabases { get; init; } = 64;
}
