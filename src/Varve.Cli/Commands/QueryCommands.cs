using System.CommandLine;
using Varve.Cli.Shell;
using Varve.Pipelines;
using Varve.Server.Nats;

namespace Varve.Cli.Commands;

/// <summary><c>varve query</c> and <c>varve shell</c>.</summary>
internal static class QueryCommands
{
    private const string InMemory = ":memory:";

    public static Command Query(Terminal terminal)
    {
        var command = new DatabaseCommand("query", $"Run a pipeline, and print its result as JSON. DB may be {InMemory}.", terminal);
        Argument<string> text = command.Takes<string>("PIPELINE", "Such as 'db | now | all[ET.Film] | map[F.title]', or - for standard input");
        Func<ParseResult, Moment> asOf = command.OffersMoment("--as-of", "What 'now' means");
        Option<bool> pure = command.Offers<bool>("--pure", "Allow no effects, and limit its time and size, as for a pipeline from someone else");
        Func<ParseResult, HubClient?> hub = PeerArguments.OffersHub(command, terminal);
        command.SetAction(parsed =>
        {
            NatsOps.Register();
            Op pipeline = Op.Parse(parsed.GetRequiredValue(text) is var given && given == "-" ? TextDecoder.Decode(Importing.InputFile.ReadAll(terminal.Input), null, "Convert it to UTF-8.") : given);
            using Database database = command.FileOf(parsed) == InMemory ? command.InMemory()
                : parsed.GetValue(pure) || !Intent.IsImpure(pipeline) ? command.Read(parsed)
                : Intent.MayWrite(pipeline) ? command.OpenToWrite(parsed) : command.Watch(parsed);
            using var runner = new Runner(terminal, new PipelineContext { Database = database, Hub = hub(parsed), AsOf = Pinned(database, asOf(parsed)), Limits = parsed.GetValue(pure) ? new() : null });
            runner.Run(pipeline, new ResultPrinter(terminal, asTables: false), staysForServers: true);
            return runner.StreamFailed ? 1 : 0;
        });
        return command;
    }

    public static Command Shell(Terminal terminal)
    {
        var command = new DatabaseCommand("shell", $"Run pipelines one after another. Makes the file if need be; DB may be {InMemory}.", terminal);
        Func<ParseResult, Moment> asOf = command.OffersMoment("--as-of", "What 'now' means");
        Option<bool> readOnly = command.Offers<bool>("--read-only", "Refuse every write to the database");
        Func<ParseResult, HubClient?> hub = PeerArguments.OffersHub(command, terminal);
        command.SetAction(parsed =>
        {
            NatsOps.Register();
            Moment moment = asOf(parsed);
            using Database database = command.FileOf(parsed) == InMemory ? command.InMemory() : parsed.GetValue(readOnly) || moment != Moment.Now ? command.Watch(parsed) : command.OpenToWrite(parsed);
            using var runner = new Runner(terminal, new PipelineContext { Database = database, Hub = hub(parsed), AsOf = Pinned(database, moment) });
            var shell = new QueryShell(terminal, runner);
            return terminal is { InIsKeyboard: true, OutIsScreen: true } ? shell.Converse(database) : shell.RunScript();
        });
        return command;
    }

    // So many commits back would otherwise move with each commit.
    private static Moment Pinned(Database database, Moment moment) => database.Reads.Resolve(moment) is { IsWhole: true } view
        ? database.Reads.Read(null, (reader, _) => Storage.LogRow.SnapshotAt(reader, view.Commit))
        : moment;
}
