using System.CommandLine;
using Varve.Cli.Importing;
using Varve.Graphs;

namespace Varve.Cli.Commands;

/// <summary><c>varve import</c>.</summary>
internal static class ImportCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new DatabaseCommand(
            "import", "Load CSV, Excel, JSON, JSON Lines, Gremlin CSV, a state export or binlogs. "
            + "It all lands, or none does.", terminal);
        Argument<string[]> files = command.Takes<string[]>(
            "FILE", "What to load, or - for standard input; it may be in gzip, and the format is told from the content",
            ArgumentArity.OneOrMore);
        Func<ParseResult, ImportOptions> given = ImportArguments.Offer(command);
        Option<string?> comment = command.OffersComment();
        command.SetAction(parsed =>
        {
            ImportOptions options = given(parsed);
            if (options.Entity is { } type && File.Exists(command.FileOf(parsed))
                && new FileInfo(command.FileOf(parsed)).Length > 0)
            {
                using Database database = command.Watch(parsed);
                NoteOtherSpellings(database.Graph, [type, .. options.Links.Select(link => link.Type)], terminal);
                options = options with { ModelTypes = new ModelFields(database.Graph.Model, options).ColumnTypes(type) };
            }

            string[] names = parsed.GetRequiredValue(files);
            var import = new Import([.. names.Select(file => InputFile.Read(file, options, terminal))], options);
            string label = Labels.Cut(string.Join(", ", names.Select(file => file == "-" ? "standard input" : Path.GetFileName(file))));
            string message = parsed.GetValue(comment) ?? command.OwnComment("Import", label);
            terminal.Line(terminal.WithProgress($"Importing {label}", progress =>
                command.Change(parsed,
                    database => import.Into(database, message, database.Path is null ? null : progress))));
        });
        return command;
    }

    private static void NoteOtherSpellings(Graph graph, EntityType[] named, Terminal terminal)
    {
        IEnumerable<AtomType> modelled = graph.Model?.Types.Select(rule => rule.Type) ?? [];
        EntityType[] known = [.. modelled.Concat(graph.Blueprint.Select(entry => entry.Type)).OfType<EntityType>()];
        foreach (EntityType type in named.Except(known))
        {
            if (Array.Find(known, other => Stem(other) == Stem(type)) is { } near)
            {
                terminal.Note(
                    $"{type} is a new type, though the database has {near}. If that was meant, write {near.Name}.");
            }
        }

        static string Stem(EntityType type) =>
            string.Concat(type.Name.Where(char.IsLetterOrDigit)).ToLowerInvariant().TrimEnd('s');
    }
}
