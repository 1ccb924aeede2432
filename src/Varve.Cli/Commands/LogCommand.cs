using System.CommandLine;
using System.Text.Json;
using Varve.Graphs;

namespace Varve.Cli.Commands;

/// <summary><c>varve log</c>.</summary>
internal static class LogCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new DatabaseCommand("log", "List commits, newest first: all, or those that changed a path.", terminal);
        Func<ParseResult, KeyPath> path = command.TakesPath(optional: true);
        Option<int?> limit = command.Offers<int?>("--limit", "Show at most this many", "N", "-n");
        Option<bool> asJson = command.OffersJson();
        command.SetAction(parsed =>
        {
            int most = parsed.GetValue(limit) is < 0 and var wrong ? throw new CommandException($"--limit takes a count, not {wrong}.", wrongUsage: true) : parsed.GetValue(limit) ?? int.MaxValue;
            using Database database = command.Read(parsed);
            Snapshot now = database.Snapshot();
            KeyPath where = path(parsed);
            IEnumerable<Commit> commits = where.Count == 0 ? database.Log(now) : GraphPath.In(database, now, where)?.Log() ?? database.Root.At(now).Path(where).Log();
            Graph? graph = database.Graph.Blueprint.Count > 0 ? database.Graph : null;
            if (where.Count > 0 && !commits.Any())
                throw new CommandException($"There has never been anything at '{where}'. 'varve get' on a shorter path shows what is there.");

            if (parsed.GetValue(asJson))
            {
                terminal.JsonArray(commits.Take(most), (json, commit) =>
                {
                    WriteFields(json, commit);
                    if (graph is not null)
                        json.WriteString("graph", GraphDiff.Summary(graph, commit));
                });
                return;
            }

            terminal.Table(
                ["Moment", "Time", "Author", "Changes", "Comment", .. graph is null ? [] : (string[])["Graph"]],
                commits.Take(most).Select(commit => (string[])
                [
                    $"-{now.Number - commit.After.Number}", Shown.Time(commit.Timestamp, terminal), commit.Identity, $"{commit.ChangeCount}", commit.Comment ?? "",
                    .. graph is null ? [] : (string[])[GraphDiff.Summary(graph, commit)],
                ]));
        });
        return command;
    }

    public static void WriteFields(Utf8JsonWriter json, Commit commit)
    {
        json.WriteNumber("timestamp", commit.Timestamp.Microseconds);
        json.WriteString("identity", commit.Identity);
        json.WriteString("comment", commit.Comment);
        json.WriteNumber("changes", commit.ChangeCount);
        json.WriteString("chain", commit.Chain.ToString());
        json.WriteString("snapshot", commit.After.ToString());
    }
}
