using System.Text;
using Varve.Cli.Importing;

namespace Varve.Tests;

public sealed class ImportTests : CommandSandbox
{
    private const string Clean = "name,price,code\nZoë,1234.5,007\n\"a, \"\"b\"\"\",,8\n";
    private const string Expected = """[{"name":"Zoë","price":1234.5,"code":"007"},{"name":"a, \"b\"","price":null,"code":"8"}]""";

    [Theory]
    [InlineData(Clean)]
    [InlineData("name;price;code\r\nZoë;1234,5;007\r\n\"a, \"\"b\"\"\";;8")]
    [InlineData("name;price;code\rZoë;1.234,50;007\r\"a, \"\"b\"\"\";;8\r")]
    [InlineData("name\tprice\tcode\nZoë\t1234.5\t007\n\"a, \"\"b\"\"\"\t\t8\n")]
    [InlineData("sep=|\nname|price|code\nZoë|1234.5|007\n\"a, \"\"b\"\"\"||8\n")]
    [InlineData("Price list\n\nname,price,code\n\nZoë,1234.5,007\n,,\n\"a, \"\"b\"\"\",,8\n\n\n")]
    [InlineData("Price list,,,\nname,price,code,\nZoë,\"1,234.5\",007,\n\"a, \"\"b\"\"\",,8,\n")]
    [InlineData("name, price, code\nZoë, 1234.5, 007\n\"a, \"\"b\"\"\", , 8\n")]
    [InlineData("```csv\n" + Clean + "```\n")]
    [InlineData(Expected)]
    [InlineData("{\"name\":\"Zoë\",\"price\":1234.5,\"code\":\"007\"}\r\n\r\n{\"name\":\"a, \\\"b\\\"\",\"price\":null,\"code\":\"8\"}")]
    public void Rows_as_people_save_them_give_the_clean_result(string text) => Assert.Equal(Expected, Imported(FileWith("rows.txt", text)));

    [Theory]
    [InlineData("utf-8", true), InlineData("utf-16", true), InlineData("utf-16", false), InlineData("utf-16BE", true), InlineData("utf-16BE", false), InlineData("utf-32", true)]
    public void Any_Unicode_encoding_is_recognised(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        Assert.All([Clean, Expected], text => Assert.Equal(Expected, Imported(FileWith("rows", [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]), "--replace")));
    }

    [Fact]
    public void A_code_page_is_asked_for_rather_than_guessed()
    {
        string file = FileWith("rows.csv", Pipelines.TextDecoder.Named("windows-1252")!.GetBytes(Clean));
        Assert.Matches("line 2: .*0xEB after 'Zo'.*--encoding windows-1252", Fails(1, "import", file, "--into", "x"));
        Assert.Equal(Expected, Imported(file, "--encoding", "cp1252"));
    }

    [Theory]
    [InlineData("v\n1\n-2.5\n1e-3\n123456789012345678901234567890", "[1,-2.5,0.001,123456789012345678901234567890]")]
    [InlineData("v\n1,5\n2,25", "[1.5,2.25]")]
    [InlineData("v\n1.1\n1.10", """["1.1","1.10"]""")]
    [InlineData("v\n+1\n2", """["+1","2"]""")]
    [InlineData("v\n1E5\n2", """["1E5","2"]""")]
    [InlineData("v\n0.12345678901234567890123\n2", """["0.12345678901234567890123","2"]""")]
    [InlineData("v,w\n\"1,2\",a\n3,b", """["1,2","3"]""")]
    [InlineData("v;w\n1.234;0,5", "[1234]")]
    [InlineData("v;w\n1.234;0.5", "[1.234]")]
    public void A_column_becomes_numbers_only_if_that_loses_nothing(string text, string expected) =>
        Assert.Equal(expected, Value.List(Value.ParseJson(Imported(FileWith("rows.csv", text))).Items.Select(row => row["v"])).ToJson());

    [Theory]
    [InlineData("a;b\nx;1\ny;1,234", "line 3: '1,234' in the column 'b' could mean 1234 or 1.234")]
    [InlineData("a,b\n1,2\n3\n4,5", "line 3: The row has 1 cell")]
    [InlineData("a,b\n1,2,3\n4,5,6", "line 2: The row has 3 cells")]
    [InlineData("a,b\n\"two\nlines\",2\n\"open,3\n4,5", "line 4: A quote")]
    [InlineData("a,b\n\"say \"hi\" now\",1", "line 2: A quote")]
    [InlineData("1,2\n3,4", "line 1: This line holds only numbers")]
    [InlineData("a,b\n1,2\na,b", "line 3: The header appears again")]
    [InlineData("a,b;c\n1,2;3", "separated by ',' or by ';'")]
    [InlineData("{\"a\":1}\n{\"a\":2}\n{\"a\":}\n", "line 3: This is not valid JSON")]
    [InlineData("{\"a\":1}\n{\"a\":2\n{\"a\":3}\n", "The row begins on line 2")]
    [InlineData("[{\"a\":1},\n{\"a\":2}", "line 2: This is not valid JSON")]
    [InlineData("name\nSmith, John\nDoe, Jane", "line 1: 'name' could be a title, or the name of the only column")]
    [InlineData(" \n", "empty")]
    [InlineData("PK\u0003\u0004", "Excel")]
    public void Bad_or_ambiguous_input_is_refused_with_its_line_and_cause(string text, string message) =>
        Assert.Contains(message, Fails(1, "import", FileWith("good.csv", Clean), FileWith("bad.txt", text), "--into", "x"));

    [Fact]
    public void What_was_guessed_or_kept_as_text_is_reported()
    {
        string errors = Run("import", Db, FileWith("rows.csv", "Sales\nid,sum\n1,2\n2,3\nTotal,5"), "--into", "x").Errors;
        Assert.Contains("took line 2 as the header, and skipped 'Sales'", errors);
        Assert.Contains("kept the column 'id' as text because of 'Total' on line 5", errors);
    }

    [Fact]
    public void Options_settle_what_the_file_cannot() => Assert.Equal(
        """[{"a,b":1.234,"2024":5}]""",
        Imported(FileWith("rows.csv", "a \"title; of sorts\na,b;2024\n1,234;5"), "--separator", ";", "--decimal", "comma", "--header-line", "2"));

    [Fact]
    public void A_single_column_may_hold_separators() => Assert.Equal("""[{"genres":"War|Noir"}]""", Imported(FileWith("rows.csv", "genres\nWar|Noir"), "--separator", "none"));

    [Fact]
    public void Input_past_the_limits_is_refused_with_its_line()
    {
        Assert.Matches("line 2: .*nesting", Fails(1, "import", FileWith("deep.jsonl", "{}\n" + new string('[', 100_000)), "--into", "x"));
        Assert.Matches("line 3: .*key is over the limit", Fails(1, "import", FileWith("long.csv", $"k,v\na,1\n{new string('k', 70_000)},2"), "--into", "x", "--key", "k"));
    }

    [Fact]
    public void Rows_are_appended_or_keyed_and_an_object_becomes_a_map_each_in_one_commit()
    {
        string rows = FileWith("rows.csv", "id,name\n7,a\n8,b");
        Ok("import", rows, rows, "--into", "deep/list");
        Ok("import", rows, "--into", "byId", "--key", "id");
        Ok("import", FileWith("object.json", """{"7": {"x": 1}, "format": "other"}"""), "--into", "object");

        Assert.Equal(4, Value.ParseJson(Ok("get", "deep/list")).Items.Count);
        Assert.Equal(("\"b\"", "1"), (Ok("get", "byId/8/name"), Ok("get", "object/7/x")));
        Assert.Equal(3, Ok("log").Split('\n').Length);
        Assert.Matches("line 2: The key '7' was already used on line 2", Fails(1, "import", rows, rows, "--into", "byId", "--key", "id"));
        Assert.Contains("It has: id, name", Fails(1, "import", rows, "--into", "byId", "--key", "ID"));
        Assert.Contains("holds KeyMap, not Sequence", Fails(1, "import", rows, "--into", "byId"));
        Assert.Contains("--into", Fails(2, "import", rows));
    }

    [Fact]
    public void The_csv_spectrum_cases_read_as_published()
    {
        string[] cases = Directory.GetFiles(PublicData("csv-spectrum"), "*.csv");
        Assert.NotEmpty(cases);
        Assert.All(cases, file => Assert.Equal(Value.ParseJson(File.ReadAllText(Path.ChangeExtension(file, ".json"))), Value.ParseJson(Imported(file, "--text", "--replace"))));
    }

    [Fact]
    public void Mutated_CSV_is_read_or_refused_with_a_message() => Seeds.Run(3000, (random, _) =>
    {
        string text = Encoding.Latin1.GetString(random.Mutate(Encoding.Latin1.GetBytes("Title\nsep,b;c\n" + Clean.Replace(',', random.Pick([',', ';'])))));
        Exception? error = Record.Exception(
            () => new InputReader("rows.txt", new ImportOptions(), _ => { }).Read(Encoding.UTF8.GetBytes(text)));
        Assert.True(error is null or InvalidInputException, error?.ToString());
    });

    private string Imported(string file, params string[] options)
    {
        Ok("import", [file, "--into", "x", .. options]);
        return Ok("get", "x");
    }
}
