using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Spectre.Console;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli;

/// <summary>Where a command reads and writes. A person gets tables, colour and progress bars; a pipe gets plain lines.</summary>
internal sealed class Terminal(Stream input, Stream output, TextWriter error) : IDisposable
{
    private const int RowsPerTable = 500;

    public Stream Input { get; } = input;

    public StreamWriter Out { get; } = new(output, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), 1 << 16, leaveOpen: true) { NewLine = "\n" };

    public TextWriter Error { get; } = error;

    public bool InIsKeyboard { get; init; }

    public bool OutIsScreen { get; init; }

    public bool ErrorIsScreen { get; init; }

    /// <summary>Reads a variable of the environment.</summary>
    public Func<string, string?> Variables { get; init; } = _ => null;

    /// <summary>What the environment adds to.</summary>
    public DatabaseOptions Defaults { get; init; } = new();

    /// <summary>What every database is opened with.</summary>
    public DatabaseOptions Options => field ??= Defaults with { Identity = Variable("VARVE_IDENTITY") ?? Defaults.Identity, Keys = KeysIn(Variable("VARVE_KEY")) };

    /// <summary>What draws tables and colour.</summary>
    public Func<IAnsiConsole> Drawing { get; init; } = () => AnsiConsole.Console;

    /// <summary>
    /// Standard output for JSON. It is guarded even in a pipe, which loses nothing and may end at a terminal.
    /// </summary>
    public Stream OutJson => new GuardedStream(Out);

    /// <summary>Standard output for what is not text, after any text already written.</summary>
    public Stream OutBytes
    {
        get
        {
            Out.Flush();
            return Out.BaseStream;
        }
    }

    public static Terminal OfThisProcess() => new(Console.OpenStandardInput(), Console.OpenStandardOutput(), Console.Error)
    {
        InIsKeyboard = !Console.IsInputRedirected,
        OutIsScreen = !Console.IsOutputRedirected,
        ErrorIsScreen = !Console.IsErrorRedirected,
        Variables = Environment.GetEnvironmentVariable,
    };

    /// <summary>Stored text must stay text: this spells out whatever a terminal would act on, or that would break a line.</summary>
    public static string Tame(string text) => TerminalGuard.Line(text);

    public static string Counted(long number, string noun) => string.Create(CultureInfo.InvariantCulture, $"{number:N0} {noun}{(number == 1 ? "" : "s")}");

    public string? Variable(string name) => Variables(name) is { Length: > 0 } value ? value : null;

    public void Line(string text, Color? colour = null)
    {
        if (OutIsScreen && colour is not null)
            Screen().Write(new Text(Tame(text) + "\n", new Style(colour)));
        else
            Out.WriteLine(Tame(text));
    }

    /// <summary>Writes a record of CSV. A pipe gets it exactly, since CSV has no way to spell a control out.</summary>
    public void Record(IEnumerable<string> cells, char separator) =>
        Out.WriteLine(string.Join(separator, OutIsScreen ? cells.Select(Tame) : cells));

    public void Note(string text) => Error.WriteLine(Tame(text));

    public void Fail(string message) => Note($"varve: {message}");

    /// <summary>Shows where in its text a pipeline failed.</summary>
    public void PointAt(Exception error) => Array.ForEach((error as PipelineException)?.Excerpt?.Split('\n') ?? [], line => Note($"  {line}"));

    public void Json(Action<Utf8JsonWriter> write)
    {
        using (var json = new Utf8JsonWriter(OutJson, JsonNotationWriter.Options(indented: OutIsScreen)))
            write(json);
        Out.WriteLine();
    }

    /// <summary>Writes an array with an object for each item.</summary>
    public void JsonArray<T>(IEnumerable<T> items, Action<Utf8JsonWriter, T> writeFields) => Json(json =>
    {
        json.WriteStartArray();
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeFields(json, item);
            json.WriteEndObject();
            json.FlushIfFull();
        }

        json.WriteEndArray();
    });

    /// <summary>Writes a table, or for a pipe its rows alone, separated by tabs.</summary>
    public void Table(string[] headings, IEnumerable<string[]> rows)
    {
        foreach (string[][] page in rows.Chunk(RowsPerTable))
        {
            if (OutIsScreen)
                Draw(headings, page);
            else
                Array.ForEach(page, row => Out.WriteLine(string.Join('\t', row.Select(Tame))));
        }
    }

    /// <summary>Runs work that reports the share it has done.</summary>
    public T WithProgress<T>(string label, Func<IProgress<double>?, T> work)
    {
        if (!ErrorIsScreen)
            return work(null);

        // The bar hides the cursor, and Ctrl-C would leave it hidden.
        using var interrupted = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Error.Write("\e[?25h\n"));
        return WithBar(label, work);
    }

    public void Dispose()
    {
        try
        {
            Out.Dispose();
        }
        catch (IOException)
        {
            // The command has already reported that its output failed.
        }
    }

    private static EncryptionKey[] KeysIn(string? text)
    {
        try
        {
            return [.. (text?.Split(',') ?? []).Select(EncryptionKey.Parse)];
        }
        catch (FormatException error)
        {
            throw new CommandException($"VARVE_KEY is not a key, or keys joined by commas. {error.Message} 'varve new-key' makes one.");
        }
    }

    private IAnsiConsole Screen()
    {
        Out.Flush();
        return Drawing();
    }

    private void Draw(string[] headings, string[][] rows)
    {
        Table table = new Table().Border(TableBorder.Rounded).BorderColor(Color.Grey);
        table.AddColumns(
            [.. headings.Select(heading =>
                new TableColumn(new Text(Tame(heading), new Style(decoration: Decoration.Bold))))]);
        Array.ForEach(rows, row => table.AddRow(row.Select(cell => new Text(Tame(cell)))));
        Screen().Write(table);
    }

    private T WithBar<T>(string label, Func<IProgress<double>?, T> work) => AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Error) })
        .Progress()
        .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn())
        .Start(context =>
        {
            ProgressTask bar = context.AddTask(Markup.Escape(Tame(label)), maxValue: 1);
            T result = work(bar);
            bar.Value = 1;
            return result;
        });
}
