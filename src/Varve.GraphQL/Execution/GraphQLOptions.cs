using Microsoft.Extensions.Logging;

namespace Varve.GraphQL;

/// <summary>What an API serves, and within what limits.</summary>
public sealed record GraphQLOptions
{
    /// <summary>The schema. If null, it is the one stored in the graph, or else the one generated from it; either is followed as it changes.</summary>
    public ApiSchema? Schema { get; init; }

    /// <summary>The functions that a schema names.</summary>
    public IReadOnlyDictionary<string, Func<FieldCall, object?>> Functions { get; init; } = new Dictionary<string, Func<FieldCall, object?>>();

    /// <summary>Hears of the failures that callers are not shown. The default is the database's.</summary>
    public ILogger? Logger { get; init; }

    /// <summary>How deep a query's fields may nest. The default is 12.</summary>
    public int MostDepth { get; init; } = 12;

    /// <summary>How many fields a query may have, with its fragments written out; and how many definitions, spreads, variables and directives together. The default is 2,000.</summary>
    public int MostFields { get; init; } = 2000;

    /// <summary>How many fields a request may select, values it may resolve and atoms it may look at, with eight characters counting as one. The default is two million. A response may have 16 bytes for each.</summary>
    public long MostCost { get; init; } = 2_000_000;

    /// <summary>How many objects a list of the generated API may have. The default is 1,000.</summary>
    public int MostPageSize { get; init; } = 1000;

    /// <summary>How many bytes a request or a WebSocket message may have. The default is 1 MiB.</summary>
    public int MostBodyBytes { get; init; } = 1 << 20;

    /// <summary>How long a request, or one event of a subscription, may take. The default is ten seconds.</summary>
    public TimeSpan MostTime { get; init; } = TimeSpan.FromSeconds(10);

    internal ILogger LoggerFor(Database database) => Logger ?? database.Options.Logger;
}

/// <summary>A resolver's failure whose message is meant for the caller. Any other exception is logged, and shown only as a failure.</summary>
public sealed class ApiException(string message) : VarveException(message)
{
    internal string Code { get; init; } = ErrorCodes.BadInput;
}
