using System.Text;
using System.Text.RegularExpressions;

namespace Varve.Tests;

public sealed class ExportTests : ImportSandbox
{
    private const string Awkward = """
        [{"=h":"=1+1","n":-5,"zip":"12345","note":"a, \"b\"\r\nc","ok":true,"tags":["x",{"y":1}],"any":1},
         {"=h":"'=x","n":2.0,"zip":"1.50","note":null,"ok":false,"tags":[],"any":"one"},
         {"=h":"#x","n":null,"zip":"true","note":"","ok":null,"tags":null,"any":"2"},
         {"=h":"@é\u001b","n":1E+20,"zip":"-7","note":"NA","ok":true,"tags":{"$bytes":"AP8="},"any":[3]}]
        """;

    public static TheoryData<string> Formats => ["csv", "tsv", "jsonl"];

    [Fact]
    public void A_sequence_is_written_with_every_column_at_any_moment()
    {
        Import(FileWith("a.json", """[{"name":"kettle","qty":3},{"name":"a,b","tags":["x"]}]"""));
        Ok("set", "x/0/qty", "4");
        Assert.Equal("name,qty,tags\nkettle,4,\n\"a,b\",,\"[\"\"x\"\"]\"", Ok("export", "x", "--format", "csv"));
        Assert.StartsWith("name\tqty\ttags\nkettle\t3\t\n", Ok("export", "x", "--format", "tsv", "--as-of", "-1"));
        Assert.StartsWith("{\"name\":\"kettle\",\"qty\":4}\n{", Ok("export", "x", "--format", "jsonl"));
    }

    [Theory, MemberData(nameof(Formats))]
    public void Formulas_nulls_nested_cells_and_text_like_numbers_import_back_with_no_types_given(string format)
    {
        string stored = Import(FileWith("a.json", Awkward)).Stored;
        string[] options = ExportedWithOptions("x", format);
        Assert.Equal(
            format == "jsonl" ? "--format jsonl" : $"--format {format} --header-line 1 --quoted-text",
            string.Join(' ', options));
        Assert.Equal(stored, Import("-", options).Stored);
    }

    [Theory, MemberData(nameof(Formats))]
    public void An_export_of_no_rows_says_so(string format)
    {
        Ok("set", "x", "[]");
        Assert.Contains("nothing to write", Run("export", Db, "x", "--format", format).Errors);
    }

    [Theory]
    [InlineData("""{"theme":"dark","size":12,"recent":[1]}""")]
    [InlineData("""{"a":{"n":1,"key":"k"},"b":{"n":2,"key":"l"}}""")]
    [InlineData("""{"a":{"id":"a","n":1}}""")]
    [InlineData("""[1,2.5]""")]
    [InlineData(
        """[{"on":{"@date":"2024-03-04"},"sum":{"@decimal":"-1.50"},"at":{"$time":1000001},"is":{"@enum":["State","Lent"]}}]""")]
    [InlineData("""[{"none":null,"json":"[1,2]","list":"1,2","n":1.234}]""")]
    [InlineData("""[{"2023":1,"2024":2}]""")]
    [InlineData("""[{"Full name":"Ann 1"},{"Full name":"Bob 2"}]""")]
    [InlineData("""[{"Question: why":"Answer: because"}]""")]
    [InlineData("""[{"a":"x","n":1},{"a":"a","n":"n"}]""")]
    [InlineData("""[{"a":1},{"a":"2"}]""")]
    [InlineData("""[{"a":"1,5","n":1.234},{"a":"2","n":2.345}]""")]
    [InlineData("""[{"id":1,"a;b":"x;y\n2\tz"}]""")]
    public void Maps_lone_values_and_dates_import_back_with_the_options_that_the_export_names(string json)
    {
        string stored = Import(FileWith("a.json", json)).Stored;
        Assert.All(["csv", "tsv", "jsonl"],
            format => Assert.Equal(stored, Import("-", ExportedWithOptions("x", format)).Stored));
    }

    [Theory, MemberData(nameof(Formats))]
    public void An_entity_type_imports_back_with_its_lists_and_links(string format)
    {
        const string Films = """
            {"title":"Her","cast":["Amy"],"genres":["b","a"],"year":2013}
            {"title":"1984","cast":["Amy","Joe"],"genres":["c"],"year":null}
            """;
        Ok("import", FileWith("films.jsonl", Films), "--entity", "Film", "--link", "cast=Actor.name");
        Assert.Equal(Films, Ok("export", "ET.Film", "--format", "jsonl"));

        string[] options = ExportedWithOptions("ET.Film", format);
        Assert.Contains("made 2 more", Encoding.UTF8.GetString(Run(["import", PathOf("copy"), "-", .. options]).Output));
        Assert.Equal(
            Films + "\n", Encoding.UTF8.GetString(Run("export", PathOf("copy"), "ET.Film", "--format", "jsonl").Output));
    }

    [Fact]
    public void Random_rows_import_back_unless_the_export_says_that_they_will_not() => Seeds.Run(100, (random, _) =>
    {
        Value[] cells =
        [
            Value.Null, 1, -2, 1.234, 1e-7, true, double.NaN, 1.50m, Value.List(), Value.List(1, "a"),
            Value.Document(("k", Value.Null)),
            "", " ", "a", "b c", " d", "1", "007", "1.50", "1,5", "-3", "true", "[]", "[1,2]", "=x", "'=x", "# y",
            "e;f|g", "h\ti", "j\n\nk", "\"", "k: v", "f(x)",
        ];
        Value[][] columns =
            [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => random.GetItems(cells, random.Next(1, 4)))];
        Value rows = Value.List(Enumerable.Range(0, random.Next(1, 5)).Select(_ =>
            Value.Document(columns.Select((column, i) => ((Key)$"c{i}", random.Pick(column))))));
        Ok("set", "rows", rows.ToJson());

        string format = random.Pick(["csv", "tsv"]);
        if (!Run("export", Db, "rows", "--format", format).Errors.Contains("jsonl keeps everything"))
            Assert.Equal(rows.ToJson(), Import("-", ExportedWithOptions("rows", format)).Stored);
    });

    [Fact]
    public void What_CSV_cannot_keep_is_told()
    {
        Import(FileWith("a.json", """[{"a":1,"b":1},{"a":"2,5","b":2},{}]"""));
        Assert.Matches("(?s)column 'a' will not import back.*skip 1 row", Run("export", Db, "x").Errors);
    }

    [Theory]
    [InlineData(2, "give the PATH", "--format", "csv"), InlineData(2, "whole database", "k", "--format", "state")]
    [InlineData(1, "has no rows", "k"), InlineData(1, "nothing at 'j'", "j"), InlineData(1, "no entity type", "ET.Film")]
    public void What_has_no_rows_is_refused(int status, string cause, params string[] arguments)
    {
        Ok("set", "k", "1");
        Assert.Contains(cause, Fails(status, "export", arguments));
    }

    [Theory, InlineData("=1+1"), InlineData("+1+1"), InlineData("-2+3"), InlineData("@SUM(A1)"), InlineData(" =1"),
        InlineData("\t=1"), InlineData("＝1")]
    public void A_formula_is_text_in_every_writer_unless_the_guard_is_off(string formula)
    {
        Import(FileWith("a.json", Value.List(Value.Document((formula, formula), ("n", -5))).ToJson()));
        foreach (string format in new[] { "csv", "tsv" })
        {
            string path = ((Value)PathOf($"o.{format}")).ToJson();
            Assert.Equal($"'{formula},n\n'{formula},-5", Unquoted(Ok("export", "x", "--format", format)));
            Assert.Equal($"{formula},n\n{formula},-5", Unquoted(Ok("export", "x", "--format", format, "--no-guard")));

            Ok("query", $"db | get['x'] | save_file[{path}] | run");
            Assert.Equal($"'{formula},n\n'{formula},-5", Unquoted(File.ReadAllText(PathOf($"o.{format}"))));
            Assert.Equal(formula, Value.ParseJson(Ok("query", $"{path} | load_file | run"))[0][formula]);
            Ok("query", $"db | get['x'] | save_file[{path}, false] | run");
            Assert.Equal($"{formula},n\n{formula},-5", Unquoted(File.ReadAllText(PathOf($"o.{format}"))));
        }

        static string Unquoted(string table) => Regex.Replace(table, "\t(?=n|-5)", ",").Replace("\"", "").TrimEnd('\n');
    }

    [Theory]
    [InlineData("""[{"a":1,"b":["x",{"y":null}]}]""", "o.csv", "a,b\n1,\"[\"\"x\"\",{\"\"y\"\":null}]\"\n")]
    [InlineData("""{"k":1}""", "o.csv", "key,value\nk,1\n")]
    [InlineData("""[{"a":1}]""", "o.jsonl", "{\"a\":1}\n")]
    [InlineData("""[{"a":1}]""", "o.yaml", "- a: 1\n")]
    public void A_stored_container_is_saved_by_a_pipeline_with_nested_cells_as_JSON(
        string json, string name, string expected)
    {
        Import(FileWith("a.json", json));
        Ok("query", $"db | get['x'] | save_file[{((Value)PathOf(name)).ToJson()}] | run");
        Assert.Equal(expected, File.ReadAllText(PathOf(name)).ReplaceLineEndings("\n"));
    }

    // Leaves the export on standard input.
    private string[] ExportedWithOptions(string path, string format)
    {
        (int status, Input, string notes) = Run("export", Db, path, "--format", format);
        Assert.True(status == 0, notes);
        return [.. Regex.Match(notes, @"pass (.*)\.").Groups[1].Value.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word.Trim('\''))];
    }
}
