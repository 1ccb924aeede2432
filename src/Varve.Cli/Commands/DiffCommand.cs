using System.CommandLine;
using System.Text.Json;
using Spectre.Console;
using Varve.Graphs;

namespace Varve.Cli.Commands;

/// <summary><c>varve diff</c>.</summary>
internal static class DiffCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new DatabaseCommand("diff", "Show what differs between two moments.", terminal);
        Argument<string> from = command.Takes<string>("FROM", MomentText.Help);
        Argument<string?> to = command.Takes<string?>("TO", "The same; the present if left out", ArgumentArity.ZeroOrOne);
        Option<bool> asJson = command.OffersJson();
        command.SetAction(parsed =>
        {
            (Moment first, Moment second) = (DatabaseCommand.MomentOf(parsed.GetValue(from), terminal), DatabaseCommand.MomentOf(parsed.GetValue(to), terminal));
            using Database database = command.Read(parsed);
            (KeyMap before, KeyMap after) = (DatabaseCommand.RootAt(database, first), DatabaseCommand.RootAt(database, second));
            var graph = new GraphDiff(database.Graph, database.Reads.Pin(before.Binding.Past), database.Reads.Pin(after.Binding.Past));
            IEnumerable<Located> differences = Located.Between(before, after, graph.Containers);
            if (parsed.GetValue(asJson))
            {
                IEnumerable<Action<Utf8JsonWriter>> objects = differences.Select(difference => (Action<Utf8JsonWriter>)(json => WriteFields(json, difference)));
                terminal.JsonArray(objects.Concat(graph.Lines().Select(line => (Action<Utf8JsonWriter>)line.WriteFields)), (json, write) => write(json));
                return;
            }

            foreach (Located difference in differences)
                WriteLine(terminal, difference);
            foreach (GraphLine line in graph.Lines())
                terminal.Line(line.ToString(), line.Kind switch { DifferenceKind.Added => Color.Green, DifferenceKind.Removed => Color.Red, _ => Color.Yellow });
        });
        return command;
    }

    private static void WriteLine(Terminal terminal, Located located)
    {
        (Difference difference, _, KeyPath path, int? movedFrom) = located;
        string ends = difference.Ends is { } pair ? $" {pair.Left} -> {pair.Right}" : "";
        (string text, Color colour) = difference.Kind switch
        {
            DifferenceKind.Added => ($"+ {path}{ends} {Shown.Value(difference.After)}", Color.Green),
            DifferenceKind.Removed => ($"- {path}{ends} {Shown.Value(difference.Before)}", Color.Red),
            DifferenceKind.Changed => ($"~ {path} {Shown.Value(difference.Before)} -> {Shown.Value(difference.After)}", Color.Yellow),
            _ => ($"> {path}{ends} {Shown.Value(difference.After)} moved{(movedFrom is null ? "" : $" from {movedFrom}")}", Color.Blue),
        };
        terminal.Line(text.TrimEnd(), colour);
    }

    private static void WriteFields(Utf8JsonWriter json, Located located)
    {
        Difference difference = located.Difference;
        json.WriteString("change", difference.Kind.ToString().ToLowerInvariant());
        json.WriteString("path", located.Unreachable ? null : located.Path.ToString());
        json.WriteString("container", difference.Container.Id.ToString());
        json.WriteString("kind", difference.Container.Kind.ToString());
        if (difference.Subject.Key is { } key)
            json.WriteValue("key", key.ToValue());
        if (difference.Subject.Address is { } address)
            json.WriteString("subject", address.ToString());
        if ((difference.Ends ?? difference.Subject.Pair) is { } pair)
            StateWriter.WriteEnds(json, pair);
        if (located.MovedFrom is { } index)
            json.WriteNumber("from", index);
        if (difference.Before is { } before)
            json.WriteValue("before", before);
        if (difference.After is { } after)
            json.WriteValue("after", after);
    }
}
