using System.CommandLine;

namespace Varve.Cli.Commands;

/// <summary>The commands for end-to-end encryption. Every other command takes its keys from <c>VARVE_KEY</c>.</summary>
internal static class KeyCommands
{
    public static Command NewKey(Terminal terminal)
    {
        var command = new Command("new-key", "Print a new encryption key, to put in VARVE_KEY on each replica that may read.");
        command.SetAction(_ => terminal.Line(EncryptionKey.Create().Export()));
        return command;
    }

    public static Command Unlock(Terminal terminal)
    {
        var command = new DatabaseCommand("unlock", "Read the encrypted commits that arrived before their key, which is in VARVE_KEY.", terminal);
        command.SetAction(parsed =>
        {
            if (terminal.Options.Keys.Count == 0)
                throw new CommandException("There is no key. Put it in VARVE_KEY.", wrongUsage: true);

            // Opening with the key is what reads them.
            using Database database = command.Edit(parsed);
            if (database.Reads.Read(null, (reader, _) => Storage.Decryptions.AnyWaiting(reader)))
                throw new CommandException("Some commits were encrypted with another key, and stay unread. VARVE_KEY takes several keys, joined by commas.");
            terminal.Line("Every commit can now be read.");
        });
        return command;
    }
}
