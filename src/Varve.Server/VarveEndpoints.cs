using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Varve.Server;

/// <summary>Adds a database's endpoints to an ASP.NET Core application.</summary>
public static class VarveEndpoints
{
    /// <summary>
    /// Lets Varve and Gink clients sync with a database over a WebSocket. The application keeps the database open, and may
    /// go on using it. Its own authorization applies too, as in <c>MapVarveSync(…).RequireAuthorization()</c>.
    /// </summary>
    public static IEndpointConventionBuilder MapVarveSync(this IEndpointRouteBuilder endpoints, [StringSyntax("Route")] string pattern, Database database, SyncEndpointOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        ArgumentNullException.ThrowIfNull(database);
        return endpoints.MapWithSockets(pattern, new SyncEndpoint(database, options ?? new SyncEndpointOptions(), endpoints.LoggerFor("Varve.Sync"), endpoints.Stopping()).HandleAsync);
    }

    /// <summary>Serves a database's GraphQL API, over HTTP, server-sent events and WebSocket. The application needs to register nothing else.</summary>
    /// <exception cref="VarveException">The schema that was given is not valid, or a field of it has no resolver.</exception>
    public static IEndpointConventionBuilder MapVarveGraphQL(this IEndpointRouteBuilder endpoints, [StringSyntax("Route")] string pattern, Database database, GraphQLEndpointOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        options ??= new GraphQLEndpointOptions();
        options = options with { Api = options.Api with { Logger = options.Api.Logger ?? (database.Options.Logger is NullLogger ? endpoints.LoggerFor("Varve.GraphQL") : null) } };
        return endpoints.MapWithSockets(pattern, GraphQLEndpoint.For(database, options, endpoints.Stopping()).HandleAsync);
    }

    // The endpoint brings its own WebSocket middleware, so that the application need not.
    internal static IEndpointConventionBuilder MapWithSockets(this IEndpointRouteBuilder endpoints, string pattern, RequestDelegate handle)
    {
        IApplicationBuilder pipeline = endpoints.CreateApplicationBuilder();
        pipeline.UseWebSockets().Run(handle);
        return endpoints.Map(pattern, pipeline.Build()).WithDisplayName($"Varve at {pattern}");
    }

    internal static ILogger LoggerFor(this IEndpointRouteBuilder endpoints, string category) => endpoints.ServiceProvider.GetRequiredService<ILoggerFactory>().CreateLogger(category);

    internal static CancellationToken Stopping(this IEndpointRouteBuilder endpoints) => endpoints.ServiceProvider.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
}
