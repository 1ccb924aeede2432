using System.CommandLine;
using Varve.Cli.Importing;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Commands;

/// <summary>The commands that read or change what a path leads to.</summary>
internal static class ValueCommands
{
    public static Command Set(Terminal terminal)
    {
        var command = new DatabaseCommand("set", "Store a JSON value, making the file and any missing maps.", terminal);
        Func<ParseResult, KeyPath> path = command.TakesPath(optional: false);
        Argument<string> given = command.Takes<string>("VALUE", "JSON, or - to read it from standard input");
        Option<bool> asText = command.Offers<bool>("--text", "Take VALUE as a string, not as JSON");
        Option<bool> plain =
            command.Offers<bool>("--plain", "Read the JSON as it is written, so that keys such as $ref are only keys");
        Option<string?> comment = command.OffersComment();
        command.SetAction(parsed =>
        {
            string text = parsed.GetRequiredValue(given);
            text = text == "-" ? TextDecoder.Decode(InputFile.ReadAll(terminal.Input), encoding: null, remedy: "Convert it to UTF-8.") : text;
            Value value = parsed.GetValue(asText) ? text : ParseValue(text, parsed.GetValue(plain));
            command.Change(parsed, database => database.Transact(parsed.GetValue(comment), () => database.Root.Path(GraphPath.RequireOutside(database, path(parsed))).Value = value));
        });
        return command;
    }

    public static Command Get(Terminal terminal)
    {
        var command = new DatabaseCommand("get", "Print a value as JSON, with maps and sequences expanded.", terminal);
        Func<ParseResult, KeyPath> path = command.TakesPath(optional: true);
        Func<ParseResult, Moment> asOf = command.OffersMoment("--as-of", "Read the past");
        command.SetAction(parsed =>
        {
            Moment moment = asOf(parsed);
            using Database database = command.Read(parsed);
            if (!DatabaseCommand.RootAt(database, moment).Path(GraphPath.RequireOutside(database, path(parsed))).TryGet(out Value value))
                throw DatabaseCommand.NothingAt(path(parsed), moment);
            terminal.Json(json => new ExpandedJson(json).WriteAskedFor(value));
        });
        return command;
    }

    public static Command Delete(Terminal terminal)
    {
        var command = new DatabaseCommand("delete", "Remove what a path leads to. Its history stays.", terminal);
        Func<ParseResult, KeyPath> path = command.TakesPath(optional: false);
        Option<string?> comment = command.OffersComment();
        command.SetAction(parsed =>
        {
            using Database database = command.Edit(parsed);
            if (!database.Transact(parsed.GetValue(comment), database.Root.Path(GraphPath.RequireOutside(database, path(parsed))).Remove))
                throw DatabaseCommand.NothingAt(path(parsed));
        });
        return command;
    }

    public static Command Reset(Terminal terminal)
    {
        var command = new DatabaseCommand("reset", "Put a path, or everything, back as it was, with a new commit.", terminal);
        Func<ParseResult, KeyPath> path = command.TakesPath(optional: true);
        Func<ParseResult, Moment> to = command.OffersMoment("--to", "What to go back to", required: true);
        Option<string?> comment = command.OffersComment();
        command.SetAction(parsed =>
        {
            (KeyPath where, Moment moment) = (path(parsed), to(parsed));
            using Database database = command.Edit(parsed);
            Location location = database.Root.Path(GraphPath.RequireOutside(database, where));
            if (!location.TryGet(out _) && !database.Root.At(moment).Path(where).TryGet(out _))
                throw DatabaseCommand.NothingAt(where);

            Snapshot before = database.Snapshot();
            string what = where.Count == 0 ? "everything" : Labels.Cut(where.ToString());
            Action<Moment> reset = where.Count == 0 ? database.Reset : location.Reset;
            database.Transact(parsed.GetValue(comment) ?? command.OwnComment("Reset", $"{what} to {moment}"), () => reset(moment));
            if (terminal.ErrorIsScreen)
                terminal.Note(database.Snapshot().Number == before.Number ? "Nothing differed, so nothing was changed." : $"Reset {what}. To undo it, reset to -1.");
        });
        return command;
    }

    private static Value ParseValue(string text, bool plain)
    {
        try
        {
            return plain
                ? JsonNotationReader.Parse(System.Text.Encoding.UTF8.GetBytes(text), plain: true)
                : Value.ParseJson(text);
        }
        catch (InvalidInputException error) when (error.InnerException is System.Text.Json.JsonException && !text.TrimStart().StartsWith('{') && !text.TrimStart().StartsWith('['))
        {
            throw new CommandException($"The value '{Labels.Cut(text)}' is not JSON. To store it as a string, add --text, or put it in double quotes.");
        }
    }
}
