using System.Text;
using Varve.Cli.Shell;
using Varve.Graphs;

namespace Varve.Tests;

public sealed class QueryCommandTests : CommandSandbox
{
    [Fact]
    public void A_query_prints_JSON_of_the_present_or_the_past_and_writes_only_if_it_runs_an_effect()
    {
        Ok("query", "ET.Film(title='Her', year=2013) | db | run");
        Ok("query", "db | now | all[ET.Film] | map[set_field[RT.year, 2014]] | db | run");
        byte[] before = File.ReadAllBytes(Db);

        Assert.Equal("""[["Her",2014]]""", Ok("query", "db | now | all[ET.Film] | map[F.title, F.year]"));
        Assert.Equal("""[{"title":"Her","year":2013}]""", Ok("query", "now | all[ET.Film] | map[fields]", "--as-of", "-1"));
        Assert.Matches("""^\[\{"@atom":"[^"]+","type":"ET.Film"\}\]$""", Ok("query", "now | all[ET]"));
        Assert.Contains("add | run", Run("query", Db, "ET.Film | db").Errors);
        Assert.Contains("must be pure", Fails(1, "query", "ET.Film | db | run", "--pure"));
        Assert.Equal(before, File.ReadAllBytes(Db));
    }

    [Fact]
    public void A_wrong_query_is_pointed_at_and_makes_no_file()
    {
        Assert.Equal((1, "varve: At column 6: There is no operator, type or variable 'nwo'. Did you mean now?\n  db | nwo\n       ^\n"), Outcome(Run("query", Db, "db | nwo")));
        Assert.Contains("test.varve", Fails(1, "query", "db | now"));
        Assert.Equal("[0,1]"u8.ToArray(), Run("query", ":memory:", "range | take[2]").Output[..^1]);
        Assert.Empty(Run("query", ":memory:", "[1, 0] | map[reverse_args[divide, 1]]").Output);

        static (int, string) Outcome((int Status, byte[] Output, string Errors) run) => (run.Status, run.Errors.ReplaceLineEndings("\n"));
    }

    [Fact]
    public void The_shell_runs_a_script_with_variables_help_and_writes()
    {
        Input = Encoding.UTF8.GetBytes("""
            # a comment
            her = ET.Film(title="Her",
                          year=2013) | db | run
            titles = now | all[ET.Film] |
                map[F.title]
            db | titles
            _ | length
            her | F.year
            db | put["settings/theme", "dark\u001b"] | run
            db | get["settings"]
            s = new_stream | run
            heard = s | map[add[1]] | subscribe[print]
            sent = 1 | push[s] | run
            yo take
            exit
            nonsense
            """);

        Assert.StartsWith("[\"Her\"]\n1\n2013\nnull\n{\"theme\":\"dark\\u001B\"}\n2\ntake[count]  (lazy, text, streams)\n", Ok("shell"));
        Assert.Equal("\"dark\\u001B\"", Ok("get", "settings/theme"));

        Input = Encoding.UTF8.GetBytes("take = 1\n");
        Assert.Contains("already means something", Run("shell", Db).Errors);
        Input = Encoding.UTF8.GetBytes("ET.Film | db | run\n");
        Assert.Contains("read", Fails(1, "shell", "--read-only"));
    }

    [Fact]
    public void The_shell_completes_operators_types_fields_and_variables()
    {
        Database db = Open();
        db.Graph.Add(Types.ET["Film star"], new() { ["name"] = "Amy" });
        var completions = new Completions(db, new Dictionary<string, object?> { ["films"] = 1L });

        Assert.Subset(At("db | ta").ToHashSet(), new HashSet<string> { "take_while", "Int", "films", "db" });
        Assert.Equal(["\"Film star\""], At("all[ET."));
        Assert.Equal(["name"], At("map[F.na"));
        Assert.Empty(At("get['ta"));

        IEnumerable<string> At(string text) => completions.At(text, text.Length).Select(each => each.Text);
    }

    [Fact]
    public void Ctrl_C_stops_an_endless_query_and_ends_the_following_of_a_stream()
    {
        Ok("set", "k", "1");
        Child endless = Start(Child.Command, "query", Db, "'go' | print | always[range] | func[identity] | length"), following = Start(Child.Command, "query", Db, "db | on_commit | map[F.comment] | prepend['ready']");
        Assert.Equal(("go", "\"ready\""), (endless.ReadLine(), following.ReadLine()));
        Ok("set", "k", "2", "-m", "Again");
        Assert.Equal("\"Again\"", following.ReadLine());

        endless.Signal("INT");
        following.Signal("INT");
        Assert.Equal((1, "", "varve: Stopped.\n"), endless.Finish());
        following.Succeed();
    }
}
