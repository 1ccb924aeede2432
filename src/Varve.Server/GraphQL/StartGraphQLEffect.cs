using Microsoft.AspNetCore.Builder;
using Varve.Pipelines;

namespace Varve.Server;

/// <summary>Starts a GraphQL server for a database, and gives the <see cref="GraphQLServer"/>, which <see cref="StopEffect"/> stops.</summary>
public sealed record StartGraphQLEffect(Database Database) : Effect
{
    /// <summary>Its schema, tokens and limits, and whether it has a playground.</summary>
    public GraphQLEndpointOptions Options { get; init; } = new();

    /// <summary>The default is 5000, and 0 takes any that is free.</summary>
    public int Port { get; init; } = 5000;

    /// <summary>The address to listen on. The default is loopback, and any other needs a token.</summary>
    public string Host { get; init; } = "localhost";

    /// <summary>The default is <c>/graphql</c>.</summary>
    public string Path { get; init; } = "/graphql";

    /// <summary>Whether to open the playground in the desktop's browser.</summary>
    public bool OpenBrowser { get; init; }

    /// <summary>Its name and values, less what may be secret.</summary>
    public override string ToString() => EffectText.Of(this, nameof(Options));

    /// <inheritdoc/>
    protected override object? Perform(PipelineContext context)
    {
        var gatekeeper = new Gatekeeper(Options);
        if (WebHosts.AddressOf(Host) is { } address && gatekeeper.IsOpenToStrangersAt(address))
            throw new Misuse($"Anyone who can reach {address} could use the database. Give a token.");
        var server = new GraphQLServer(WebHosts.Start(Host, Port, app => gatekeeper.GuardNames(app).MapVarveGraphQL(Path, Database, Options)), Path);
        try
        {
            _ = OpenBrowser ? new OpenWithSystemEffect(server.Url.AbsoluteUri).Run(context) : null;
        }
        catch (System.ComponentModel.Win32Exception error)
        {
            context.OnStreamError(new VarveException($"No browser could be started. Open {server.Url} in one.", error));
        }

        return server;
    }
}

/// <summary>A running GraphQL server. Disposing it closes its port.</summary>
public sealed class GraphQLServer : IDisposable, IRecord
{
    private WebApplication? _app;

    internal GraphQLServer(WebApplication app, string path) => (_app, Url) = (app, new Uri(new Uri(app.Urls.First()), path));

    /// <summary>Where it answers.</summary>
    public Uri Url { get; }

    /// <inheritdoc/>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref _app, null) is { } app)
            WebHosts.Stop(app);
    }

    /// <summary>Its address.</summary>
    public override string ToString() => $"a GraphQL server at {Url}";

    ItemMap IRecord.Parts() => ItemMap.Of(("url", Url.ToString()), ("port", Url.Port));
}
