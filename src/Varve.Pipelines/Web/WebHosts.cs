using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Varve.Pipelines;

/// <summary>Starts and stops Kestrel on one address.</summary>
internal static class WebHosts
{
    public static IPAddress? AddressOf(string? host) => host switch
    {
        null or "localhost" => IPAddress.Loopback,
        "*" => IPAddress.Any,
        _ => IPAddress.TryParse(host, out IPAddress? address) ? address : null,
    };

    /// <summary>An empty builder reads no settings from files or the environment, so nothing else can add an address.</summary>
    public static WebApplicationBuilder Builder(IPEndPoint address, HttpsConnectionAdapterOptions? tls = null)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Listen(address, listener => _ = tls is null ? listener : listener.UseHttps(tls));
        });
        builder.Services.AddRoutingCore();
        return builder;
    }

    /// <summary>Starts a server inside someone else's program, whose Ctrl-C it leaves alone.</summary>
    public static WebApplication Start(string host, int port, Action<WebApplication> configure)
    {
        WebApplicationBuilder builder = Builder(new IPEndPoint(
            AddressOf(host) ?? throw new Misuse($"The host must be an IP address of this machine, or localhost, not '{host}'."),
            port is >= 0 and <= IPEndPoint.MaxPort ? port : throw new Misuse($"The port must be from 0 to 65535, not {port}.")));
        builder.Services.AddSingleton<IHostLifetime, Guest>().Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromSeconds(3));
        WebApplication app = builder.Build();
        try
        {
            configure(app);
            app.Start();
            return app;
        }
        catch
        {
            ((IDisposable)app).Dispose();
            throw;
        }
    }

    public static void Stop(WebApplication app) => Task.Run(async () =>
    {
        await app.StopAsync().ConfigureAwait(false);
        await app.DisposeAsync().ConfigureAwait(false);
    }).GetAwaiter().GetResult();

    private sealed class Guest : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
