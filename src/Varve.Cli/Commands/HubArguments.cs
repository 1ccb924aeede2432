using System.CommandLine;
using Varve.Server;
using Varve.Server.Nats;

namespace Varve.Cli.Commands;

/// <summary>The folder of a hub, and the cluster that its data may be in.</summary>
internal sealed class HubArguments(VerbCommand command, Terminal terminal)
{
    private readonly Argument<string> _folder = command.Takes<string>("FOLDER", "Where the hub keeps its files");
    private readonly Option<string?> _url = command.Offers<string?>("--nats", "The NATS servers that hold its data, joined by commas; VARVE_NATS if left out", "URL");
    private readonly Option<string?> _credentials = command.Offers<string?>("--nats-creds", "A NATS credentials file", "FILE");
    private readonly Option<string?> _authority = command.Offers<string?>("--nats-ca", "Use TLS to NATS, trusting this certificate in PEM", "FILE");
    private readonly Option<string?> _certificate = command.Offers<string?>("--nats-cert", "A certificate in PEM to show to NATS", "FILE");
    private readonly Option<string?> _key = command.Offers<string?>("--nats-key", "Its private key, if not in the same file", "FILE");
    private readonly Option<int?> _replicas = command.Offers<int?>("--nats-replicas", "How many servers keep each new stream; 3 by default", "N");
    private readonly Option<int?> _partitions = command.Offers<int?>("--nats-partitions", "How many streams new databases are spread over; 16 by default", "N");

    public string Folder(ParseResult parsed) => parsed.GetRequiredValue(_folder) is var folder && !string.IsNullOrWhiteSpace(folder) ? folder : throw new CommandException("The folder's name is empty.", wrongUsage: true);

    public ClusterOptions? Cluster(ParseResult parsed) => (parsed.GetValue(_url) ?? terminal.Variable("VARVE_NATS")) is { } url && new ClusterOptions(url) is var usual
        ? usual with
        {
            CredentialsFile = parsed.GetValue(_credentials),
            AuthorityFile = parsed.GetValue(_authority),
            CertificateFile = parsed.GetValue(_certificate),
            KeyFile = parsed.GetValue(_key),
            Replicas = parsed.GetValue(_replicas),
            Partitions = parsed.GetValue(_partitions) ?? usual.Partitions,
        }
        : Array.Find<Option>([_credentials, _authority, _certificate, _key, _replicas, _partitions], option => parsed.GetResult(option) is not null) is { } stray
        ? throw new CommandException($"{stray.Name} needs --nats.", wrongUsage: true)
        : null;

    public static CommandException NoHub(string folder) =>
        new($"There is no hub in '{folder}'. 'varve hub add-user' makes one; for a cluster's, pass --nats.");

    /// <summary>Opens the hub for as long as some work takes. Unless it may be made, a mistyped folder is an error.</summary>
    public void With(ParseResult parsed, Func<HubServer, Task> work, bool mayMake = false, HubServerOptions? options = null)
    {
        (string folder, ClusterOptions? cluster) = (Folder(parsed), Cluster(parsed));
        var place = new HubFolder(folder);
        bool isNew = cluster is null && !place.HoldsHub && !place.HasMoved;
        if (isNew && !mayMake)
            throw NoHub(folder);
        HubServer hub = (cluster is null ? HubServer.OpenAsync(folder, options) : NatsHub.OpenAsync(folder, cluster, options)).GetAwaiter().GetResult();
        if (isNew)
            terminal.Note($"There was no hub in '{place.Root}', so a new one was made. If you meant another, check the path.");
        try
        {
            work(hub).GetAwaiter().GetResult();
        }
        finally
        {
            hub.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
    }
}
