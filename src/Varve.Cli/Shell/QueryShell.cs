using System.Text.RegularExpressions;
using PrettyPrompt;
using PrettyPrompt.Highlighting;
using Varve.Pipelines;

namespace Varve.Cli.Shell;

/// <summary>Reads statements and runs them: a pipeline, <c>name = pipeline</c>, <c>yo</c>, or <c>exit</c>.</summary>
internal sealed partial class QueryShell(Terminal terminal, Runner runner)
{
    private const string Introduction = """
        Type a pipeline, and its result is shown.
          db | now | all[ET.Film & (Z | F.year > 2020)] | map[F.title]    the graph
          db | keys        db | get["settings"]                           containers
          ET.Film(title="Arrival") | db | run                             a write to the graph
          db | put["settings/theme", "dark"] | run                        a write to a container
          films = db | now | all[ET.Film]                                 a variable; _ is the last result
          yo take          yo db          yo operators                    help, and reports
        Tab completes, the arrow keys recall, Ctrl-C stops a query, and exit or Ctrl-D leaves.
        """;

    private readonly Dictionary<string, object?> _variables = [];
    private readonly ResultPrinter _printer = new(terminal, asTables: terminal.OutIsScreen);

    /// <summary>Runs the statements of standard input, and stops at the first that fails.</summary>
    public int RunScript()
    {
        using var input = new StringReader(TextDecoder.Decode(Importing.InputFile.ReadAll(terminal.Input), null, "Convert it to UTF-8."));
        string statement = "";
        while (input.ReadLine() is { } line)
        {
            if (Syntax.IsUnfinished(statement += line + "\n"))
                continue;
            if (!Execute(statement))
                return 0;
            statement = "";
        }

        Execute(statement);
        return runner.StreamFailed ? 1 : 0;
    }

    public int Converse(Database database)
    {
        ResultPrinter.WriteLines(terminal, $"{Path.GetFileName(database.Path) ?? "A database in memory"}. Type yo for help.");
        var callbacks = new ShellCallbacks(new Completions(database, _variables));
        var prompt = new Prompt(HistoryFile(), callbacks, new TypeAheadConsole(), new PromptConfiguration(
            prompt: new FormattedString("varve> ", new ConsoleFormat(Foreground: AnsiColor.Cyan)), keyBindings: ShellCallbacks.Keys));
        while (prompt.ReadLineAsync().GetAwaiter().GetResult() is var line && line is not KeyPressCallbackResult)
        {
            try
            {
                if (line.IsSuccess && !Execute(line.Text))
                    break;
            }
            catch (Exception error) when (error is not (OutOfMemoryException or DatabaseFileException))
            {
                terminal.Note(error.Message);
                terminal.PointAt(error);
            }
        }

        prompt.DisposeAsync().AsTask().GetAwaiter().GetResult();
        return 0;
    }

    [GeneratedRegex(@"^\s*(?:(?<name>[\p{L}_]\w*)\s*=(?![=>])|(?<help>yo|help)(?:\s+(?![\s|(])|\s*$))")]
    private static partial Regex Opening();

    [GeneratedRegex(@"^(?:\s|#.*)*$")]
    private static partial Regex Blank();

    /// <summary>Says whether to go on.</summary>
    private bool Execute(string statement)
    {
        if (statement.Trim() is "exit" or "quit" || Blank().IsMatch(statement))
            return statement.Trim() is not ("exit" or "quit");

        // What opens the statement is blanked, so that an error's column is still right.
        Match opening = Opening().Match(statement);
        string rest = new string(' ', opening.Length) + statement[opening.Length..].TrimEnd();
        if (opening.Groups["help"].Success)
            ResultPrinter.WriteLines(terminal, rest.Trim() switch { "" => Introduction, "operators" => OperatorHelp.Overview(), _ => Report(Op.Parse(rest, _variables)) });
        else if (opening.Groups["name"] is { Success: true, Value: var name })
            _variables[Free(name)] = Op.Parse(rest, _variables) is var pipeline && pipeline.IsClosed ? runner.Run(pipeline, printer: null) : pipeline;
        else
            _variables["_"] = runner.Run(Op.Parse(rest, _variables), _printer);
        return true;
    }

    private static string Free(string name) =>
        Catalogue.Names.Except(Catalogue.Later).Contains(name)
        || name is "db" or "true" or "false" or "null" or "nil" or "EN" or "KW"
        ? throw new CommandException($"'{name}' already means something. Choose another name.")
        : name;

    private string Report(Op subject) => subject.IsClosed ? (string)runner.Run(subject | Ops.Yo, printer: null)! : subject.Help;

    // What was typed may hold secrets, so the file is the user's alone.
    private string? HistoryFile()
    {
        try
        {
            if (terminal.Options.ResolveHome() is not { } home)
                return null;
            var options = new FileStreamOptions { Mode = FileMode.OpenOrCreate, Access = FileAccess.Write, Share = FileShare.ReadWrite };
            if (!OperatingSystem.IsWindows())
                (_, options.UnixCreateMode) = (Directory.CreateDirectory(home, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute), UnixFileMode.UserRead | UnixFileMode.UserWrite);
            using var file = new FileStream(Path.Combine(Directory.CreateDirectory(home).FullName, "shell-history"), options);
            return file.Name;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            terminal.Note($"What you type will not be remembered. {error.Message}");
            return null;
        }
    }
}
