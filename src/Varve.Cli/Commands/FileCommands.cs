using System.CommandLine;
using Spectre.Console;

namespace Varve.Cli.Commands;

/// <summary>The commands that take the database as a whole.</summary>
internal static class FileCommands
{
    public static Command Export(Terminal terminal)
    {
        var command = new DatabaseCommand("export", "Write the contents, or the signed history, to standard output.", terminal);
        Option<string?> format = command.Offers<string?>("--format", "state (JSON, the default) or binlog (the whole history)").AcceptOnlyFromAmong("state", "binlog");
        Func<ParseResult, Moment> asOf = command.OffersMoment("--as-of", "Export the past");
        command.SetAction(parsed =>
        {
            (bool binlog, Moment moment) = (parsed.GetValue(format) == "binlog", asOf(parsed));
            if (binlog && terminal.OutIsScreen)
                throw new CommandException("A binlog is not text. Send it to a file, with > history.binlog.", wrongUsage: true);
            using Database database = command.Read(parsed);
            if (binlog)
                database.ExportLog(terminal.OutBytes, moment);
            else
                database.ExportState(terminal.OutBytes, moment);
        });
        return command;
    }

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
