using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Varve.GraphQL;
using Varve.Sync;

namespace Varve.Server;

/// <summary>
/// Adds Varve's endpoints to an ASP.NET Core application, which needs to register nothing else. It keeps the database open, and may
/// go on using it. Its own authorization applies too, as in <c>MapVarveSync(…).RequireAuthorization()</c>.
/// </summary>
public static class VarveEndpoints
{
    /// <summary>Lets Varve and Gink clients sync with a database over a WebSocket.</summary>
    public static IEndpointConventionBuilder MapVarveSync(this IEndpointRouteBuilder endpoints, [StringSyntax("Route")] string pattern, Database database, SyncEndpointOptions? options = null)
    {
        (Gatekeeper gatekeeper, Admit admit) = endpoints.Guard(database, options ?? new AccessOptions(), null);
        var role = new SyncRole(IsServer: true) { Braid = options?.Braid };
        var sync = new SyncEndpoint(gatekeeper, admit, role, endpoints.LoggerFor("Varve.Sync"));
        return endpoints.MapHandler(pattern, gatekeeper, sync.HandleAsync);
    }

    /// <summary>Serves a database's GraphQL API, over HTTP, server-sent events and WebSocket.</summary>
    /// <exception cref="VarveException">The schema that was given is not valid, or a field of it has no resolver.</exception>
    public static IEndpointConventionBuilder MapVarveGraphQL(this IEndpointRouteBuilder endpoints, [StringSyntax("Route")] string pattern, Database database, GraphQLEndpointOptions? options = null)
    {
        options ??= new GraphQLEndpointOptions();
        (Gatekeeper gatekeeper, Admit admit) = endpoints.Guard(database, options, options.Api);
        var graphQL = new GraphQLEndpoint(gatekeeper, options.Playground, admit, endpoints.Stopping());
        return endpoints.MapHandler(pattern, gatekeeper, graphQL.HandleAsync);
    }

    /// <summary>Serves all that <c>varve serve</c> does: sync and the explorer at an address, and GraphQL at <c>graphql</c> below it.</summary>
    public static IEndpointConventionBuilder MapVarve(this IEndpointRouteBuilder endpoints, [StringSyntax("Route")] string pattern, Database database, VarveEndpointOptions? options = null)
    {
        options ??= new VarveEndpointOptions();
        (Gatekeeper gatekeeper, Admit admit) = endpoints.Guard(database, options, options.Api);
        return endpoints.MapGroup(pattern).MapDatabase(gatekeeper, admit, new SyncRole(IsServer: true), options.Playground);
    }

    /// <summary>Serves a hub: its databases under <c>db</c>, its list under <c>api</c>, its page, and <c>health</c>.</summary>
    /// <exception cref="VarveException">Another process is serving the hub's folder.</exception>
    public static IEndpointConventionBuilder MapVarveHub(this IEndpointRouteBuilder endpoints, [StringSyntax("Route")] string pattern, HubServer hub)
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        ArgumentNullException.ThrowIfNull(hub);
        return new HubEndpoints(hub, endpoints.Stopping()).Map(endpoints.MapGroup(pattern));
    }

    internal static RouteGroupBuilder MapDatabase(this RouteGroupBuilder group, Gatekeeper gatekeeper, Admit admit, SyncRole role, bool playground)
    {
        (var sync, var explorer) = (new SyncEndpoint(gatekeeper, admit, role, group.LoggerFor("Varve.Sync")), new ExplorerEndpoint(gatekeeper, admit));
        group.MapHandler("", gatekeeper, context =>
            ExplorerEndpoint.IsAsked(context.Request) ? explorer.HandleAsync(context) : sync.HandleAsync(context));
        group.MapHandler("graphql", gatekeeper, new GraphQLEndpoint(gatekeeper, playground, admit, group.Stopping()).HandleAsync);
        return group;
    }

    // The endpoint brings its own WebSocket middleware, so that the application need not.
    internal static IEndpointConventionBuilder MapHandler(
        this IEndpointRouteBuilder endpoints, string pattern, Gatekeeper gatekeeper, RequestDelegate handle)
    {
        IApplicationBuilder pipeline = endpoints.CreateApplicationBuilder();
        pipeline.Use((context, next) =>
        {
            gatekeeper.Proxies.Apply(context);
            return next(context);
        });
        pipeline.UseWebSockets().Run(HttpRefusal.Answering(handle));
        return endpoints.Map(pattern, pipeline.Build());
    }

    private static ILogger LoggerFor(this IEndpointRouteBuilder endpoints, string category) => endpoints.ServiceProvider.GetRequiredService<ILoggerFactory>().CreateLogger(category);

    private static CancellationToken Stopping(this IEndpointRouteBuilder endpoints) => endpoints.ServiceProvider.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;

    private static (Gatekeeper, Admit) Guard(this IEndpointRouteBuilder endpoints, Database database, AccessOptions access, GraphQLOptions? graphQL)
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        ArgumentNullException.ThrowIfNull(database);
        var gatekeeper = new Gatekeeper(access);
        GraphQLApi? api = graphQL is null ? null : new GraphQLApi(database, graphQL with { Logger = graphQL.Logger ?? (database.Options.Logger is NullLogger ? endpoints.LoggerFor("Varve.GraphQL") : null) });
        return (gatekeeper, gatekeeper.Admitting(database, new Lazy<GraphQLApi>(api!), endpoints.Stopping()));
    }
}
