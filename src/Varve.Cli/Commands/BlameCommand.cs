using System.CommandLine;
using Varve.Graphs;

namespace Varve.Cli.Commands;

/// <summary><c>varve blame</c>.</summary>
internal static class BlameCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new DatabaseCommand("blame", "Show who wrote a value, or each entry of a container, and when.", terminal);
        Func<ParseResult, KeyPath> path = command.TakesPath(optional: true);
        Func<ParseResult, Moment> asOf = command.OffersMoment("--as-of", "Read the past");
        Option<bool> asJson = command.OffersJson();
        command.SetAction(parsed =>
        {
            (KeyPath where, Moment moment) = (path(parsed), asOf(parsed));
            using Database database = command.Read(parsed);
            KeyMap root = DatabaseCommand.RootAt(database, moment);
            IEnumerable<(KeyPath Path, Value? Value, Commit Commit)> lines = GraphPath.In(database, moment, where)?.Blame()
                ?? (root.Path(where).TryGet(out Value value) ? Lines(root, where, value) : throw DatabaseCommand.NothingAt(where, moment));
            if (where.Count == 0)
                lines = lines.Concat(GraphPath.Everything(database, moment).Blame());
            if (parsed.GetValue(asJson))
            {
                terminal.JsonArray(lines, (json, line) =>
                {
                    json.WriteString("path", line.Path.ToString());
                    if (line.Value is { } held)
                        json.WriteValue("value", held);
                    LogCommand.WriteFields(json, line.Commit);
                });
                return;
            }

            terminal.Table(
                ["Path", "Value", "Time", "Author", "Comment"],
                lines.Select(line => new[] { line.Path.ToString(), Labels.Cut(Shown.Value(line.Value)), Shown.Time(line.Commit.Timestamp, terminal), line.Commit.Identity, line.Commit.Comment ?? "" }));
        });
        return command;
    }

    private static IEnumerable<(KeyPath, Value?, Commit)> Lines(KeyMap root, KeyPath where, Value value) => PathSteps.ContainerIn(value) is { } container
        ? container.Blame().Select((entry, index) => (KeyPath.Create([.. where, container is Sequence ? (Key)index : entry.Subject.Key ?? entry.Subject.ToString()]), entry.Value, entry.Commit))
        : [(where, value, WriterOf(root, where))];

    // A value inside a document was written with the entry that holds the document.
    private static Commit WriterOf(KeyMap root, KeyPath path)
    {
        for (int step = path.Count - 1; ; step--)
        {
            Container? holder = PathSteps.ContainerIn(root.Path(KeyPath.Create(path.Keys[..step])).Value);
            if (holder is KeyMap map)
                return map.History(PathSteps.KeyAmong(map, path[step])).First().Commit;
            if (holder is not null)
                return holder.Blame().ElementAt(PathSteps.IndexIn(path[step]).GetValueOrDefault()).Commit;
        }
    }
}
