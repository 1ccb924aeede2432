using Varve.Graphs;

namespace Varve.Tests;

/// <summary>What the program can be asked to do.</summary>
internal static class Kitchen
{
    public static readonly Dictionary<string, Action<Database>> Steps = new()
    {
        ["start"] = Start,
        ["edit"] = Edit,
        ["print"] = Print,
        ["wait"] = Wait,
        ["intent"] = Intent,
    };

    private static Entity<Recipe> Soup(Database db) =>
        db.Graph.Objects<Recipe>().Where(recipe => recipe.Id == 1).Entities.Single();

    private static void Start(Database db)
    {
        db.Sequence("tied").AddRange(["a", "c", "e"]);
        db.Sequence("tied").Insert(1, "b");
        db.Sequence("spread").Add("m");
        db.Sequence("spread").Add("p");
        db.Graph.Add(new Recipe(1, "Soup", ["boil", "serve"], [new("leek", 1), new("salt", 1)]));
        Soup(db).Update(soup => soup with { Steps = ["chop", .. soup.Steps], Note = null });
    }

    private static void Edit(Database db)
    {
        db.Sequence("tied").Add("z");
        Soup(db).Update(soup => soup with { Title = "Leek soup", Steps = [.. soup.Steps, "eat"] });
    }

    private static void Print(Database db)
    {
        Console.WriteLine(string.Concat(db.Sequence("tied")));
        Console.WriteLine(string.Concat(db.Sequence("spread")));
        foreach (Recipe recipe in db.Graph.Objects<Recipe>().OrderBy(recipe => recipe.Id))
        {
            IEnumerable<string> parts = recipe.Parts.Select(part => $"{part.Name}={part.Amount}");
            Console.WriteLine(
                $"{recipe.Title}: {string.Join(' ', recipe.Steps)}: {string.Join(' ', parts)}: {recipe.Note ?? "null"}");
        }
    }

    private static void Wait(Database db)
    {
        Console.WriteLine($"Holding {db.Log().Count()} commits.");
        Console.In.ReadToEnd();
    }

    // Two replicas edit one board offline. It prints the kinds of fault that their merge has, for each of some seeds.
    private static void Intent(Database _)
    {
        for (int seed = 1; seed <= 40; seed++)
        {
            using Database first = Database.InMemory(), second = Database.InMemory();
            var editor = new BoardEditor(new Random(seed));
            editor.Start(first);
            for (int step = 0; step < 30; step++)
            {
                editor.Make(step % 2 == 0 ? first : second, isNewer: step % 2 == 0);
                if (step % 10 is 0 or 9)
                    Array.ForEach([(first, second), (second, first)], pair => Send(pair.Item1, pair.Item2));
            }

            Console.WriteLine(
                string.Join(' ', IntentCheck.Faults(first, editor.Edits).Select(fault => fault.Split(':')[0]).Distinct()));
        }

        static void Send(Database from, Database to)
        {
            using var log = new MemoryStream();
            from.ExportLog(log);
            log.Position = 0;
            to.ImportLog(log);
        }
    }

    private sealed record Part(string Name, int Amount);

    private sealed record Recipe(int Id, string Title, List<string> Steps, List<Part> Parts, string? Note = "none");
}
