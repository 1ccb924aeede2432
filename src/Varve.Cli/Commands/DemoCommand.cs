using System.CommandLine;
using Spectre.Console;

namespace Varve.Cli.Commands;

/// <summary><c>varve demo</c>: a tour on real files in a temporary folder. Everything it prints is read back from them.</summary>
internal sealed class DemoCommand(Terminal terminal, string folder)
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("demo", "Take a short tour. It needs no input and leaves nothing behind.");
        command.SetAction(_ =>
        {
            DirectoryInfo folder = Directory.CreateTempSubdirectory("varve-demo-");
            try
            {
                new DemoCommand(terminal, folder.FullName).Run();
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        });
        return command;
    }

    private void Run()
    {
        using Database laptop = Open("laptop");
        Snapshot start = Store(laptop);
        Travel(laptop, start);
        Undo(laptop);
        Merge(laptop);

        Heading("5. Every commit is signed, and the log is the only truth");
        terminal.Table(["Author", "Comment"], laptop.Log().Select(commit => new[] { commit.Identity, commit.Comment ?? "" }));
        Verification check = laptop.Verify();
        Show("db.Verify()", check.IsSound ? $"sound: {check.Commits} commits in {check.Chains} chains" : string.Join(" ", check.Problems));
        terminal.Line("");
        terminal.Line("Now try your own: varve set my.varve settings/theme dark --text");
    }

    private Snapshot Store(Database db)
    {
        Heading("1. Store data structures");
        db.Transact("Move in", () =>
        {
            db.Map("settings")["theme"] = "dark";
            db.Sequence("todo").AddRange([Value.From(new Chore("Unpack", Done: true)), Value.From(new Chore("Water the plants", Done: false))]);
        });
        Show("settings[\"theme\"]", db.Map("settings")["theme"].ToJson());
        Show("todo[1].As<Chore>()", db.Sequence("todo")[1].As<Chore>().ToString());
        return db.Snapshot();
    }

    private void Travel(Database db, Snapshot before)
    {
        Heading("2. Change them, and read the past");
        KeyMap settings = db.Map("settings");
        db.Transact("Plan the week", () =>
        {
            settings["theme"] = "light";
            db.Sequence("todo").Add(Value.From(new Chore("Buy a kettle", Done: false)));
        });
        Show("settings[\"theme\"]", settings["theme"].ToJson());
        Show("settings.At(before)[\"theme\"]", settings.At(before)["theme"].ToJson());
        foreach (Difference difference in db.Diff(before))
            Show("db.Diff(before)", $"{difference.Kind} in a {difference.Container.Kind}: {Shown.Value(difference.After)}");
    }

    private void Undo(Database db)
    {
        Heading("3. Undo a mistake");
        Sequence todo = db.Sequence("todo");
        db.Transact("Clear the wrong list", todo.Clear);
        Show("todo.Clear()", Titles(db));
        db.Transact("Bring the list back", () => todo.Reset(Moment.Back(1)));
        Show("todo.Reset(Moment.Back(1))", Titles(db));
    }

    private void Merge(Database laptop)
    {
        Heading("4. Write to two copies offline, then merge them");
        laptop.Backup(Path.Combine(folder, "phone.varve"));
        using Database phone = Open("phone");
        foreach ((Database copy, string chore, decimal cost) in new[] { (laptop, "Hang the mirror", 12.5m), (phone, "Call the plumber", 80m) })
        {
            copy.Transact("Add a chore", () =>
            {
                copy.Sequence("todo").Add(Value.From(new Chore(chore, Done: false)));
                copy.Named<Accumulator>("spent").Add(cost);
            });
        }

        foreach ((Database from, Database to) in new[] { (phone, laptop), (laptop, phone) })
        {
            using var log = new MemoryStream();
            from.ExportLog(log);
            log.Position = 0;
            to.ImportLog(log);
            Show($"on the {to.Options.Identity}", $"{Titles(to)}; spent {to.Named<Accumulator>("spent").Total}");
        }
    }

    private static string Titles(Database db) => $"[{string.Join(", ", db.Sequence("todo").Select(item => item.As<Chore>().Title))}]";

    private Database Open(string device) => Database.Open(Path.Combine(folder, device + ".varve"), terminal.Defaults with { Identity = device, Home = folder });

    private void Heading(string text)
    {
        terminal.Line("");
        terminal.Line(text, Color.Aqua);
    }

    private void Show(string code, string result) => terminal.Line($"   {code,-30} {result}");

    private sealed record Chore(string Title, bool Done);
}
