using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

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
        var endpoint = new SyncEndpoint(
            database,
            options ?? new SyncEndpointOptions(),
            endpoints.ServiceProvider.GetRequiredService<ILoggerFactory>().CreateLogger("Varve.Sync"),
            endpoints.ServiceProvider.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping);

        // The endpoint brings its own WebSocket middleware, so that the application need not.
        IApplicationBuilder pipeline = endpoints.CreateApplicationBuilder();
        pipeline.UseWebSockets().Run(endpoint.HandleAsync);
        return endpoints.Map(pattern, pipeline.Build()).WithDisplayName($"Varve sync at {pattern}");
    }
}
