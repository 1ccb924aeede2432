using System.CommandLine;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Varve.Server;

namespace Varve.Cli.Commands;

/// <summary><c>varve serve</c>.</summary>
internal static class ServeCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new DatabaseCommand("serve", "Serve a database: sync and the explorer at /, and GraphQL at /graphql. Makes the file if need be.", terminal);
        var listening = new Listening(command, terminal);
        Option<string?> token = command.Offers<string?>("--token", "What a client must give to read and write; VARVE_TOKEN if left out", "TOKEN");
        Option<string?> readToken = command.Offers<string?>("--read-token", "What a client may give to read only; VARVE_READ_TOKEN if left out", "TOKEN");
        Option<bool> noToken = command.Offers<bool>("--allow-anonymous", "Listen beyond loopback with no token, so that anyone who can reach it is let in");
        Option<bool> readOnly = command.Offers<bool>("--read-only", "Take no writes from anyone");
        Option<string?> braid = command.Offers<string?>("--braid", "Serve only the chains that the braid at this path names", "PATH");
        command.SetAction(parsed =>
        {
            var options = new SyncEndpointOptions
            {
                Token = parsed.GetValue(token) ?? terminal.Variable("VARVE_TOKEN"),
                ReadOnlyToken = parsed.GetValue(readToken) ?? terminal.Variable("VARVE_READ_TOKEN"),
                ReadOnly = parsed.GetValue(readOnly),
                AllowedOrigins = listening.Origins(parsed),
                TrustedProxies = listening.Proxies(parsed),
            };
            using WebApplication app = listening.Prepare(parsed, options, needsNoToken: parsed.GetValue(noToken));
            if (options.TrustedProxies.Count > 0 && new Gatekeeper(options).IsOpen && !parsed.GetValue(noToken))
                terminal.Note("There is no token, so anyone whom the proxy lets through can use the database.");
            using Database database = options.ReadOnly || parsed.GetValue(braid) is not null ? command.Edit(parsed) : command.OpenToWrite(parsed);
            Serve(app, database, options with { Braid = parsed.GetValue(braid) is { } path ? BraidAt(database, path) : null }, parsed.GetValue(listening.Playground), terminal);
        });
        return command;
    }

    public static void Serve(WebApplication app, Database database, SyncEndpointOptions options, bool playground, Terminal terminal, Action<string>? started = null)
    {
        // A braid keeps some chains from its clients, and the explorer and GraphQL would show them all.
        new Gatekeeper(options).GuardNames(app);
        _ = options.Braid is null ? app.MapVarve("/", database, new VarveEndpointOptions(options) { Playground = playground }) : app.MapVarveSync("/", database, options);
        app.MapGet("/health", context =>
        {
            // Reading the log's end shows that the file is still open and usable.
            _ = database.Snapshot();
            return context.Response.WriteAsync("ok\n");
        });
        Listening.Run(app, terminal, url =>
        {
            terminal.Line($"Serving {Path.GetFileName(database.Path)} at {url.Replace("http", "ws", StringComparison.Ordinal)}/");
            if (options.Braid is null)
                terminal.Note($"The explorer is at {url}/, and GraphQL at {url}/graphql.");
            started?.Invoke(url);
        });
    }

    private static Braid BraidAt(Database database, KeyPath path) => database.Root.Path(path).TryGet(out Value value) && PathSteps.ContainerIn(value) is Braid braid
        ? braid
        : throw new CommandException($"There is no braid at '{path}'. A program makes one with db.Named<Braid>(name).");
}
