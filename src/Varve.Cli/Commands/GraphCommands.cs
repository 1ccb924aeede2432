using System.CommandLine;
using Varve.Cli.Importing;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.Cli.Commands;

/// <summary><c>varve schema</c> and <c>varve show</c>.</summary>
internal static class GraphCommands
{
    public static Command Schema(Terminal terminal)
    {
        var command = new DatabaseCommand("schema", "Show the graph's blueprint and data model, and what breaks it; or install a model.", terminal);
        Argument<string?> file = command.Takes<string?>("FILE", "The model's text, or - for standard input", ArgumentArity.ZeroOrOne);
        Option<bool> drop = command.Offers<bool>("--drop", "Remove the model");
        Option<string?> comment = command.OffersComment();
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(file) is null && !parsed.GetValue(drop))
            {
                using Database database = command.Read(parsed);
                database.Graph.CheckPipelines();
                Describe(database.Graph.Pinned(), terminal);
                return;
            }

            DataModel? model = parsed.GetValue(file) is not { } name ? null
                : parsed.GetValue(drop) ? throw new CommandException("Give a FILE or --drop, not both.", wrongUsage: true) : ReadModel(name, terminal);
            command.Change(parsed, database => database.Transact(parsed.GetValue(comment) ?? "Set the data model", () => database.Graph.Model = model));
            terminal.Line(model is null ? "The graph has no model now." : $"Installed a model of {Terminal.Counted(model.Types.Count, "type")} and {Terminal.Counted(model.Constraints.Count, "constraint")}.");
        });
        return command;
    }

    public static Command Show(Terminal terminal)
    {
        var command = new DatabaseCommand("show", "Report on the graph or an atom, list a type's atoms, or draw them.", terminal);
        Argument<string?> path =
            command.Takes<string?>(
                "PATH", "A type, as in ET.Film, or an atom, as in ET.Film/UID or ET.Film/KEY; "
                + "the whole graph if left out", ArgumentArity.ZeroOrOne);
        Func<ParseResult, Moment> asOf = command.OffersMoment("--as-of", "Read the past");
        Option<string?> format = command.Offers<string?>("--format", "A picture shows the blueprint, a type's atoms, or an atom and its neighbours").AcceptOnlyFromAmong("text", "dot", "svg");
        command.SetAction(parsed =>
        {
            using Database database = command.Read(parsed);
            (KeyPath where, Moment moment) = (parsed.GetValue(path) ?? "", asOf(parsed));
            Graph graph = database.Graph.At(moment);
            IEnumerable<Atom>? atoms = where.Count == 0 ? null : GraphPath.In(database, moment, where) is { Field: null } found
                ? found.Atoms
                : throw new CommandException($"'{where}' is no type or atom of the graph. 'varve schema' lists the types.");
            IEnumerable<Atom>? drawn = where.Count == 2 ? atoms!.SelectMany(atom => atom.Outs().Concat(atom.Ins()).Prepend(atom)) : atoms;
            IEnumerable<string> lines = parsed.GetValue(format) switch
            {
                "dot" => Lines(drawn?.ToDot() ?? graph.Blueprint.ToDot()),
                "svg" => Lines(drawn?.ToSvg() ?? graph.Blueprint.ToSvg()),
                _ => where.Count == 1 ? atoms!.Select(atom => $"{GraphPath.Of(atom)} {Labels.NameOf(atom)}".TrimEnd()) : Lines(atoms?.Single().Yo() ?? graph.Yo()),
            };
            foreach (string line in lines)
                terminal.Line(line);
        });
        return command;
    }

    // All but the model is a comment, so the output can be edited and installed.
    private static void Describe(Graph graph, Terminal terminal)
    {
        List<string> lines = [.. graph.Blueprint.Where(entry => entry.Type is not AttributeType).Select(entry => $"# {entry}")];
        lines.AddRange(graph.Model is { } model ? Lines(model.ToString()) : ["# There is no data model."]);
        lines.AddRange(graph.Violations().Select(violation => $"# Broken: {violation}"));
        lines.ForEach(line => terminal.Line(line));
    }

    private static DataModel ReadModel(string name, Terminal terminal) => InputFile.Load(name, terminal, (_, bytes) =>
        DataModel.Parse(TextDecoder.WithoutFence(TextDecoder.Decode(bytes, null, "Save it as UTF-8."))) is var model
            && model.Types.Count + model.Constraints.Count > 0
            ? model
            : throw new InvalidInputException("The file has no rules. To remove the model, pass --drop."));

    private static string[] Lines(string text) => text.TrimEnd('\n').Split('\n');
}
