using Spectre.Console;
using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;

namespace Varve.Cli.Commands;

/// <summary>The demo: a film club's database, on real files. The films are invented, and everything printed is read back from the files.</summary>
internal sealed class Tour(Terminal terminal, string folder)
{
    private static readonly (string Title, int Year, string Genre, string[] Cast)[] Films =
    [
        ("The Salt Road", 2009, "Western", ["The Drifter", "The Widow"]),
        ("Low Water", 2014, "Mystery", ["The Widow", "The Inspector", "The Ferryman"]),
        ("A Year of Snow", 2018, "Drama", ["The Ferryman", "The Cartographer"]),
        ("Night Ferry", 2021, "Mystery", ["The Inspector", "The Ferryman"]),
    ];

    /// <summary>Gives the database as the tour leaves it.</summary>
    public Database Take()
    {
        Database laptop = Open("laptop");
        Store(laptop);
        Travel(laptop);
        Undo(laptop);
        Merge(laptop);

        Heading("5. Ask questions with pipelines");
        Ask(laptop, "db | now | all[ET.Film & (Z | F.year > 2015)] | map[F.title] | sort");
        Ask(laptop, "db | now | all[ET.Character & (Z | F.name == \"The Ferryman\")] | single | Ins[RT.cast] | length");

        Heading("6. Every commit is signed, and the log is the only truth");
        terminal.Table(["Author", "Comment"], laptop.Log().Select(commit => new[] { commit.Identity, commit.Comment ?? "" }));
        Verification check = laptop.Verify();
        Show("db.Verify()", check.IsSound ? $"sound: {check.Commits} commits in {check.Chains} chains" : string.Join(" ", check.Problems));
        terminal.Line("");
        return laptop;
    }

    private static Atom Named(Graph graph, string type, string field, string name) =>
        graph.All(ET[type]).FirstOrDefault(atom => atom[field] == name) ?? graph.Add(ET[type], new() { [field] = name });

    private static Atom Film(Database db, string title) => Named(db.Graph, "Film", "title", title);

    private static void AddFilm(Graph graph, (string Title, int Year, string Genre, string[] Cast) film)
    {
        Atom added = graph.Add(ET["Film"], new() { ["title"] = film.Title, ["year"] = film.Year });
        added.Link(RT["genre"], Named(graph, "Genre", "name", film.Genre));
        Array.ForEach(film.Cast, name => added.Link(RT["cast"], Named(graph, "Character", "name", name)));
    }

    private static string Watchlist(Database db) => $"[{string.Join(", ", db.Sequence("watchlist").Select(title => (string)title))}]";

    private void Store(Database db)
    {
        Heading("1. Store a graph, and data structures beside it");
        db.Transact("Start the film club", () =>
        {
            Array.ForEach(Films, film => AddFilm(db.Graph, film));
            db.Map("settings")["night"] = "Friday";
            db.Sequence("watchlist").AddRange(["Low Water", "Night Ferry"]);
        });
        Show("lowWater.Outs(\"cast\")", string.Join(", ", Film(db, "Low Water").Outs("cast").Select(character => (string)character["name"])));
        Show("watchlist", Watchlist(db));
    }

    private void Travel(Database db)
    {
        Heading("2. Change them, and read the past");
        (Snapshot before, Atom film, KeyMap settings) = (db.Snapshot(), Film(db, "Low Water"), db.Map("settings"));
        db.Transact("Correct a year, and move the night", () => (film["year"], settings["night"]) = (2016, "Sunday"));
        Show("lowWater[\"year\"]", film["year"].ToJson());
        Show("lowWater.At(before)[\"year\"]", film.At(before)["year"].ToJson());
        Show("settings.At(before)[\"night\"]", settings.At(before)["night"].ToJson());
    }

    private void Undo(Database db)
    {
        Heading("3. Undo a mistake");
        db.Transact("Clear the wrong list", db.Sequence("watchlist").Clear);
        Show("watchlist.Clear()", Watchlist(db));
        db.Transact("Bring the list back", () => db.Sequence("watchlist").Reset(Moment.Back(1)));
        Show("watchlist.Reset(Moment.Back(1))", Watchlist(db));
    }

    private void Merge(Database laptop)
    {
        Heading("4. Write to two copies offline, then merge them");
        laptop.Backup(Path.Combine(folder, "phone.varve"));
        using Database phone = Open("phone");
        laptop.Transact("Rate a film", () =>
        {
            Film(laptop, "Night Ferry")["stars"] = 5;
            laptop.Sequence("watchlist").Add("The Salt Road");
        });
        phone.Transact("Add a new film", () =>
        {
            AddFilm(phone.Graph, ("The Last Map", 2024, "Drama", ["The Cartographer", "The Drifter"]));
            phone.Sequence("watchlist").Add("The Last Map");
        });
        foreach ((Database from, Database to) in new[] { (phone, laptop), (laptop, phone) })
        {
            using var log = new MemoryStream();
            from.ExportLog(log);
            log.Position = 0;
            to.ImportLog(log);
            Show($"on the {to.Options.Identity}", $"{to.Graph.All(ET["Film"]).Count()} films; {Watchlist(to)}");
        }
    }

    private void Ask(Database db, string pipeline)
    {
        terminal.Line($"   {pipeline}");
        Show("", OpText.Write(Op.Parse(pipeline).Collect(new PipelineContext { Database = db })));
    }

    private Database Open(string device) => Database.Open(Path.Combine(folder, device + ".varve"), terminal.Defaults with { Identity = device, Home = folder });

    private void Heading(string text)
    {
        terminal.Line("");
        terminal.Line(text, Color.Aqua);
    }

    private void Show(string code, string result) => terminal.Line($"   {code,-32} {result}");
}
