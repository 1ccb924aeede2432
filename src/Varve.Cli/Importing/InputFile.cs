using Varve.Bundles;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Importing;

/// <summary>A row of an input, and the line it starts on.</summary>
internal readonly record struct InputRow(Value Value, long Line)
{
    public Value KeyIn(string column)
    {
        if (Value.Kind != ValueKind.Document || !Value.Fields.TryGetValue(column, out Value cell))
            throw new VarveException($"The row has no column '{column}'{(Value.Kind == ValueKind.Document ? $". It has: {Labels.Cut(string.Join(", ", Value.Fields.Keys))}" : "")}.");
        return cell == Value.Null || cell == "" ? throw new VarveException($"The row's '{column}' is empty, so it has no key.") : cell;
    }
}

/// <summary>A file to import, read whole and recognised by its content.</summary>
internal abstract record InputFile
{
    private static readonly (byte[] Start, string What)[] Strangers =
    [
        ([.. "PK\x03\x04"u8], "a zip archive or an Excel workbook. Unpack it, or save the sheet as CSV"),
        ([0xD0, 0xCF, 0x11, 0xE0], "an Excel workbook. Save the sheet as CSV"),
        ([0x1F, 0x8B], "compressed with gzip. Unpack it first, or pipe it through gunzip and import -"),
        ([.. "SQLite format 3"u8], "an SQLite database. Export its tables as CSV or JSON"),
    ];

    public string Name { get; private init; } = "";

    public static InputFile Read(string name, ImportOptions options, Terminal terminal) =>
        Load(name, terminal, (shown, bytes) => Recognise(shown, bytes, options, note => terminal.Note($"{shown}: {note}")) with { Name = shown });

    /// <summary>Reads a file or standard input, and names it in any failure to parse it.</summary>
    public static T Load<T>(string name, Terminal terminal, Func<string, byte[], T> parse)
    {
        if (name != "-" && !File.Exists(name))
            throw new CommandException(Directory.Exists(name) ? $"'{name}' is a folder. Name the files in it." : $"There is no file '{name}'. Check the path.");

        using Stream? file = name == "-" ? null : new FileStream(name, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        byte[] bytes = ReadAll(file ?? terminal.Input);
        name = file is null ? "standard input" : name;
        try
        {
            return parse(name, bytes);
        }
        catch (VarveException error)
        {
            throw Fault(name, error is InvalidInputException input ? input.Line : null, error is InvalidInputException placed ? placed.Problem : error.Message);
        }
    }

    public static byte[] ReadAll(Stream input)
    {
        using var bytes = new MemoryStream();
        input.CopyTo(bytes);
        return bytes.ToArray();
    }

    public static CommandException Fault(string name, long? line, string problem) => new($"{name}{(line is null ? "" : $", line {line}")}: {problem}");

    /// <summary>Runs a step, and blames its failure on a line of this file.</summary>
    public T At<T>(long? line, Func<T> step)
    {
        try
        {
            return step();
        }
        catch (VarveException error) when (error is not DatabaseFileException)
        {
            throw Fault(Name, line, error.Message);
        }
    }

    private static InputFile Recognise(string name, byte[] bytes, ImportOptions options, Action<string> note)
    {
        if (bytes.AsSpan().StartsWith(Binlog.Magic) || (bytes.Length > 1 && Binlog.Magic.StartsWith(bytes)))
            return new Log([.. Binlog.Read(new MemoryStream(bytes))]);
        if (Array.Find(Strangers, stranger => bytes.AsSpan().StartsWith(stranger.Start)).What is { } what)
            throw new InvalidInputException($"This is {what}.");
        if (bytes.Length > 28 && BitConverter.ToUInt32(bytes, Storage.PageLayout.HeaderSize) == Storage.PageLayout.Magic)
            throw new InvalidInputException("This is a database. To merge it, import what 'varve export --format binlog' writes from it.");

        // Old editors end a file with Ctrl-Z.
        string text = TextDecoder.Decode(bytes, options.Encoding, "If it is text in a code page, name that, as in --encoding windows-1252.").TrimEnd('\x1A');
        if (text.IndexOf('\0') is >= 0 and int zero)
            throw new InvalidInputException("This is not text: it holds a zero byte. Import a binlog, a state export, JSON, JSON Lines or CSV.", text.AsSpan(0, zero).Count('\n') + 1);
        text = WithoutFence(text);
        if (string.IsNullOrWhiteSpace(text))
            throw new InvalidInputException("The file is empty, so there is nothing to import.");

        string extension = Path.GetExtension(name).ToLowerInvariant();
        if (options.Separator is null && JsonInput.Resembles(text, extension))
            return JsonInput.Read(text, oneObjectIsARow: options.KeyColumn is not null || options.Entity is not null || extension is ".jsonl" or ".ndjson");
        (string[] columns, List<InputRow> rows) = CsvInput.Read(text, options, note);
        return GremlinImport.Fits(columns, options) ? new Gremlin(columns, rows) : new Rows(rows);
    }

    // Data copied out of Markdown. The opening line is kept, blank, so that the others keep their numbers.
    private static string WithoutFence(string text) =>
        text.StartsWith("```", StringComparison.Ordinal) && text.TrimEnd() is [.., '\n' or '\r', '`', '`', '`'] fenced ? fenced[fenced.IndexOfAny(['\r', '\n'])..^3] : text;

    public sealed record Log(List<Bundle> Bundles) : InputFile;

    public sealed record State(List<ListedContainer> Containers) : InputFile;

    public sealed record Fields(KeyValuePair<Key, Value>[] Entries) : InputFile;

    public sealed record Rows(List<InputRow> Items) : InputFile;

    public sealed record Gremlin(string[] Columns, List<InputRow> Items) : InputFile;
}
