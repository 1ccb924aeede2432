namespace Varve.Tests;

/// <summary>Tables that can be read in two ways: which is taken, and that the option named gives the other.</summary>
public sealed class DoubtfulTableTests : ImportSandbox
{
    [Theory]
    [InlineData("#CHROM", "#CHROM,POS\nchr1,NA\nchr2,5")]
    [InlineData("#CHROM", "# made today, by Ann\n#CHROM,POS\nchr1,lost\nchr2,5")]
    [InlineData("#Time", "#Time,Temp,State\n10:00,NaN,on\n10:01,3.5,on")]
    [InlineData("#id", "#id,email,age\nu1,a@x.org,unknown\nu2,b@x.org,30")]
    [InlineData("#id", "#id,name\n# 1,ann\n2,bob")]
    [InlineData("# of items", "# of items,name\nfew,ann\nmany,bob")]
    public void A_marked_line_of_the_tables_width_is_its_header_unless_the_next_plainly_is(string name, string text)
    {
        (string stored, string notes) = ImportCsv(text);
        Assert.StartsWith($"[{{\"{name}\":", stored);
        Assert.Equal(2, Value.ParseJson(stored).Items.Count);
        Assert.Contains("--comment '#' or --header-line", notes);
    }

    [Fact]
    public void A_marked_row_below_a_comment_is_kept_with_a_note()
    {
        const string Text = "# ranks\nrank,name\n# 1,ann\n2,bob";
        (string stored, string notes) = ImportCsv(Text);
        Assert.Equal("""[{"rank":"# 1","name":"ann"},{"rank":"2","name":"bob"}]""", stored);
        Assert.Matches("line 3 as a row.*--comment '#'", notes);
        Assert.Equal("""[{"rank":2,"name":"bob"}]""", ImportCsv(Text, "--comment", "#").Stored);
    }

    [Theory]
    [InlineData("id,v\n\"1\",\"5\"\n\"2\",\"7\"", """[{"id":1,"v":5},{"id":2,"v":7}]""")]
    [InlineData("id,v\n1,\"1200.50\"", """[{"id":1,"v":1200.5}]""")]
    [InlineData("id,v\n1,\"big\"\n2,", """[{"id":1,"v":"big"},{"id":2,"v":""}]""")]
    [InlineData("v\n\"0.5\"\n1\n\"NA\"", """[{"v":"0.5"},{"v":"1"},{"v":"NA"}]""")]
    [InlineData("id,v\n1,\"5\"\n2,", """[{"id":1,"v":"5"},{"id":2,"v":null}]""", "--quoted-text")]
    public void Quotes_decide_no_type_unless_asked_to(string text, string expected, params string[] options) =>
        Assert.Equal(expected, ImportCsv(text, options).Stored);

    [Theory]
    [InlineData("\"country\",\"pop\"\n\"NA\",2\n\"DE\",NA", """[{"country":"NA","pop":2},{"country":"DE","pop":null}]""")]
    [InlineData("\"country\",\"pop\"\n\"DE\",\"NA\"", """[{"country":"DE","pop":null}]""")]
    public void A_quoted_marker_is_text_if_the_file_also_has_it_bare(string text, string expected) =>
        Assert.Equal(expected, ImportCsv(text, "--null", "NA").Stored);

    [Fact]
    public void A_decimal_mark_taken_from_other_columns_gets_a_note_with_the_option_for_that_column()
    {
        const string Text = "Ort;Lat;Preis\nA;48.137;3,50\nB;52.520;4,20";
        Assert.Matches("as 48137, .*48.137, pass --decimal 'Lat=point'", ImportCsv(Text).Notes);
        Assert.Equal(
            """[{"Ort":"A","Lat":48.137,"Preis":3.5},{"Ort":"B","Lat":52.52,"Preis":4.2}]""",
            ImportCsv(Text, "--decimal", "Lat=point").Stored);
        Assert.Contains("no column 'lat'", Refusal(FileWith("rows.csv", Text), "--decimal", "lat=point"));
    }

    [Fact]
    public void Rows_between_stray_quotes_stop_TSV_and_get_a_note_in_CSV()
    {
        const string Text = "id\tquote\n1\t\"Hello\n2\tfine\n3\tpipe 12\"\n4\tz";
        string file = FileWith("rows.tsv", Text);
        Assert.Matches("line 2: .*--quote none", Refusal(file));
        Assert.Equal(4, Value.ParseJson(Import(file, "--quote", "none").Stored).Items.Count);
        Assert.Equal(2, Value.ParseJson(Import(file, "--quote", "\"").Stored).Items.Count);
        Assert.Contains("--quote none", ImportCsv(Text.Replace('\t', ',')).Notes);
        Assert.DoesNotContain("--quote", ImportCsv("id\tquote\n1\t\"two\nlines\"").Notes);
    }

    [Theory]
    [InlineData("n=10,n=20\n1,2", """[{"n=10":1,"n=20":2}]""")]
    [InlineData("Delivery address\n12 High\n14 Low", """[{"Delivery address":"12 High"},{"Delivery address":"14 Low"}]""")]
    public void A_CSV_file_is_not_refused_for_a_slight_likeness_to_something_else(string text, string expected) =>
        Assert.Equal(expected, ImportCsv(text).Stored);

    [Theory]
    [InlineData("Account,12345\nCurrency,EUR\n\nyear,n\n2023,5\n2024,7", "--header-line", "4")]
    [InlineData("year,n\n2023,5\n2024,7\nSource: ONS,", "--footer", "1")]
    public void Lines_around_a_table_are_not_blamed_on_missing_values(string text, params string[] options)
    {
        string notes = ImportCsv(text).Notes;
        Assert.Contains(string.Join(' ', options), notes);
        Assert.DoesNotContain("--null", notes);
        Assert.Equal("""[{"year":2023,"n":5},{"year":2024,"n":7}]""", ImportCsv(text, options).Stored);
    }

    [Theory, InlineData("bool", "N"), InlineData("bool", "-"), InlineData("int", "EUR")]
    public void A_misfit_that_may_be_a_value_is_not_offered_as_a_marker(string type, string cell) =>
        Assert.DoesNotContain("--null", Refusal(FileWith("rows.csv", $"id,c\n1,{cell}"), "--type", $"c={type}"));
}
