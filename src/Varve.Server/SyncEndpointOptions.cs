namespace Varve.Server;

/// <summary>Who may use a sync endpoint, and for what. With neither token set, anyone who can reach it may.</summary>
public sealed record SyncEndpointOptions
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

    /// <summary>Serves only the chains that this braid names, each short of its time, and follows it as it changes. Clients can still write.</summary>
    public Braid? Braid { get; init; }

    /// <summary>Leaves the tokens out.</summary>
    public override string ToString() => nameof(SyncEndpointOptions);
}
