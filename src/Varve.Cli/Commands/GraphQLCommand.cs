using System.CommandLine;
using Varve.Cli.Importing;
using Varve.Cli.Shell;
using Varve.GraphQL;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Commands;

/// <summary><c>varve graphql</c>.</summary>
internal static class GraphQLCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new DatabaseCommand("graphql", "Show the GraphQL schema, store one, or run a query without a server.", terminal);
        Argument<string?> query = command.Takes<string?>("QUERY", "A query or a mutation; the schema is shown if it is left out", ArgumentArity.ZeroOrOne);
        Option<string?> variables = command.Offers<string?>("--variables", "The query's variables", "JSON");
        Option<string?> store = command.Offers<string?>("--store", "Store this schema, which is then served in place of the generated one", "FILE");
        Option<bool> drop = command.Offers<bool>("--drop", "Remove the stored schema");
        command.SetAction(parsed =>
        {
            if (new[] { parsed.GetValue(query) is not null, parsed.GetValue(store) is not null, parsed.GetValue(drop) }.Count(given => given) > 1)
                throw new CommandException("Give only one of QUERY, --store and --drop.", wrongUsage: true);
            if (parsed.GetValue(query) is { } text)
                return Ask(command, parsed, text, parsed.GetValue(variables), terminal);
            if (parsed.GetValue(store) is null && !parsed.GetValue(drop))
            {
                using Database database = command.Read(parsed);
                ResultPrinter.WriteLines(terminal, (database.Graph.GraphQLSchema ?? ApiSchema.Generate(database.Graph.Pinned())).ToString());
                return 0;
            }

            ApiSchema? schema = parsed.GetValue(store) is { } file ? InputFile.Load(file, terminal, (_, bytes) => ApiSchema.Parse(TextDecoder.Decode(bytes, null, "Save it as UTF-8."))) : null;
            command.Change(parsed, database => database.Transact("Set the GraphQL schema", () => database.Graph.GraphQLSchema = schema));
            terminal.Line(schema is null ? "The generated schema is served now." : $"Stored a schema of {Terminal.Counted(schema.Types.Count, "type")}.");
            return 0;
        });
        return command;
    }

    private static int Ask(DatabaseCommand command, ParseResult parsed, string query, string? variables, Terminal terminal)
    {
        using Database database = query.Contains("mutation", StringComparison.Ordinal) ? command.Edit(parsed) : command.Read(parsed);
        var api = new GraphQLApi(database, new GraphQLOptions { Logger = new TerminalLog(terminal).CreateLogger(nameof(Varve)) });
        using var response = System.Text.Json.JsonDocument.Parse(api.ExecuteAsync(query, Value.ParseJson(variables ?? "null")).GetAwaiter().GetResult());
        terminal.Json(response.WriteTo);
        return response.RootElement.TryGetProperty("errors", out _) ? 1 : 0;
    }
}
