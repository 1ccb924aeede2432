using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Varve.Cli.Commands;

/// <summary>What a hub's users do.</summary>
internal static class SharingCommands
{
    private const string HubAddress = "The hub, such as https://hub.example", DatabaseAddress = "The database, such as https://hub.example/db/ana/films";

    private static JsonSerializerOptions ListingJson => field ??= new(JsonSerializerDefaults.Web) { Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) } };

    public static Command Publish(Terminal terminal)
    {
        var command = new DatabaseCommand("publish", "Put a database on a hub, and print its address. Only you have access until you grant it.", terminal);
        var peer = new PeerArguments(command, terminal, optional: false, "HUB_URL", HubAddress);
        Option<string?> tag = command.Offers<string?>("--tag", "What to call it, after your own name", "TAG");
        Option<bool> force = OffersForce(command);
        command.SetAction(parsed =>
        {
            SyncOptions options = peer.Options(parsed);
            using var hub = new HubClient(peer.Url(parsed)!, options);
            using Database database = command.Edit(parsed);
            HubListing listing = hub.RegisterAsync(database, parsed.GetValue(tag), parsed.GetValue(force), default).GetAwaiter().GetResult();
            SyncCommands.SyncOnce(database, hub.UrlOf(listing.Uid.ToString()), options, null, terminal);
            terminal.Line(hub.UrlOf(parsed.GetValue(tag) is { } given ? $"{listing.Owner}/{given.ToLowerInvariant()}" : listing.Name).AbsoluteUri);
        });
        return command;
    }

    public static Command Grant(Terminal terminal, bool gives)
    {
        var command = gives ? new VerbCommand("grant", "Let others use a database of yours on a hub.") : new VerbCommand("revoke", "Take a privilege back, and cut the links that relied on it.");
        var peer = new PeerArguments(command, terminal, optional: false, "DB_URL", DatabaseAddress);
        (Argument<string> subject, Argument<string> named) = (command.Takes<string>("SUBJECT", "A user, group:NAME or group:everyone"), command.Takes<string>("PRIVILEGE", "view, append or discover"));
        command.SetAction(parsed =>
        {
            Privilege privilege = PrivilegeNames.Find(parsed.GetRequiredValue(named)) ?? throw new CommandException($"A privilege is view, append or discover, not '{parsed.GetValue(named)}'.", wrongUsage: true);
            Change(peer, parsed, terminal, async (hub, name) =>
            {
                if (gives)
                    return await hub.GrantAsync(name, parsed.GetRequiredValue(subject), privilege);
                bool changed = await hub.RevokeAsync(name, parsed.GetRequiredValue(subject), privilege);
                foreach (string group in (await hub.FindAsync(name)).Grants.Where(grant => grant.Key.Contains(':') && grant.Value.Contains(privilege)).Select(grant => grant.Key))
                    terminal.Note($"Anyone in {group} still has {PrivilegeNames.Of(privilege)}.");
                return changed;
            });
        });
        return command;
    }

    public static Command Tag(Terminal terminal)
    {
        var command = new VerbCommand("tag", "Give a database of yours on a hub another name.");
        (var peer, Argument<string> tag) = (new PeerArguments(command, terminal, optional: false, "DB_URL", DatabaseAddress), command.Takes<string>("TAG", "What to call it, after your own name"));
        (Option<bool> force, Option<bool> remove) = (OffersForce(command), command.Offers<bool>("--remove", "Remove the tag"));
        command.SetAction(parsed => Change(peer, parsed, terminal, (hub, name) =>
            parsed.GetValue(remove) ? hub.UntagAsync(name, parsed.GetRequiredValue(tag)) : hub.TagAsync(name, parsed.GetRequiredValue(tag), parsed.GetValue(force))));
        return command;
    }

    public static Command List(Terminal terminal)
    {
        var command = new VerbCommand("list", "List the databases on a hub that you own or may discover.");
        var peer = new PeerArguments(command, terminal, optional: false, "HUB_URL", HubAddress);
        (Argument<string?> search, Option<bool> asJson) = (command.Takes<string?>("TEXT", "Only those whose owner, tag or uid contains this", ArgumentArity.ZeroOrOne), command.OffersJson());
        command.SetAction(parsed =>
        {
            using var hub = new HubClient(peer.Url(parsed)!, peer.Options(parsed));
            IReadOnlyList<HubListing> found = hub.ListAsync(parsed.GetValue(search)).GetAwaiter().GetResult();
            if (parsed.GetValue(asJson))
                terminal.Json(json => JsonSerializer.Serialize(json, found, ListingJson));
            else
                terminal.Table(["Name", "Uid", "Privileges", "Grants"], found.Select(Row));
        });
        return command;

        static string[] Row(HubListing listing) => [listing.Name, $"{listing.Uid}", Named(listing.Privileges), string.Join(' ', listing.Grants.Select(grant => $"{grant.Key}={Named(grant.Value)}"))];

        static string Named(IEnumerable<Privilege> privileges) => string.Join(',', privileges.Select(PrivilegeNames.Of));
    }

    public static Command Detach(Terminal terminal)
    {
        var command = new DatabaseCommand("detach", "Allow writes to a replica that its hub lets you only view. They stay unsent.", terminal);
        command.SetAction(parsed =>
        {
            using Database database = command.Edit(parsed);
            NoteUnless(database.IsViewOnly, terminal);
            database.Detach();
        });
        return command;
    }

    public static void NoteUnless(bool changed, Terminal terminal)
    {
        if (!changed)
            terminal.Note("That was already so, and nothing has changed.");
    }

    private static Option<bool> OffersForce(VerbCommand command) => command.Offers<bool>("--force", "Take the tag from another of your databases");

    private static void Change(PeerArguments peer, ParseResult parsed, Terminal terminal, Func<HubClient, string, Task<bool>> change)
    {
        Uri url = peer.Url(parsed)!;
        string[] parts = url.AbsolutePath.Split('/', StringSplitOptions.RemoveEmptyEntries);
        int nameParts = parts is [.., "db", var uid] && Guid.TryParse(uid, out _) ? 1 : parts is [.., "db", _, _] ? 2
            : throw new CommandException($"A database's address ends in /db/OWNER/TAG or /db/UID, and '{url.AbsolutePath}' does not.", wrongUsage: true);
        using var hub = new HubClient(new Uri(url, "/" + string.Join('/', parts[..^(nameParts + 1)])), peer.Options(parsed));
        NoteUnless(change(hub, string.Join('/', parts[^nameParts..].Select(Uri.UnescapeDataString))).GetAwaiter().GetResult(), terminal);
    }
}
