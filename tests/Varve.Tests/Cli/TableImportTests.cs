namespace Varve.Tests;

public sealed class TableImportTests : ImportSandbox
{
    [Fact]
    public void An_import_says_its_format_its_header_and_each_columns_type() => Assert.EndsWith(
        "rows.csv: read as CSV (utf-8, separated by ';', header on line 1): name (text), qty (int), price (number), "
        + "ok (bool), tags (json).",
        ImportCsv("name;qty;price;ok;tags\nkettle;3;1,5;TRUE;[1]\nlamp;;2;false;[]").Notes.TrimEnd());

    [Theory]
    [InlineData("item,rate\nA,.5\nB,-.25\nC,0.5",
        """[{"item":"A","rate":0.5},{"item":"B","rate":-0.25},{"item":"C","rate":0.5}]""")]
    [InlineData("item;rate\nA;,5", """[{"item":"A","rate":0.5}]""")]
    public void A_number_needs_no_zero_before_its_mark(string text, string expected) =>
        Assert.Equal(expected, ImportCsv(text).Stored);

    [Theory]
    [InlineData("1.50", "1.5", "float", """[{"v":1.5},{"v":1.5}]""")]
    [InlineData("1.50", "1.5", "decimal", """[{"v":{"@decimal":"1.50"}},{"v":{"@decimal":"1.5"}}]""")]
    [InlineData("+1", "+2.5", "number", """[{"v":1},{"v":2.5}]""")]
    [InlineData("1E5", "2E5", "number", """[{"v":100000},{"v":200000}]""")]
    public void Numbers_that_stay_text_get_a_note_that_names_the_type_to_give(
        string first, string second, string type, string expected)
    {
        (string stored, string notes) = ImportCsv($"v\n{first}\n{second}");
        Assert.Equal($$"""[{"v":"{{first}}"},{"v":"{{second}}"}]""", stored);
        Assert.Contains($"--type 'v={type}'", notes);
        Assert.Equal(expected, ImportCsv($"v\n{first}\n{second}", "--type", $"v={type}").Stored);
    }

    [Fact]
    public void A_given_type_is_kept_or_the_cell_is_refused_with_its_line()
    {
        string file = FileWith("rows.csv", "zip,on\n12345,2024-03-04\n6,04/03/2024");
        Assert.Matches("line 3: '04/03/2024' .*--dates dmy", Refusal(file, "--type", "on=date"));
        Assert.Contains("no column 'Zip'", Refusal(file, "--type", "Zip=text"));
        Assert.Contains("The types are text", Fails(2, "import", file, "--into", "x", "--type", "zip=word"));
        Assert.Equal(
            """[{"zip":"12345","on":{"@date":"2024-03-04"}},{"zip":"6","on":{"@date":"2024-04-03"}}]""",
            Import(file, "--type", "zip=text", "--type", "on=date", "--dates", "mdy").Stored);
    }

    [Theory]
    [InlineData("kettle,Leeds,3\ntable,York,4\nlamp,Bath,5"), InlineData("kettle,Leeds,2024-03-04\ntable,York,2024-03-05")]
    [InlineData("kettle,Leeds,new\ntable,York,new"), InlineData("kettle,Leeds,new\ntable,York,old")]
    public void A_first_row_that_may_be_data_gets_a_note_that_names_the_option(string text)
    {
        Assert.Contains("--no-header", ImportCsv(text).Notes);
        Assert.StartsWith("""[{"column1":"kettle","column2":"Leeds",""", ImportCsv(text, "--no-header").Stored);
        Assert.StartsWith("""[{"item":"kettle","town":"Leeds",""",
            ImportCsv(text, "--no-header", "--columns", "item,town,more").Stored);
    }

    [Theory]
    [InlineData("# made by the scale, model two\nid,grams\n1,40")]
    [InlineData("#made by the scale,model two\nid,grams\n1,40")]
    [InlineData("# one; two; three\n# a,\"quote\n\nid,grams\n# checked, twice\n1,40\n# end")]
    [InlineData("id,grams\n1,40\n# end")]
    [InlineData("% made by the scale, model two\nid,grams\n1,40", "--comment", "%")]
    [InlineData("scale,two\nmade,today\nid,grams\n1,40", "--skip", "2")]
    public void Comments_are_skipped_and_the_names_taken_are_told(string text, params string[] options)
    {
        (string stored, string notes) = ImportCsv(text, options);
        Assert.Equal("""[{"id":1,"grams":40}]""", stored);
        Assert.Contains("id (int), grams (int)", notes);
    }

    [Theory]
    [InlineData("#,name\n1,Ann", """[{"#":1,"name":"Ann"}]""")]
    [InlineData("# note\n# x,y\n1,2\n3,4", """[{"# x":1,"y":2},{"# x":3,"y":4}]""")]
    [InlineData("colour,name\n#ff0000,red", """[{"colour":"#ff0000","name":"red"}]""")]
    [InlineData("# of legs,name\nfour,cat", """[{"# of legs":"four","name":"cat"}]""", "--comment", "none")]
    public void A_heading_or_a_cell_may_begin_with_a_hash(string text, string expected, params string[] options) =>
        Assert.Equal(expected, ImportCsv(text, options).Stored);

    [Theory, InlineData("NA"), InlineData("-"), InlineData(@"\N"), InlineData("unknown")]
    public void A_marker_among_numbers_gets_a_note_that_names_the_null_option(string marker)
    {
        string text = $"item,n\nA,5\nB,{marker}\nC,12";
        Assert.Contains($"--null '{marker}'", ImportCsv(text).Notes);
        Assert.Equal("""[{"item":"A","n":5},{"item":"B","n":null},{"item":"C","n":12}]""",
            ImportCsv(text, "--null", marker).Stored);
    }

    [Theory]
    [InlineData("item,size\npipe,12\" long\nrod,3", "12\" long", "3")]
    [InlineData("item,size\npipe,5\" nail\nrod,7\" nail", "5\" nail", "7\" nail")]
    [InlineData("item,size\npipe,\"Oak\" table\nrod,3", "\"Oak\" table", "3")]
    [InlineData("item\tsize\npipe\t\"Oak\" table\nrod\t\"open", "\"Oak\" table", "\"open")]
    [InlineData("item\tsize\npipe\t\"open\nrod\tshut\"", "\"open", "shut\"", "--quote", "none")]
    [InlineData("item,size\npipe,'a, b'\nrod,c", "a, b", "c", "--quote", "'")]
    public void A_quote_that_encloses_no_whole_cell_is_text(string text, string first, string second,
        params string[] options) =>
        Assert.Equal<Value>(
            [first, second], Value.ParseJson(ImportCsv(text, options).Stored).Items.Select(row => row["size"]));

    [Theory]
    [InlineData("\"id\",\"name\"\n\"1\",\"Ann\""), InlineData("id,name\n\"1\",\"Ann\""),
        InlineData("\"id\",\"name\"\n1,\"Ann\"")]
    public void A_file_that_quotes_everything_still_has_numbers(string text) =>
        Assert.Equal("""[{"id":1,"name":"Ann"}]""", ImportCsv(text).Stored);

    [Theory]
    [InlineData("item,n\nA,1\nB,2\nTotal,3", "--footer", "1"),
        InlineData("What,Count\nitem,n\nA,1\nB,2", "--header-line", "2")]
    public void A_total_or_a_second_header_gets_a_note_that_names_the_option(string text, params string[] options)
    {
        Assert.Contains(string.Join(' ', options), ImportCsv(text).Notes);
        Assert.Equal("""[{"item":"A","n":1},{"item":"B","n":2}]""", ImportCsv(text, options).Stored);
    }

    [Theory]
    [InlineData("a, b\n1, x"), InlineData("a,b,\n1,x,\n,,"), InlineData("sep=;\na;b\n1;x"),
        InlineData("```csv\na,b\n1,x\n```")]
    public void A_pipeline_loads_a_table_without_its_layout(string text)
    {
        Ok("set", "k", "1");
        Assert.Equal(
            """[{"a":"1","b":"x"}]""", Ok("query", $"{((Value)FileWith("rows.csv", text)).ToJson()} | load_file | run"));
    }

    [Fact]
    public void A_repeated_heading_is_renamed_with_a_note()
    {
        (string stored, string notes) = ImportCsv("year,count,count,count_2\n2020,1,2,3");
        Assert.Equal("""[{"year":2020,"count":1,"count_3":2,"count_2":3}]""", stored);
        Assert.Contains("renamed column 3 to 'count_3'", notes);
    }
}
