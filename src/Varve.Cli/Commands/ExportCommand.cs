using System.CommandLine;
using Varve.Cli.Exporting;

namespace Varve.Cli.Commands;

/// <summary><c>varve export</c>.</summary>
internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new DatabaseCommand(
            "export", "Write rows, the whole contents, or the signed history to standard output.", terminal);
        Argument<string?> path = command.Takes<string?>(
            "PATH", "A sequence, a map or an entity type such as ET.Film, to write as rows", ArgumentArity.ZeroOrOne);
        Option<string?> format = command
            .Offers<string?>(
                "--format", "With a PATH, csv (the default), tsv or jsonl; without, state (JSON, "
                + "the default) or binlog (the whole history)")
            .AcceptOnlyFromAmong("state", "binlog", "csv", "tsv", "jsonl");
        Option<bool> noGuard =
            command.Offers<bool>("--no-guard", "Write text such as =1+1 as it is, though a spreadsheet would run it");
        Func<ParseResult, Moment> asOf = command.OffersMoment("--as-of", "Export the past");
        command.SetAction(parsed =>
        {
            string? where = parsed.GetValue(path);
            string form = parsed.GetValue(format) ?? (where is null ? "state" : "csv");
            CheckUsage(where, form, terminal);
            Moment moment = asOf(parsed);
            using Database database = command.Read(parsed);
            if (where is not null)
                new RowExport(RowSource.At(database, moment, where), terminal).Write(form, guard: !parsed.GetValue(noGuard));
            else if (form == "binlog")
                database.ExportLog(terminal.OutBytes, moment);
            else
                database.ExportState(terminal.OutJson, moment);
        });
        return command;
    }

    private static void CheckUsage(string? path, string format, Terminal terminal)
    {
        bool isWhole = format is "state" or "binlog";
        if (isWhole && path is not null)
        {
            throw new CommandException(
                $"A {format} export is of the whole database. Leave out PATH, or choose csv, tsv or jsonl.",
                wrongUsage: true);
        }

        if (!isWhole && path is null)
        {
            throw new CommandException(
                $"Say what to write as {format}: give the PATH of a sequence, a map or an entity type.",
                wrongUsage: true);
        }

        if (format == "binlog" && terminal.OutIsScreen)
            throw new CommandException("A binlog is not text. Send it to a file, with > history.binlog.", wrongUsage: true);
    }
}
