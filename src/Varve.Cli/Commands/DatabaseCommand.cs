using System.CommandLine;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Commands;

/// <summary>A command whose first argument is a database file, with the arguments and ways of opening that such commands share.</summary>
internal sealed class DatabaseCommand : VerbCommand
{
    private readonly Argument<string> _file = new("DB") { Description = "The database file" };
    private readonly Terminal _terminal;

    public DatabaseCommand(string name, string description, Terminal terminal)
        : base(name, description)
    {
        _terminal = terminal;
        Add(_file);
    }

    public Func<ParseResult, KeyPath> TakesPath(bool optional)
    {
        Argument<string?> path = Takes<string?>("PATH", "Keys joined by /, from the root; a number is an index in a sequence", optional ? ArgumentArity.ZeroOrOne : null);
        return parsed => parsed.GetValue(path) ?? "";
    }

    public Func<ParseResult, Moment> OffersMoment(string name, string purpose, bool required = false)
    {
        Option<string?> moment = Offers<string?>(name, $"{purpose}: {MomentText.Help}", "MOMENT");
        moment.Required = required;
        return parsed => MomentOf(parsed.GetValue(moment), _terminal);
    }

    public Option<string?> OffersComment() => Offers<string?>("--message", "A comment for the commit", "COMMENT", "-m");

    public string FileOf(ParseResult parsed) => parsed.GetRequiredValue(_file) is var file && !string.IsNullOrWhiteSpace(file)
        ? file
        : throw new CommandException("The database's name is empty.", wrongUsage: true);

    /// <summary>Opens it so as to make and change no file.</summary>
    public Database Read(ParseResult parsed, bool audit = false)
    {
        Database database = Visit(parsed, audit);
        if (!audit && database.Reads.Read(null, (reader, _) => Storage.Decryptions.AnyWaiting(reader)))
            _terminal.Note("Some commits are encrypted, and this replica has not read them. To read them, set VARVE_KEY and run 'varve unlock'.");
        return database;
    }

    /// <summary>Opens it to write, if it exists.</summary>
    public Database Edit(ParseResult parsed, bool audit = false)
    {
        Visit(parsed, audit).Dispose();
        return OpenToWrite(parsed);
    }

    /// <summary>Opens it to write, and makes it if need be.</summary>
    public Database OpenToWrite(ParseResult parsed) => Checked(Database.Open(FileOf(parsed), _terminal.Options with { Logger = new TerminalLog(_terminal).CreateLogger(nameof(Varve)) }));

    /// <summary>Opens it to read for a long time, which must not hold up a writer.</summary>
    public Database Watch(ParseResult parsed) => Checked(Database.Open(FileOf(parsed), _terminal.Options with { ReadOnly = true }));

    public Database InMemory() => Checked(Database.InMemory(_terminal.Options));

    /// <summary>Makes a change, and the file too if need be. It is first rehearsed in memory, so that a failure leaves no new file.</summary>
    public T Change<T>(ParseResult parsed, Func<Database, T> change)
    {
        if (!Path.Exists(FileOf(parsed)))
        {
            using Database rehearsal = InMemory();
            change(rehearsal);
        }

        using Database database = OpenToWrite(parsed);
        return change(database);
    }

    /// <summary>A comment is never encrypted, so with a key one that the user did not write must name nothing.</summary>
    public string OwnComment(string action, string detail) => _terminal.Options.Keys.Count > 0 ? action : $"{action} {detail}";

    /// <summary>The root at a moment. Even the present is pinned, so that a long output shows one state.</summary>
    public static KeyMap RootAt(Database database, Moment moment) => database.Root.At(moment == Moment.Now ? database.Snapshot() : moment);

    public static Moment MomentOf(string? text, Terminal terminal)
    {
        try
        {
            return Moment.Parse(text ?? "now", terminal.Options.Clock);
        }
        catch (FormatException error)
        {
            throw new CommandException(error.Message, wrongUsage: true);
        }
    }

    public static CommandException NothingAt(KeyPath path, Moment moment = default) =>
        new($"There is nothing at '{path}'{(moment == Moment.Now ? "" : $" as of {moment}")}. 'varve get' on a shorter path shows what is there.");

    // Touching the graph is what holds commits to its data model.
    private static Database Checked(Database database)
    {
        database.Graph.CheckPipelines();
        return database;
    }

    private Database Visit(ParseResult parsed, bool audit) =>
        Database.Open(FileOf(parsed), _terminal.Options with { ReadOnly = true, LeaveNoTrace = true, AuditOnOpen = audit });
}
