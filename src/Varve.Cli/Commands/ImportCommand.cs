using System.CommandLine;
using Varve.Cli.Importing;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Commands;

/// <summary><c>varve import</c>.</summary>
internal static class ImportCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new DatabaseCommand("import", "Load binlogs, a state export, JSON, JSON Lines, CSV or Gremlin CSV. It all lands, or none does.", terminal);
        Argument<string[]> files = command.Takes<string[]>("FILE", "What to load, or - for standard input; the format is told from the content", ArgumentArity.OneOrMore);
        Option<string?> into = command.Offers<string?>("--into", "Where rows or an object go; rows are added to those already there", "PATH");
        Option<string?> key = command.Offers<string?>("--key", "Store rows in a map, each under its value in this column; or update the entity that has that value", "COLUMN");
        Option<string?> entity = command.Offers<string?>("--entity", "Make each row an entity of this type, with a field for each column", "TYPE");
        Option<string[]> links = command.Offers<string[]>("--link", "Link a column's values to entities, found or made, as in cast=Actor.name; may be repeated", "COLUMN=TYPE.FIELD");
        Option<bool> replace = command.Offers<bool>("--replace", "Empty PATH first");
        Option<bool> text = command.Offers<bool>("--text", "Keep every CSV cell as text");
        Option<string?> encoding = command.Offers<string?>("--encoding", "The code page of a file that is not Unicode, such as windows-1252", "NAME");
        Option<string?> separator = command.Offers<string?>("--separator", "What separates CSV cells: one character, tab, or none", "CHAR");
        Option<string?> decimalMark = command.Offers<string?>("--decimal", "The decimal mark in CSV numbers").AcceptOnlyFromAmong("point", "comma");
        Option<int?> headerLine = command.Offers<int?>("--header-line", "The line that names the CSV columns; those above it are skipped", "N");
        Option<string?> comment = command.OffersComment();
        command.SetAction(parsed =>
        {
            var options = new ImportOptions
            {
                Into = parsed.GetValue(into) is { } path ? (KeyPath)path : default(KeyPath?),
                KeyColumn = parsed.GetValue(key),
                Entity = parsed.GetValue(entity) is { } type ? ColumnLink.TypeNamed(type) : null,
                Links = [.. (parsed.GetValue(links) ?? []).Select(ColumnLink.Parse)],
                Replace = parsed.GetValue(replace),
                AllText = parsed.GetValue(text),
                Encoding = parsed.GetValue(encoding) is { } name
                    ? TextDecoder.Named(name) ?? throw new CommandException($"'{name}' is not an encoding. Try a name such as windows-1252, windows-1251 or shift_jis.", wrongUsage: true)
                    : null,
                Separator = ParseSeparator(parsed.GetValue(separator)),
                DecimalMark = parsed.GetValue(decimalMark) switch { "point" => '.', "comma" => ',', _ => null },
                HeaderLine = parsed.GetValue(headerLine),
            };
            string[] names = parsed.GetRequiredValue(files);
            var import = new Import([.. names.Select(file => InputFile.Read(file, options, terminal))], options);
            string label = Labels.Cut(string.Join(", ", names.Select(file => file == "-" ? "standard input" : Path.GetFileName(file))));
            terminal.Line(terminal.WithProgress($"Importing {label}", progress => command.Change(
                parsed,
                database => import.Into(database, parsed.GetValue(comment) ?? command.OwnComment("Import", label), database.Path is null ? null : progress))));
        });
        return command;
    }

    private static char? ParseSeparator(string? text) => text switch
    {
        null => null,
        "none" => ImportOptions.NoSeparator,
        "tab" or @"\t" or "\t" => '\t',
        [>= ' ' and <= '~' and not '"' and var character] => character,
        _ => throw new CommandException($"--separator takes one ASCII character, 'tab' or 'none', not '{text}'.", wrongUsage: true),
    };
}
