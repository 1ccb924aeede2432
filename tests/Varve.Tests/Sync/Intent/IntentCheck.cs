using System.Text.Json.Nodes;
using Varve.Graphs;

namespace Varve.Tests;

/// <summary>
/// Holds merged boards to the rule of intent: a write changes only what its author changed, and a merge keeps all that
/// each did, unless two changed the very same thing. It knows who saw what, and nothing of times, positions or
/// addresses.
/// </summary>
internal static class IntentCheck
{
    /// <summary>
    /// Each way in which a replica that has all the edits breaks the rule, beginning with a word for its kind.
    /// </summary>
    public static List<string> Faults(Database db, IEnumerable<Edit> made)
    {
        // A replica that was restored from a backup lost what it had not sent.
        HashSet<string> kept = BoardEditor.EditsIn(db);
        ILookup<string, Edit> edits = made.Where(edit => kept.Contains(edit.Id)).ToLookup(edit => edit.Board);
        List<Version2.Board> boards = [.. db.Graph.Objects<Version2.Board>()];
        IEnumerable<string> expected = edits.Where(board =>
            board.Any(edit => edit.MadeBoard) && !board.Any(edit => edit.RemovedBoard))
            .Select(board => board.Key);

        List<string> faults = [.. Differences("boards", expected, boards.Select(board => board.Name))];
        (int held, int alive) =
            (boards.Sum(board => board.Cards.Count + board.Notes.Count), db.Graph.Count(Types.ET["Card"]) + db.Graph.Count(
                Types.ET["Note"]));
        if (held != alive)
            faults.Add($"children: the boards have {held}, and {alive} are alive");
        foreach (Version2.Board board in boards)
        {
            JsonObject json = BoardEditor.ToJson(board);
            faults.AddRange(OfValues(json, [.. edits[board.Name]]));
            foreach (string list in new[] { "Words", "Cards", "Notes" })
            {
                faults.AddRange(
                    OfList(
                        BoardEditor.NamesIn(json[list]!), [.. edits[board.Name].Where(edit => edit.List?.Name == list)]));
            }
        }

        return faults;
    }

    private static IEnumerable<string> Differences(string kind, IEnumerable<string> expected, IEnumerable<string> actual)
    {
        (string wanted, string found) =
            (string.Join(' ', expected.Order(StringComparer.Ordinal)), string.Join(
                ' ', actual.Order(StringComparer.Ordinal)));
        return wanted == found ? [] : [$"{kind}: expected {wanted}, and found {found}"];
    }

    // A value must be that of an edit which no other, having seen it, overwrote.
    private static IEnumerable<string> OfValues(JsonObject board, List<Edit> edits)
    {
        Dictionary<string, string?> values = new()
        {
            ["Title"] = (string?)board["Title"],
            ["Extra"] = (string?)board["Extra"],
            ["Size"] = $"{board["Size"]!["Width"]} {board["Size"]!["Height"]}",
        };
        foreach (string list in new[] { "Cards", "Notes" })
        {
            foreach (JsonObject child in board[list]!.AsArray().Cast<JsonObject>())
            {
                child.Where(member => member.Key != "Name")
                    .ToList()
                    .ForEach(member => values[$"{list}/{child["Name"]}/{member.Key}"] = (string?)member.Value);
            }
        }

        foreach ((string path, string? value) in values)
        {
            List<Edit> writers = edits.FindAll(edit => edit.Set.ContainsKey(path));
            List<string?> standing =
                [.. writers.Where(edit => !writers.Exists(later => later.Seen.Contains(edit.Id)))
                    .Select(edit => edit.Set[path])];
            if (!standing.DefaultIfEmpty("default").Contains(value))
                yield return $"value: {path} is {value}, and not {string.Join(" or ", standing)}";
        }
    }

    private static IEnumerable<string> OfList(List<string> merged, List<Edit> edits)
    {
        IEnumerable<string> expected = edits.SelectMany(edit => edit.Inserted)
            .Except(edits.Select(edit => edit.Removed).OfType<string>());
        foreach (string fault in Differences("items", expected, merged))
            yield return fault;

        HashSet<string?> everMoved = [.. edits.Select(edit => edit.Moved)];
        foreach (Edit edit in edits)
        {
            List<Edit> unseen = edits.FindAll(other => other != edit && !edit.Seen.Contains(other.Id));
            List<string> own =
                [.. edit.List!.Value.After.Intersect(merged).Except(unseen.Select(other => other.Moved).OfType<string>())];
            if (!own.SequenceEqual(merged.Intersect(own)))
                yield return $"order: {edit.Id} wrote {string.Join(' ', own)}, and it reads {string.Join(' ', merged)}";

            List<int> run =
                [.. edit.Inserted.Where(name => !everMoved.Contains(name))
                    .Select(name => merged.IndexOf(name))
                    .Where(at => at >= 0)];
            IEnumerable<string> strangers = unseen.Where(other => !other.Seen.Contains(edit.Id))
                .SelectMany(other => other.Inserted);
            if (run.Count > 1 && merged[run.Min()..run.Max()].Intersect(strangers).Any(name => !everMoved.Contains(name)))
                yield return $"run: that of {edit.Id} is split in {string.Join(' ', merged)}";
        }
    }
}
