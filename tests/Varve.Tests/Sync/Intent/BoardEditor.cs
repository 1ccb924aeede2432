using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Varve.Graphs;

namespace Varve.Tests;

/// <summary>
/// Makes random edits to boards, by either version of the application, and notes what each meant. A board is edited as
/// JSON, as a web form would, so nothing but keys, positions and contents tells its children apart.
/// </summary>
internal sealed class BoardEditor(Random random)
{
    private static readonly string[] Shared = ["inbox", "archive"];

    public List<Edit> Edits { get; } = [];

    public static HashSet<string> EditsIn(Database db) => [.. db.Log().Select(commit => commit.Comment).OfType<string>()];

    public static JsonObject ToJson<T>(T board) => JsonSerializer.SerializeToNode(board)!.AsObject();

    public static List<string> NamesIn(JsonNode list) =>
        [.. list.AsArray().Select(item => (string)(item is JsonObject child ? child["Name"] : item)!)];

    public void Make(Database db, bool isNewer)
    {
        if (isNewer)
            Make<Version2.Board>(db);
        else
            Make<Version1.Board>(db);
    }

    /// <summary>Makes a board that no replica removes.</summary>
    public void Start(Database db) => Commit(db, Shared[0], edit => Create<Version2.Board>(db, edit));

    private void Make<T>(Database db)
        where T : class
    {
        List<string> present =
            [.. db.Graph.All(Types.ET["Board"]).Select(board => (string)board["name"]).Order(StringComparer.Ordinal)];
        string name = present.Count > 0 && random.Next(8) > 0 ? Pick(present) : Pick([.. Shared, $"board {Edits.Count}"]);
        Commit(db, name, edit =>
        {
            if (db.Graph.Find<T>(name) is not { } entity)
                Create<T>(db, edit);
            else if (!Shared.Contains(name) && random.Next(6) == 0)
                edit.RemovedBoard = db.Graph.Remove<T>(name);
            else
                Change(entity, edit);
        });
    }

    private void Change<T>(Entity<T> entity, Edit edit)
        where T : class
    {
        string height = entity["size"].Fields.TryGetValue("Height", out Value stored) ? stored.ToJson() : "0";
        if (random.Next(2) == 0)
            entity.Update(board => Changed(board, edit, height));
        else
            entity.Graph.Upsert(Changed(entity.Read(), edit, height));
    }

    private void Commit(Database db, string board, Action<Edit> change)
    {
        var edit = new Edit($"e{Edits.Count}", board, EditsIn(db));
        db.Transact(edit.Id, () => change(edit));
        Edits.Add(edit);
    }

    private static void Create<T>(Database db, Edit edit)
        where T : class
    {
        T board = ToJson(new Version1.Board(edit.Board, edit.Id, new(1), [], [], [])).Deserialize<T>()!;
        db.Graph.Upsert(board);
        edit.MadeBoard = true;
        foreach ((string member, JsonNode? value) in ToJson(board).Where(member => member.Key is "Title" or "Extra"))
            edit.Set[member] = (string?)value;
        edit.Set["Size"] = "1 0";
    }

    private T Changed<T>(T board, Edit edit, string height)
    {
        JsonObject json = ToJson(board);
        string list = Pick(["Words", "Cards", "Notes"]);
        JsonArray items = json[list]!.AsArray();
        int roll = random.Next(10);
        if (roll == 0)
            SetText(json, "", edit);
        else if (roll == 1)
            Resize(json["Size"]!.AsObject(), edit, height);
        else if (roll < 5 && list != "Words" && items.Count > 0)
            SetChildText(Pick([.. items])!.AsObject(), list, edit);
        else
            Rearrange(items, list, edit);
        return json.Deserialize<T>()!;
    }

    private void SetChildText(JsonObject child, string list, Edit edit) =>
        SetText(child, $"{list}/{child["Name"]}/", edit);

    private void SetText(JsonObject owner, string path, Edit edit)
    {
        string member = Pick([.. owner.Select(member => member.Key).Intersect(["Title", "Text", "Topic", "Extra"])]);
        bool clears = path + member == "Extra" && owner[member] is not null && random.Next(2) == 0;
        owner[member] = edit.Set[path + member] = clears ? null : edit.Id;
    }

    // A struct is one value, so the edit is the whole of it. An author who cannot see the height means to keep it.
    private void Resize(JsonObject size, Edit edit, string height)
    {
        size[Pick([.. size.Select(member => member.Key)])] = Edits.Count + 2;
        edit.Set["Size"] = $"{size["Width"]} {size["Height"] ?? height}";
    }

    private void Rearrange(JsonArray items, string list, Edit edit)
    {
        List<string> names = NamesIn(items);
        (int from, int to, int roll) = (random.Next(items.Count), random.Next(items.Count), random.Next(6));
        if (roll == 0 && items.Count > 0)
        {
            edit.Removed = names[from];
            items.RemoveAt(from);
        }
        else if (roll == 1 && Math.Abs(from - to) > 1)
        {
            JsonNode? moved = items[from];
            edit.Moved = names[from];
            items.RemoveAt(from);
            items.Insert(to, moved);
        }
        else
        {
            Insert(items, names, list, edit);
        }

        edit.List = (list, NamesIn(items));
    }

    private void Insert(JsonArray items, List<string> names, string list, Edit edit)
    {
        int at = Pick([0, names.Count, random.Next(names.Count + 1)]);
        for (int i = random.Next(1, 4); i > 0; i--)
        {
            string name = string.Create(CultureInfo.InvariantCulture, $"{edit.Id}.{edit.Inserted.Count}");
            edit.Inserted.Add(name);
            items.Insert(
                at++, list == "Words"
                    ? name
                    : new JsonObject { ["Name"] = name, ["Text"] = name, ["Topic"] = name, ["Extra"] = "default" });
            foreach (string member in list == "Words" ? [] : new[] { "Text", "Topic", "Extra" })
                edit.Set[$"{list}/{name}/{member}"] = member == "Extra" ? "default" : name;
        }
    }

    private TItem Pick<TItem>(List<TItem> choices) => choices[random.Next(choices.Count)];
}
