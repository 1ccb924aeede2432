namespace Varve.Server.Nats;

/// <summary>How to reach a NATS cluster, and how a hub uses it.</summary>
/// <param name="Url">One or more servers, joined by commas: <c>nats://host:4222</c>, or <c>tls://</c>. A user and password, or a token, may stand before an <c>@</c>.</param>
public sealed record ClusterOptions(string Url)
{
    /// <summary>A <c>.creds</c> file, with a user's JWT and seed.</summary>
    public string? CredentialsFile { get; init; }

    /// <summary>The certificate, in PEM, that the servers' must be signed by. Giving it requires TLS.</summary>
    public string? AuthorityFile { get; init; }

    /// <summary>This client's certificate in PEM, for servers that ask for one.</summary>
    public string? CertificateFile { get; init; }

    /// <summary>The private key of that certificate.</summary>
    public string? KeyFile { get; init; }

    /// <summary>How many servers keep each stream that is made. The default is 3, or 1 on a server that is in no cluster.</summary>
    public int? Replicas { get; init; }

    /// <summary>How many streams new databases are spread over. It may be raised at any time, and the default is 16.</summary>
    public int Partitions { get; init; } = 16;

    /// <summary>How long a node goes on serving after it last knew that its accounts were current. The default is 15 seconds.</summary>
    public TimeSpan Lease { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>How long work may go without progress, which covers the election of a leader.</summary>
    internal TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>How long an unnamed upload must be still before it is purged. It is well above any node's patience.</summary>
    internal TimeSpan AbandonedAfter { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>The servers, without any password or token.</summary>
    public override string ToString() => string.Join(',', Url.Split(',').Select(server => server[(server.LastIndexOf('@') + 1)..].Trim()));
}
