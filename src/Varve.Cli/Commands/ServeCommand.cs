using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Varve.Pipelines;
using Varve.Server;

namespace Varve.Cli.Commands;

/// <summary><c>varve serve</c>.</summary>
internal static class ServeCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new DatabaseCommand("serve", "Serve a database: sync and the explorer at /, and GraphQL at /graphql. Makes the file if need be.", terminal);
        Option<int?> port = command.Offers<int?>("--port", "8080 by default; 0 takes any that is free", "N");
        Option<string?> host = command.Offers<string?>("--host", "The address to listen on: loopback by default, and 0.0.0.0 for all", "H");
        Option<string?> token = command.Offers<string?>("--token", "What a client must give to read and write; VARVE_TOKEN if left out", "TOKEN");
        Option<string?> readToken = command.Offers<string?>("--read-token", "What a client may give to read only; VARVE_READ_TOKEN if left out", "TOKEN");
        Option<bool> noToken = command.Offers<bool>("--allow-anonymous", "Listen beyond loopback with no token, so that anyone who can reach it is let in");
        Option<bool> readOnly = command.Offers<bool>("--read-only", "Take no writes from anyone");
        Option<string[]> origins = command.Offers<string[]>("--allow-origin", "Let web pages from this origin connect; may be repeated", "ORIGIN");
        Option<string?> braid = command.Offers<string?>("--braid", "Serve only the chains that the braid at this path names", "PATH");
        Option<bool> playground = command.Offers<bool>("--playground", "Give a browser that opens /graphql a page to try queries in");
        Option<string?> certificate = command.Offers<string?>("--cert", "Use TLS, with this certificate chain in PEM", "FILE");
        Option<string?> certificateKey = command.Offers<string?>("--cert-key", "Its private key in PEM, if not in the same file", "FILE");
        command.SetAction(parsed =>
        {
            var options = new SyncEndpointOptions
            {
                Token = parsed.GetValue(token) ?? terminal.Variable("VARVE_TOKEN"),
                ReadOnlyToken = parsed.GetValue(readToken) ?? terminal.Variable("VARVE_READ_TOKEN"),
                ReadOnly = parsed.GetValue(readOnly),
                AllowedOrigins = parsed.GetValue(origins) ?? [],
            };
            IPEndPoint address = Address(parsed.GetValue(host), parsed.GetValue(port) ?? 8080);
            if (!IPAddress.IsLoopback(address.Address) && options is { Token: null, ReadOnlyToken: null } && !parsed.GetValue(noToken))
                throw new CommandException($"Anyone who can reach {address.Address} could read and write the database. Pass --token, or --allow-anonymous if that is what you want.", wrongUsage: true);
            HttpsConnectionAdapterOptions? tls = Tls(parsed.GetValue(certificate), parsed.GetValue(certificateKey));
            RequireUsable(options, address);

            using Database database = options.ReadOnly || parsed.GetValue(braid) is not null ? command.Edit(parsed) : Database.Open(command.FileOf(parsed), terminal.Options);
            Serve(database, options with { Braid = parsed.GetValue(braid) is { } path ? BraidAt(database, path) : null }, address, tls, parsed.GetValue(playground), terminal);
        });
        return command;
    }

    private static void Serve(Database database, SyncEndpointOptions options, IPEndPoint address, HttpsConnectionAdapterOptions? tls, bool playground, Terminal terminal)
    {
        WebApplicationBuilder builder = WebHosts.Builder(address, tls);
        builder.Logging.AddProvider(new TerminalLog(terminal));

        using WebApplication app = builder.Build();
        new Gatekeeper(options).GuardNames(app).MapVarveSync("/", database, options);

        // A braid keeps some chains from its clients, and these would show them all.
        if (options.Braid is null)
            app.MapVarveGraphQL("/graphql", database, new GraphQLEndpointOptions(options) { Playground = playground });
        app.MapGet("/health", context =>
        {
            // Reading the log's end shows that the file is still open and usable.
            _ = database.Snapshot();
            return context.Response.WriteAsync("ok\n");
        });
        app.Start();
        terminal.Line($"Serving {Path.GetFileName(database.Path)} at {app.Urls.First().Replace("http", "ws", StringComparison.Ordinal)}/");
        terminal.Out.Flush();
        app.WaitForShutdown();
    }

    // Checked before the file is made, so that a failure leaves none.
    private static void RequireUsable(SyncEndpointOptions options, IPEndPoint address)
    {
        try
        {
            _ = new Gatekeeper(options);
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
    }

    private static IPEndPoint Address(string? host, int port) => new(
        WebHosts.AddressOf(host) ?? throw new CommandException($"--host takes an IP address of this machine, or localhost, not '{host}'.", wrongUsage: true),
        port is >= 0 and <= IPEndPoint.MaxPort ? port : throw new CommandException($"--port takes 0 to 65535, not {port}.", wrongUsage: true));

    private static Braid BraidAt(Database database, KeyPath path) => database.Root.Path(path).TryGet(out Value value) && PathSteps.ContainerIn(value) is Braid braid
        ? braid
        : throw new CommandException($"There is no braid at '{path}'. A program makes one with db.Named<Braid>(name).");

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
}
