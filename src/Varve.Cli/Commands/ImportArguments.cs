using System.CommandLine;
using System.Text;
using Varve.Cli.Importing;
using Varve.Pipelines;

namespace Varve.Cli.Commands;

/// <summary>The options of <c>varve import</c>: where data goes, how a file is laid out, and what its cells mean.</summary>
internal static class ImportArguments
{
    public static Func<ParseResult, ImportOptions> Offer(VerbCommand command)
    {
        Func<ParseResult, ImportOptions> target = OfferTarget(command);
        Func<ParseResult, ImportOptions, ImportOptions> layout = OfferLayout(command), cells = OfferCells(command);
        return parsed => cells(parsed, layout(parsed, target(parsed)));
    }

    private static Func<ParseResult, ImportOptions> OfferTarget(VerbCommand command)
    {
        var into = command.Offers<string?>(
            "--into", "Where rows or an object go; rows are added to those already there", "PATH");
        var key = command.Offers<string?>(
            "--key", "Store rows in a map, each under its value in this column; or update the entity that has that value",
            "COLUMN");
        var dropKey = command.Offers<bool>("--drop-key", "Leave the key's column out of each row in the map");
        var value = command.Offers<string?>("--value", "Store this column's cell in place of the row", "COLUMN");
        var entity = command.Offers<string?>(
            "--entity", "Make each row an entity of this type, with a field for each column", "TYPE");
        var links = command.Offers<string[]>(
            "--link", "Link a column's values to entities, found or made, as in cast=Actor.name; may be repeated",
            "COLUMN=TYPE.FIELD");
        var replace = command.Offers<bool>("--replace", "Empty PATH first");
        return parsed => new ImportOptions
        {
            Into = parsed.GetValue(into) is { } path ? (KeyPath)path : default(KeyPath?),
            KeyColumn = parsed.GetValue(key),
            DropsKey = parsed.GetValue(dropKey),
            ValueColumn = parsed.GetValue(value),
            Entity = parsed.GetValue(entity) is { } type ? ColumnLink.TypeNamed(type) : null,
            Links = [.. (parsed.GetValue(links) ?? []).Select(ColumnLink.Parse)],
            Replace = parsed.GetValue(replace),
        };
    }

    private static Func<ParseResult, ImportOptions, ImportOptions> OfferLayout(VerbCommand command)
    {
        var format = command.Offers<string?>("--format", "What the files are").AcceptOnlyFromAmong(
            "csv", "tsv", "json", "jsonl", "xlsx");
        var encoding = command.Offers<string?>(
            "--encoding", "The code page of a file that is not Unicode, such as windows-1252", "NAME");
        var sheet = command.Offers<string?>("--sheet", "The sheet of a workbook, by its name or its number from 1", "NAME");
        var separator =
            command.Offers<string?>("--separator", "What separates CSV cells: one character, tab, or none", "CHAR");
        var quote = command.Offers<string?>("--quote", "What encloses CSV cells: one character, or none", "CHAR");
        var comment = command.Offers<string?>("--comment", "What begins a line to skip, or none", "TEXT");
        var skip = command.Offers<int?>("--skip", "How many lines lie above the table", "N");
        var footer = command.Offers<int?>("--footer", "How many rows at the end, such as a total, to leave out", "N");
        var headerLine =
            command.Offers<int?>("--header-line", "The line that names the columns; those above it are skipped", "N");
        var noHeader =
            command.Offers<bool>("--no-header", "The first row is data; the columns are column1, column2 and so on");
        var names = command.Offers<string?>("--columns", "Names for the columns, in place of the file's", "A,B,…");
        return (parsed, options) => options with
        {
            Format = parsed.GetValue(format) is { } name ? Enum.Parse<InputFormat>(name, ignoreCase: true) : null,
            Encoding = EncodingNamed(parsed.GetValue(encoding)),
            Sheet = parsed.GetValue(sheet),
            Separator = parsed.GetValue(separator) switch
            {
                null => null,
                "none" => ImportOptions.NoSeparator,
                "tab" or @"\t" => '\t',
                [not ('"' or '\r' or '\n') and var character] => character,
                var text => throw Wrong($"--separator takes one character, 'tab' or 'none', not '{text}'."),
            },
            Quote = parsed.GetValue(quote) switch
            {
                null => '"',
                "none" => null,
                [not ('\r' or '\n' or ' ') and var character] => character,
                var text => throw Wrong($"--quote takes one character or 'none', not '{text}'."),
            },
            IsQuoteGiven = parsed.GetValue(quote) is not null,
            Comment = parsed.GetValue(comment) is "none" ? "" : parsed.GetValue(comment),
            Skip = LinesAbove(parsed.GetValue(skip), parsed.GetValue(headerLine), parsed.GetValue(noHeader)),
            Footer = parsed.GetValue(footer) is < 0 ? throw Wrong("--footer takes a count.") : parsed.GetValue(footer),
            HasHeader = !parsed.GetValue(noHeader),
            IsHeaderGiven = parsed.GetValue(headerLine) is not null,
            Names = parsed.GetValue(names)?.Split(',', StringSplitOptions.TrimEntries),
        };
    }

    private static Func<ParseResult, ImportOptions, ImportOptions> OfferCells(VerbCommand command)
    {
        var types = command.Offers<string[]>(
            "--type", $"A column's type: {string.Join(", ", ColumnType.Names)}; may be repeated", "COLUMN=TYPE");
        var text = command.Offers<bool>("--text", "Keep every cell of a table as text, unless its column is given a type");
        var nulls = command.Offers<string[]>("--null", "What marks a missing value, such as NA; may be repeated", "TEXT");
        var quotedText = command.Offers<bool>(
            "--quoted-text", "In a column with quotes that it does not need, read what is quoted as text");
        var marks = command.Offers<string[]>(
            "--decimal", "The decimal mark, point or comma, of all numbers or of one column; may be repeated",
            "[COLUMN=]MARK");
        var dates = command.Offers<string?>("--dates", "Whether the day or the month comes first in 04/03/2024")
            .AcceptOnlyFromAmong("dmy", "mdy");
        var plain = command.Offers<bool>("--plain", "Read JSON as it is written, so that keys such as $ref are only keys");
        var noGuard = command.Offers<bool>("--no-guard", "Keep the apostrophe of a cell such as '=1+1");
        return (parsed, options) => WithMarks(options, parsed.GetValue(marks) ?? []) with
        {
            Types = TypesIn(parsed.GetValue(types) ?? []),
            AllText = parsed.GetValue(text),
            NullMarkers = parsed.GetValue(nulls) ?? [],
            QuotedText = parsed.GetValue(quotedText),
            Dates = parsed.GetValue(dates) is { } order ? Enum.Parse<DateOrder>(order, ignoreCase: true) : null,
            Plain = parsed.GetValue(plain),
            Guard = !parsed.GetValue(noGuard),
        };
    }

    private static ImportOptions WithMarks(ImportOptions options, string[] choices)
    {
        var ofColumns = new Dictionary<string, char>();
        foreach (string choice in choices)
        {
            int equals = choice.LastIndexOf('=');
            char mark = choice[(equals + 1)..] switch
            {
                "point" => '.',
                "comma" => ',',
                _ => throw Wrong($"--decimal takes point, comma, COLUMN=point or COLUMN=comma, not '{choice}'."),
            };
            if (equals < 0)
                options = options with { DecimalMark = mark };
            else
                ofColumns[choice[..equals]] = mark;
        }

        return options with { ColumnMarks = ofColumns };
    }

    private static Encoding? EncodingNamed(string? name) => name is null
        ? null
        : TextDecoder.Named(name)
            ?? throw Wrong($"'{name}' is not an encoding. Try a name such as windows-1252, windows-1251 or shift_jis.");

    private static int? LinesAbove(int? skip, int? headerLine, bool noHeader)
    {
        if (headerLine is not null && (skip is not null || noHeader))
            throw Wrong("--header-line goes with neither --skip nor --no-header.");
        if (skip < 0)
            throw Wrong($"--skip takes a count, not {skip}.");
        return headerLine is { } line ? Math.Max(line, 1) - 1 : skip;
    }

    private static Dictionary<string, ColumnType> TypesIn(string[] pairs)
    {
        var types = new Dictionary<string, ColumnType>();
        foreach (string pair in pairs)
        {
            int equals = pair.LastIndexOf('=');
            if (equals < 1 || ColumnType.Named(pair[(equals + 1)..]) is not { } type)
            {
                throw Wrong(
                    $"--type takes COLUMN=TYPE, not '{pair}'. "
                    + $"The types are {string.Join(", ", ColumnType.Names)}, Enum.X and QuantityFloat.x.");
            }

            types[pair[..equals]] = type;
        }

        return types;
    }

    private static CommandException Wrong(string message) => new(message, wrongUsage: true);
}
