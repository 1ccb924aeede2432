namespace Varve.Server;

/// <summary>Who may use an endpoint, and for what. With neither token set, anyone who can reach it may.</summary>
public record AccessOptions
{
    /// <summary>The token that lets a client read and write.</summary>
    public string? Token { get; init; }

    /// <summary>A token that lets a client read only.</summary>
    public string? ReadOnlyToken { get; init; }

    /// <summary>Whether to take no writes from anyone. It is also so if the database was opened read-only.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>
    /// The origins of web pages that may connect besides the server's own, such as <c>https://app.example</c>; <c>*</c> allows all.
    /// Programs other than browsers name no origin, and are not affected.
    /// </summary>
    public IReadOnlyList<string> AllowedOrigins { get; init; } = [];

    /// <summary>
    /// The addresses or networks of the proxies in front, such as <c>127.0.0.1</c> or <c>10.0.0.0/8</c>. Only from them are
    /// <c>X-Forwarded-For</c>, <c>X-Forwarded-Proto</c> and <c>X-Forwarded-Host</c> believed. The default is none.
    /// </summary>
    public IReadOnlyList<string> TrustedProxies { get; init; } = [];

    /// <summary>Leaves the tokens out.</summary>
    public sealed override string ToString() => GetType().Name;
}

/// <summary>Who may use a sync endpoint, and what it serves.</summary>
public sealed record SyncEndpointOptions : AccessOptions
{
    /// <summary>Serves only the chains that this braid names, each short of its time, and follows it as it changes. Clients can still write.</summary>
    public Braid? Braid { get; init; }
}

/// <summary>Who may use a GraphQL endpoint, and what it serves.</summary>
public sealed record GraphQLEndpointOptions : AccessOptions
{
    /// <summary>The schema, functions and limits.</summary>
    public GraphQL.GraphQLOptions Api { get; init; } = new();

    /// <summary>Whether a browser that opens the endpoint gets a page to try queries in. It needs no internet.</summary>
    public bool Playground { get; init; }
}

/// <summary>Who may use a database's sync, explorer and GraphQL together, and what they serve.</summary>
public sealed record VarveEndpointOptions : AccessOptions
{
    /// <summary>Options that let anyone in.</summary>
    public VarveEndpointOptions()
    {
    }

    internal VarveEndpointOptions(AccessOptions access)
        : base(access)
    {
    }

    /// <inheritdoc cref="GraphQLEndpointOptions.Api"/>
    public GraphQL.GraphQLOptions Api { get; init; } = new();

    /// <summary>Whether a browser that opens <c>graphql</c> gets a page to try queries in. It needs no internet.</summary>
    public bool Playground { get; init; }
}
