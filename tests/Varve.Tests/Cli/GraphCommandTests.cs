using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class GraphCommandTests : CommandSandbox
{
    [Fact]
    public void The_films_import_and_give_the_known_answers()
    {
        Assert.Equal("Imported 36,273 rows as ET.Film, and made 28,630 more to link to.", Ok("import", PublicData("films.jsonl"), "--entity", "Film", "--link", "cast=Actor.name"));
        Assert.EndsWith("+28,630 Actor, +36,273 Film", Ok("log"));

        Graph graph = Open("test.varve").Graph;
        IReadOnlyList<Atom> films = graph.Where(ET["Actor"], "name", "Kevin Bacon").Single().Ins("cast");
        Assert.Equal((133_326 - 46, 47, 311), (graph.Count(RT["cast"]), films.Count, films.SelectMany(film => film.Outs("cast")).Distinct().Count()));

        const string Bacon = "db | now | all[ET.Actor & (Z | F.name == \"Kevin Bacon\")] | single | Ins[RT.cast] | length";
        Assert.InRange(RowsVisited(() => Assert.Equal("47", Ok("query", Bacon))), 47, 500);

        Snapshot imported = graph.Database.Snapshot();
        graph.Add(ET["Film"]);
        Assert.Equal(
            """{"data":{"aggregateFilm":{"count":36274},"then":{"count":36273},"bacon":{"count":47}}}""",
            Ok("graphql", $$"""{ aggregateFilm { count } then: aggregateFilm(asOf: "{{imported}}") { count } bacon: aggregateFilm(filter: {cast: {any: {name: {eq: "Kevin Bacon"} } } }) { count } }"""));
    }

    [Fact]
    public void The_air_routes_import_and_give_the_known_answers()
    {
        Ok("import", PublicData("air-routes-edges.csv"), PublicData("air-routes-nodes.csv"));
        Graph graph = Open("test.varve").Graph;
        IReadOnlyList<Atom> next = graph.Where(ET["airport"], "code", "AUS").Single().Outs("route");
        Assert.Equal((3504, 50_637, 98, 1044), (graph.Count(ET["airport"]), graph.Count(RT["route"]), next.Count, next.SelectMany(airport => airport.Outs("route")).Distinct().Count()));
    }

    [Fact]
    public void A_key_updates_entities_and_a_row_may_link_to_a_later_one()
    {
        string[] options = ["--entity", "Person", "--key", "name", "--link", "boss=Person.name"];
        Ok("import", [FileWith("a.csv", "name,age,boss\nAnn,30,Bob\nBob,40,\n"), .. options]);
        Assert.Equal("Imported 1 row as ET.Person, 1 of them updates.", Ok("import", [FileWith("b.json", """{"name":"Ann","age":31,"boss":"Bob","pets":["b","a"]}"""), .. options]));
        Assert.Contains("line 3", Fails(1, "import", [FileWith("c.csv", "name,boss\nCy,Ann\nCy,Bob\n"), .. options]));
        Assert.Contains("No row has the column 'boss'", Fails(1, "import", [FileWith("d.csv", "name,age\nCy,1\n"), .. options]));

        Atom ann = Open("test.varve").Graph.Where(ET["Person"], "name", "Ann").Single();
        Assert.Equal<Value>([31, 40, "b", "a"], [ann["age"], ann.Out("boss")["age"], .. ann.Values("pets")]);
    }

    [Fact]
    public void A_key_matches_whether_its_column_was_read_as_numbers_or_as_text()
    {
        string[] options = ["--entity", "T", "--key", "code"];
        Ok("import", [FileWith("a.csv", "code,n\n1,1\n2,1\n"), .. options]);
        Assert.Contains("1 of them updates", Ok("import", [FileWith("b.csv", "code,n\n1,2\nX9,2\n3,2\n02,2\n"), .. options]));
        Assert.Contains("2 of them updates", Ok("import", [FileWith("c.csv", "code,n\n1,3\n3,3\n"), .. options]));
    }

    [Fact]
    public void Gremlin_columns_have_their_declared_types_and_importing_again_changes_nothing()
    {
        string nodes = FileWith("n.csv", "~id,~label,zip,n:Int,ok:Bool,on:Date,tags:String[]\n1,A,01234,5,true,2020-01-02,a;b\\;c\n2,A,,,,,\n"), edges = FileWith("e.csv", "~id,~from,~to,~label,w:double\n1,1,2,r,3\n");
        Ok("import", nodes);
        Assert.Equal("Imported 0 nodes and 1 edge.", Ok("import", edges));
        Ok("import", nodes, edges);
        Assert.Contains("line 2: No node has the id '9'", Fails(1, "import", FileWith("bad.csv", "~from,~to\n1,9\n")));
        Assert.Contains("line 2: 'x' does not fit", Fails(1, "import", FileWith("bad.csv", "~id,n:int\n7,x\n")));
        Assert.Contains("line 3: The row has no '~label'", Fails(1, "import", FileWith("bad.csv", "~id,~label,n:int\n7, A ,2.0\nTotal,,2\n")));
        Assert.Contains("another label", Fails(1, "import", FileWith("bad.csv", "~id,~label\n1,B\n")));

        Database db = Open("test.varve");
        Atom edge = db.Graph.All(RT["r"]).Single(), node = edge.Source;
        Assert.Equal<Value>(["01234", 5, true, new DateTimeOffset(2020, 1, 2, 0, 0, 0, default), "a", "b;c", 3.0], [node["zip"], node["n"], node["ok"], node["on"], .. node.Values("tags"), edge["w"]]);
        Assert.Equal((2, "~id"), (db.Log().Count(), edge.Target.OutRelations().Single().Type.Name));
    }

    [Fact]
    public void A_model_is_installed_shown_and_kept_by_imports()
    {
        Ok("import", FileWith("a.csv", "name,age\nAnn,30\n"), "--entity", "Person");
        Assert.Contains("'mail' is missing", Fails(1, "schema", FileWith("model", "ET.Person { mail: Email }")));
        Assert.Contains("model, line 2", Fails(1, "schema", FileWith("model", "ET.Person {\n name String }")));
        Ok("schema", FileWith("model", "ET.Person { name: String unique }"));
        Assert.Contains("unique", Fails(1, "import", PathOf("a.csv"), "--entity", "Person"));

        string shown = Ok("schema");
        Assert.Equal("# ET.Person\n# ET.Person RT.age AET.Int\n# ET.Person RT.name AET.String\nET.Person {\n  name: String unique\n}", shown);
        Ok("schema", "--drop");
        Ok("schema", FileWith("model", shown));
        Assert.Equal(shown, Ok("schema"));
    }

    [Fact]
    public void Log_diff_and_blame_speak_of_entities_and_fields()
    {
        string[] options = ["--entity", "Film", "--key", "title", "--link", "cast=Actor.name"];
        Ok("import", [FileWith("a.jsonl", """{"title":"Her","year":2012,"cast":[],"notes":[1,2]}"""), .. options, "-m", "first"]);
        Ok("import", [FileWith("b.jsonl", """{"title":"Her","year":2013,"cast":["Amy"],"notes":[2,1]}"""), .. options, "-m", "second"]);
        (string film, string actor) = (Ok("show", "ET.Film").Split(' ')[0], Ok("show", "ET.Actor").Split(' ')[0]);

        Assert.Equal(
            [$"+ {actor} (\"Amy\")", $"+ {actor}/name \"Amy\"", $"+ {film}/cast \"{actor}\" (\"Amy\")", $"> {film}/notes reordered", $"~ {film}/year 2012 -> 2013"],
            Ok("diff", "-1").Split('\n').Order(StringComparer.Ordinal));
        Assert.Contains("~1 Film.year", Ok("log", "-n", "1"));
        Assert.Matches("(?s)second.*first", Ok("log", $"{film}/year"));
        Assert.DoesNotContain("second", Ok("log", $"{film}/title"));
        Assert.Matches("(?s)/title\t\"Her\"[^\n]*first.*/year\t2013[^\n]*second", Ok("blame"));
        Assert.Contains("year: 2012", Ok("show", film, "--as-of", "-1"));
        Assert.Contains("name: \"Amy\"", Ok("show", film, "--format", "svg"));
        Assert.All<string[]>([["set", film, "1"], ["get", film], ["delete", film], ["reset", film, "--to", "-1"]], line => Assert.Contains("part of the graph", Fails(1, line[0], line[1..])));
        Assert.Contains("nothing at", Fails(1, "blame", "ET.Film/nobody"));
    }
}
