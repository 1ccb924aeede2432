using Varve.Bundles;
using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>A row of an input, and the line it starts on.</summary>
internal readonly record struct InputRow(Value Value, long Line)
{
    public Value CellIn(string column)
    {
        if (Value.Kind != ValueKind.Document)
            throw new VarveException($"The row has no column '{column}'.");
        return Value.Fields.TryGetValue(column, out Value cell)
            ? cell
            : throw new VarveException(
                $"The row has no column '{column}'. It has: {Labels.Cut(string.Join(", ", Value.Fields.Keys))}.");
    }

    public Value KeyIn(string column)
    {
        Value cell = CellIn(column);
        return cell == Value.Null || cell == "" ? throw new VarveException($"The row's '{column}' is empty, so it has no key.") : cell;
    }
}

/// <summary>A file to import, read whole and recognised by its content.</summary>
internal abstract record InputFile
{
    public string Name { get; private init; } = "";

    /// <summary>The names of its columns, if it has any.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    public static InputFile Read(string name, ImportOptions options, Terminal terminal) => Load(name, terminal, (shown, bytes) =>
        new InputReader(shown, options, note => terminal.Note($"{shown}: {note}")).Read(bytes) with { Name = shown });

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

    public sealed record Log(List<Bundle> Bundles) : InputFile;

    public sealed record State(List<ListedContainer> Containers) : InputFile;

    public sealed record Fields(KeyValuePair<Key, Value>[] Entries) : InputFile;

    public sealed record Rows(IEnumerable<InputRow> Items) : InputFile;

    public sealed record Gremlin(IEnumerable<InputRow> Items) : InputFile;
}
