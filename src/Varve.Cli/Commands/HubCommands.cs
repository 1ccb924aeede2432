using System.CommandLine;
using Microsoft.AspNetCore.Builder;
using Varve.Server;
using Varve.Server.Nats;

namespace Varve.Cli.Commands;

/// <summary><c>varve hub</c>: what a hub's operator does.</summary>
internal static class HubCommands
{
    public static Command Create(Terminal terminal) => new("hub", "Run a server where people share databases, and keep its accounts.")
    {
        Serve(terminal), Token(terminal, isNewUser: true), Token(terminal, isNewUser: false), RevokeToken(terminal), Group(terminal), Users(terminal), Move(terminal),
        StartAfresh(terminal),
    };

    private static VerbCommand Serve(Terminal terminal)
    {
        var command = new VerbCommand("serve", "Serve the hub, making it if need be.");
        (var hubs, var listening) = (new HubArguments(command, terminal), new Listening(command, terminal));
        Option<int?> rate = command.Offers<int?>("--requests-per-second", "What one user may make; 200 by default", "N");
        Option<int?> open = command.Offers<int?>("--open-databases", "How many may be open at once; 2,000 by default", "N");
        command.SetAction(parsed =>
        {
            var access =
                new AccessOptions { AllowedOrigins = listening.Origins(parsed), TrustedProxies = listening.Proxies(parsed) };
            using WebApplication app = listening.Prepare(parsed, access, needsNoToken: true);
            var options = new HubServerOptions
            {
                Logger = new TerminalLog(terminal).CreateLogger("Varve.Hub"),
                AllowedOrigins = access.AllowedOrigins,
                TrustedProxies = access.TrustedProxies,
                Playground = parsed.GetValue(listening.Playground),
            };
            options = options with { RequestsPerSecond = parsed.GetValue(rate) ?? options.RequestsPerSecond, MostOpenDatabases = parsed.GetValue(open) ?? options.MostOpenDatabases };
            NativeHeap.KeepLargeBlocksApart();
            hubs.With(parsed, mayMake: true, options: options, work: hub =>
            {
                if (!Directory.Exists(hub.Backend.Folder.Root))
                    terminal.Note($"There was no folder '{hub.Backend.Folder.Root}', so one is made for this node's cache.");
                app.MapVarveHub("/", hub);
                Listening.Run(app, terminal, url =>
                {
                    terminal.Line($"Serving the hub at {url}/");
                    if (hub.Users.Count == 0)
                        terminal.Note("It has no users yet. Add one with 'varve hub add-user'.");
                    bool mayBeEncrypted = listening.UsesTls(parsed) || access.TrustedProxies.Count > 0;
                    if (!mayBeEncrypted && !System.Net.IPAddress.IsLoopback(listening.Address(parsed).Address))
                        terminal.Note("Tokens will travel unencrypted. Pass --cert, or put a proxy with TLS in front.");
                });
                return Task.CompletedTask;
            });
        });
        return command;
    }

    private static VerbCommand Token(Terminal terminal, bool isNewUser)
    {
        var command = isNewUser ? new VerbCommand("add-user", "Add a user, and print their token. It cannot be shown again.") : new VerbCommand("add-token", "Give a user another token, and print it.");
        (var hubs, Argument<string> name) = (new HubArguments(command, terminal), command.Takes<string>("NAME", "The user"));
        command.SetAction(parsed =>
        {
            string user = HubNames.Checked(parsed.GetValue(name), "user's name");
            hubs.With(parsed, async hub => terminal.Line(await (isNewUser ? hub.AddUserAsync(user) : hub.AddTokenAsync(user))), mayMake: isNewUser);
        });
        return command;
    }

    private static VerbCommand RevokeToken(Terminal terminal)
    {
        var command = new VerbCommand("revoke-token", "Revoke a user's token, and cut the links that use it.");
        (var hubs, Argument<string> name) = (new HubArguments(command, terminal), command.Takes<string>("NAME", "The user"));
        Argument<string?> token = command.Takes<string?>("TOKEN", "The token, or its id from 'varve hub users'; all of theirs if left out", ArgumentArity.ZeroOrOne);
        command.SetAction(parsed => hubs.With(parsed, hub => hub.RevokeTokenAsync(parsed.GetRequiredValue(name), parsed.GetValue(token))));
        return command;
    }

    private static VerbCommand Group(Terminal terminal)
    {
        var command = new VerbCommand("group", "Put a user in a group, making that if need be.");
        (var hubs, Argument<string> group, Argument<string> name) = (new HubArguments(command, terminal), command.Takes<string>("GROUP", "The group"), command.Takes<string>("NAME", "The user"));
        Option<bool> remove = command.Offers<bool>("--remove", "Take them out of it");
        command.SetAction(parsed => hubs.With(parsed, async hub =>
        {
            Func<string, string, Task<bool>> change = parsed.GetValue(remove) ? hub.RemoveFromGroupAsync : hub.AddToGroupAsync;
            SharingCommands.NoteUnless(await change(parsed.GetRequiredValue(name), parsed.GetRequiredValue(group)), terminal);
        }));
        return command;
    }

    private static VerbCommand Users(Terminal terminal)
    {
        var command = new VerbCommand("users", "List the users, with their groups and the ids of their tokens.");
        var hubs = new HubArguments(command, terminal);
        command.SetAction(parsed => hubs.With(parsed, hub =>
        {
            terminal.Table(["User", "Groups", "Tokens"], hub.Users.Select(user => new[] { user.Name, string.Join(' ', user.Groups), string.Join(' ', user.TokenIds) }));
            return Task.CompletedTask;
        }));
        return command;
    }

    private static VerbCommand StartAfresh(Terminal terminal)
    {
        var command = new VerbCommand(
            "start-afresh", "Let a database whose file is lost start again empty, for its replicas to fill.");
        var hubs = new HubArguments(command, terminal);
        Argument<string?> database = command.Takes<string?>("DATABASE", "OWNER/TAG or OWNER/UID", ArgumentArity.ZeroOrOne);
        Option<bool> accounts = command.Offers<bool>("--accounts", "The accounts are lost: start with no users and no databases");
        command.SetAction(parsed =>
        {
            string? name = parsed.GetValue(database);
            if (parsed.GetValue(accounts) != (name is null))
                throw new CommandException("Give a DATABASE or --accounts, and not both.", wrongUsage: true);
            if (name is null)
            {
                StartAccountsAfresh(hubs.Folder(parsed), terminal);
                return;
            }

            hubs.With(parsed, async hub =>
            {
                if (await hub.StartAfreshAsync(name) is { } kept)
                    terminal.Note($"What was in its place is kept as '{kept}'.");
                terminal.Line($"{name} starts again empty. Its replicas fill it as they sync.");
            });
        });
        return command;
    }

    private static void StartAccountsAfresh(string folder, Terminal terminal)
    {
        var place = new HubFolder(folder);
        HubServer.RequireEmbedded(place);
        if (!place.HoldsHub)
            throw HubArguments.NoHub(folder);
        foreach (string kept in AccountsFile.StartAfresh(place))
            terminal.Note($"Kept '{kept}'.");
        terminal.Line("The hub starts again with no users and no databases. Add users, and let them publish their replicas.");
    }

    private static VerbCommand Move(Terminal terminal)
    {
        var command = new VerbCommand("move", "Copy a stopped hub's accounts and databases into a NATS cluster. Its files are kept.");
        var hubs = new HubArguments(command, terminal);
        command.SetAction(parsed =>
        {
            int moved = NatsHub.MoveAsync(hubs.Folder(parsed), hubs.Cluster(parsed) ?? throw new CommandException("--nats is missing.", wrongUsage: true)).GetAwaiter().GetResult();
            terminal.Line($"Moved the accounts and {Terminal.Counted(moved, "database")}. Now serve with --nats.");
        });
        return command;
    }
}
