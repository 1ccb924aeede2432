using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using IPNetwork = System.Net.IPNetwork;

namespace Varve.Server;

/// <summary>The proxies whose word is taken for who a client is, and for the scheme and host that it asked for.</summary>
internal sealed class Proxies
{
    private readonly ForwardedHeadersMiddleware? _forwarding;

    public Proxies(IReadOnlyList<string> trusted)
    {
        // With no network named, ASP.NET Core would believe everyone.
        if (trusted.Count == 0)
            return;

        var options = new ForwardedHeadersOptions
        {
            ForwardedHeaders =
                ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto | ForwardedHeaders.XForwardedHost,
            ForwardLimit = null,
        };
        options.KnownProxies.Clear();
        options.KnownIPNetworks.Clear();
        foreach (IPNetwork network in trusted.SelectMany(NetworksOf))
            options.KnownIPNetworks.Add(network);
        _forwarding = new(_ => Task.CompletedTask, NullLoggerFactory.Instance, Options.Create(options));
    }

    /// <summary>The host that the request named when it arrived, whatever a proxy has said since.</summary>
    public static HostString DirectHost(HttpContext context) => context.Features.Get<Arrival>()?.Host ?? context.Request.Host;

    /// <summary>The client's address for a log, with its port unless a proxy has left that out.</summary>
    public static string ClientOf(HttpContext context) => context.Connection.RemotePort == 0
        ? $"{context.Connection.RemoteIpAddress}"
        : $"{context.Connection.RemoteIpAddress}:{context.Connection.RemotePort}";

    /// <summary>Makes a request from a trusted proxy read as its client sent it. Any other is left as it is.</summary>
    public void Apply(HttpContext context)
    {
        if (_forwarding is null || context.Features.Get<Arrival>() is not null)
            return;
        context.Features.Set(new Arrival(context.Request.Host));
        _forwarding.ApplyForwarders(context);
    }

    private static IPNetwork[] NetworksOf(string proxy)
    {
        if (proxy == "localhost")
            return [new(IPAddress.Loopback, 32), new(IPAddress.IPv6Loopback, 128)];
        if (IPNetwork.TryParse(proxy, out IPNetwork network))
            return [network];

        // '8080' and '10.1' parse as addresses too, and are mistakes.
        if (IPAddress.TryParse(proxy, out IPAddress? address) && (proxy.Contains(':') || proxy == address.ToString()))
        {
            address = address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;
            return [new(address, 8 * address.GetAddressBytes().Length)];
        }

        throw new ArgumentException($"'{proxy}' is not a proxy's IP address or network, such as 127.0.0.1 or 10.0.0.0/8.");
    }

    private sealed record Arrival(HostString Host);
}
