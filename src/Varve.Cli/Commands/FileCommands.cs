using System.CommandLine;
using Spectre.Console;

namespace Varve.Cli.Commands;

/// <summary>The commands that take the database as a whole.</summary>
internal static class FileCommands
{
    public static Command Verify(Terminal terminal)
    {
        var command = new DatabaseCommand("verify", "Check the pages, every signature and link, and the indexes against the log.", terminal);
        command.SetAction(parsed =>
        {
            using Database database = command.Read(parsed, audit: true);
            Verification result = terminal.WithProgress("Verifying", database.Verify);
            if (!result.IsSound)
                throw new CommandException(string.Join(" ", result.Problems));
            terminal.Line($"OK: {Terminal.Counted(result.Commits, "commit")} in {Terminal.Counted(result.Chains, "chain")}; signatures, links and indexes are sound.", Color.Green);
        });
        return command;
    }

    public static Command Reindex(Terminal terminal)
    {
        var command = new DatabaseCommand("reindex", "Build the indexes again from the log.", terminal);
        command.SetAction(parsed =>
        {
            using Database database = command.Edit(parsed, audit: true);
            long commits = terminal.WithProgress("Reindexing", progress =>
            {
                database.Reindex(progress);
                return database.Snapshot().Number;
            });
            terminal.Line($"Rebuilt the indexes of {Terminal.Counted(commits, "commit")}.");
        });
        return command;
    }

    public static Command Backup(Terminal terminal)
    {
        var command = new DatabaseCommand("backup", "Copy the database to a new file, even while it is in use.", terminal);
        Argument<string> target = command.Takes<string>("TARGET", "The new file");
        command.SetAction(parsed =>
        {
            using Database database = command.Read(parsed);
            string path = parsed.GetRequiredValue(target);
            database.Backup(string.IsNullOrWhiteSpace(path) ? throw new CommandException("The backup's name is empty.", wrongUsage: true) : path);
            terminal.Line($"Backed up to {path} ({Terminal.Counted(new FileInfo(path).Length, "byte")}).");
        });
        return command;
    }
}
