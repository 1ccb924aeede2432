using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Varve.Cli.Commands;

namespace Varve.Cli;

/// <summary>The <c>varve</c> command: parses a command line, runs it, and turns every failure into one message and a status.</summary>
internal static class VarveCommand
{
    private const int Failure = 1, WrongUsage = 2;

    public static int Run(string[] arguments, Terminal terminal)
    {
        ParseResult parsed = Build(terminal).Parse(arguments is [] ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
        string name = NameOf(parsed.CommandResult);
        try
        {
            if (parsed.Action is not HelpAction && (UnknownOption(parsed) ?? (parsed.Errors is [var first, ..] ? Explain(first, parsed) : null)) is { } problem)
                throw new CommandException(problem, wrongUsage: true);
            int status = parsed.Invoke(new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error, EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
            terminal.Out.Flush();
            return arguments is [] ? WrongUsage : status;
        }
        catch (CommandException error) when (error.WrongUsage)
        {
            terminal.Fail($"{error.Message} See '{name} --help'.");
            return WrongUsage;
        }
        catch (Exception error)
        {
            terminal.Fail(error is CommandException or VarveException or IOException or UnauthorizedAccessException or ArgumentException
                ? error.Message
                : $"{error.Message} This was unexpected ({error.GetType().Name}); 'varve verify' tells whether the database is sound.");
            terminal.PointAt(error);
            return Failure;
        }
    }

    private static Command Build(Terminal terminal)
    {
        return new Command("varve", "An embedded database that remembers every change.")
        {
            new HelpOption("--help", "-h") { Recursive = true }, new VersionOption(),
            ValueCommands.Set(terminal), ValueCommands.Get(terminal), ValueCommands.Delete(terminal),
            QueryCommands.Query(terminal), QueryCommands.Shell(terminal),
            LogCommand.Create(terminal), DiffCommand.Create(terminal), BlameCommand.Create(terminal), ValueCommands.Reset(terminal),
            ImportCommand.Create(terminal), ExportCommand.Create(terminal), GraphCommands.Schema(terminal),
            GraphCommands.Show(terminal), GraphQLCommand.Create(terminal),
            FileCommands.Verify(terminal), FileCommands.Reindex(terminal), FileCommands.Backup(terminal),
            ServeCommand.Create(terminal), SyncCommands.Sync(terminal), SyncCommands.Repair(terminal), KeyCommands.NewKey(terminal), KeyCommands.Unlock(terminal),
            HubCommands.Create(terminal), SharingCommands.Publish(terminal), SharingCommands.Grant(terminal, gives: true), SharingCommands.Grant(terminal, gives: false),
            SharingCommands.List(terminal), SharingCommands.Tag(terminal), SharingCommands.Detach(terminal),
            DemoCommand.Create(terminal),
        };
    }

    private static string NameOf(CommandResult command) => command.Parent is CommandResult parent ? $"{NameOf(parent)} {command.Command.Name}" : "varve";

    private static string Explain(ParseError error, ParseResult parsed) => error.SymbolResult switch
    {
        ArgumentResult { Tokens: [], Parent: CommandResult } missing => $"{missing.Argument.Name} is missing.",
        CommandResult { Command.Subcommands.Count: > 0 } when parsed.UnmatchedTokens is [string unknown, ..] => $"There is no command '{unknown}'.",
        _ => error.Message.ReplaceLineEndings(" ").Replace("\t", ""),
    };

    // The parser takes an unknown option for an argument wherever one is still wanted.
    private static string? UnknownOption(ParseResult parsed) => parsed.Tokens
        .TakeWhile(token => token.Type != TokenType.DoubleDash)
        .Where((token, i) => token.Type == TokenType.Argument && token.Value is ['-', '-', _, ..] or ['-', >= 'A'] && (i == 0 || parsed.Tokens[i - 1].Type != TokenType.Option))
        .Select(token => $"There is no option '{token.Value}'.")
        .FirstOrDefault();
}
