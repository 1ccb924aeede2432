using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Varve.Server;

namespace Varve.Tests;

/// <summary>A database served by Kestrel on loopback.</summary>
internal sealed class Hosted : IDisposable
{
    private readonly WebApplication _app;
    private bool _stopped;

    public Hosted(Database db, SyncEndpointOptions? options = null, int port = 0)
        : this("ws", "/sync", app => app.MapVarveSync("/sync", db, options), port)
    {
    }

    public Hosted(string scheme, string path, Action<WebApplication> map, int port = 0)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, port));
        builder.Services.AddRoutingCore();
        _app = builder.Build();
        map(_app);
        _app.Start();
        Url = new Uri(_app.Urls.Single().Replace("http", scheme, StringComparison.Ordinal) + path);
    }

    public Uri Url { get; }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _stopped, true))
            return;
        _app.StopAsync().GetAwaiter().GetResult();
        ((IDisposable)_app).Dispose();
    }
}
