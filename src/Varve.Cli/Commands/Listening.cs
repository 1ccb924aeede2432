using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Varve.Pipelines;

namespace Varve.Cli.Commands;

/// <summary>The options of a command that listens, and the server that they make.</summary>
internal sealed class Listening(VerbCommand command, Terminal terminal)
{
    private readonly Option<int?> _port = command.Offers<int?>("--port", "8080 by default; 0 takes any that is free", "N");
    private readonly Option<string?> _host = command.Offers<string?>("--host", "The address to listen on: loopback by default, and 0.0.0.0 for all", "H");
    private readonly Option<string[]> _origins = command.Offers<string[]>("--allow-origin", "Let web pages from this origin connect; may be repeated", "ORIGIN");
    private readonly Option<string?> _certificate = command.Offers<string?>("--cert", "Use TLS, with this certificate chain in PEM", "FILE");
    private readonly Option<string?> _certificateKey = command.Offers<string?>("--cert-key", "Its private key in PEM, if not in the same file", "FILE");

    private readonly Option<string[]> _proxies = command.Offers<string[]>(
        "--trust-proxy", "Believe the X-Forwarded headers of the proxy at this address or network; may be repeated", "ADDRESS");

    private readonly Option<string?> _basePath = command.Offers<string?>(
        "--base-path", "Also answer below this path, for a proxy that passes it on", "PATH");

    public Option<bool> Playground { get; } = command.Offers<bool>("--playground", "Give a browser that opens a GraphQL address a page to try queries in");

    /// <summary>Serves until the process is asked to stop, once it has said where.</summary>
    public static void Run(WebApplication app, Terminal terminal, Action<string> announce)
    {
        app.Start();
        announce(app.Urls.First());
        terminal.Out.Flush();
        app.WaitForShutdown();
    }

    public static WebApplication Build(IPEndPoint address, HttpsConnectionAdapterOptions? tls, Terminal terminal)
    {
        // Storing a bundle blocks its thread for a flush, and the pool would add threads too slowly for many links.
        ThreadPool.SetMinThreads(Math.Max(64, Environment.ProcessorCount), 64);
        WebApplicationBuilder builder = WebHosts.Builder(address, tls);
        builder.Logging.AddProvider(new TerminalLog(terminal));
        return builder.Build();
    }

    public string[] Origins(ParseResult parsed) => parsed.GetValue(_origins) ?? [];

    public string[] Proxies(ParseResult parsed) => parsed.GetValue(_proxies) ?? [];

    public IPEndPoint Address(ParseResult parsed) => new(
        WebHosts.AddressOf(parsed.GetValue(_host)) ?? throw new CommandException($"--host takes an IP address of this machine, or localhost, not '{parsed.GetValue(_host)}'.", wrongUsage: true),
        (parsed.GetValue(_port) ?? 8080) is var port && port is >= 0 and <= IPEndPoint.MaxPort ? port : throw new CommandException($"--port takes 0 to 65535, not {port}.", wrongUsage: true));

    public bool UsesTls(ParseResult parsed) => parsed.GetValue(_certificate) is not null;

    /// <summary>A server that is not yet started. Its address and options are checked here, so that a failure comes before any file is made.</summary>
    public WebApplication Prepare(ParseResult parsed, Server.AccessOptions access, bool needsNoToken)
    {
        (IPEndPoint address, HttpsConnectionAdapterOptions? tls) = (Address(parsed), Tls(parsed.GetValue(_certificate), parsed.GetValue(_certificateKey)));
        string basePath = BasePath(parsed);
        try
        {
            if (new Server.Gatekeeper(access).IsOpenToStrangersAt(address.Address) && !needsNoToken)
                throw new CommandException($"Anyone who can reach {address.Address} could read and write the database. Pass --token, or --allow-anonymous if that is what you want.", wrongUsage: true);
            using var trial = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            trial.Bind(address);
        }
        catch (ArgumentException error)
        {
            throw new CommandException(error.Message, wrongUsage: true);
        }
        catch (SocketException error)
        {
            throw new CommandException($"Cannot listen on {address}: {error.Message}. Choose another --port or --host.");
        }

        WebApplication app = Build(address, tls, terminal);
        if (basePath != "")
            app.UsePathBase(basePath).UseRouting();
        return app;
    }

    private static HttpsConnectionAdapterOptions? Tls(string? certificate, string? key)
    {
        if (certificate is null)
            return key is null ? null : throw new CommandException("--cert-key needs --cert.", wrongUsage: true);
        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPemFile(certificate);
            using var leaf = X509Certificate2.CreateFromPemFile(certificate, key);

            // Windows will not serve with a key that lives only in memory.
            return new HttpsConnectionAdapterOptions { ServerCertificate = X509CertificateLoader.LoadPkcs12(leaf.Export(X509ContentType.Pkcs12), null), ServerCertificateChain = chain };
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new CommandException($"'{certificate}' and its key are not a certificate and its private key in PEM. {error.Message}");
        }
    }

    private string BasePath(ParseResult parsed)
    {
        string given = parsed.GetValue(_basePath) ?? "";
        string[] steps = given.Split('/', StringSplitOptions.RemoveEmptyEntries);
        if (given.AsSpan().ContainsAny("?#\\") || given.Contains("://") || steps.Any(step => step is "." or ".."))
            throw new CommandException($"--base-path takes a path, such as /varve, not '{given}'.", wrongUsage: true);
        return string.Concat(steps.Select(step => $"/{step}"));
    }
}
