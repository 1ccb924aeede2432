using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class TypedImportTests : CommandSandbox
{
    private const string Model =
        "ET.Book { isbn: String key  title: String  price?: Decimal  on?: Date  state?: Enum.State  mail?: "
        + "Email  stars?: Int & Between(1, 5) }";

    [Theory]
    [InlineData("isbn,title,price,on,state,mail\n0123,1984,1.50,2024-03-04,Lent,\n")]
    [InlineData("""{"isbn":"0123","title":1984,"price":"1.50","on":"2024-03-04","state":"Lent","mail":""}""")]
    public void Cells_take_the_types_that_the_model_gives_their_fields(string text)
    {
        Ok("schema", FileWith("model", Model));
        Ok("import", FileWith("books", text), "--entity", "Book");

        Atom book = Open("test.varve").Graph.Find(ET["Book"], "0123")!;
        Assert.Equal<Value>(
            ["1984", 1.50m, Value.From(new DateOnly(2024, 3, 4)), new EnumValue("State", "Lent"), Value.Null],
            [book["title"], book["price"], book["on"], book["state"], book["mail"]]);
    }

    [Theory]
    [InlineData("isbn,title,price\n1,a,2\n2,b,cheap", "line 3: 'cheap' does not fit the column 'price'")]
    [InlineData("isbn,title,stars\n1,a,2\n2,b,9", "line 3: The data model refuses this")]
    [InlineData("{\"isbn\":1,\"title\":\"a\"}\n{\"isbn\":2}", "line 2: The data model refuses this")]
    public void A_row_that_the_model_refuses_is_named_by_its_line(string text, string message)
    {
        Ok("schema", FileWith("model", Model));
        Assert.Contains(message, Fails(1, "import", FileWith("books", text), "--entity", "Book"));
    }

    [Fact]
    public void Links_keep_their_order_where_the_model_makes_them_a_list()
    {
        Ok("schema", FileWith("model", "ET.Route { stops: [ET.Stop] }  ET.Stop { code: String key }"));
        Ok("import", FileWith("a.jsonl", """{"stops":["b","a","b"]}"""), "--entity", "Route", "--link", "stops=Stop.code");
        Assert.Equal("""{"stops":["b","a","b"]}""", Ok("export", "ET.Route", "--format", "jsonl"));
    }

    [Fact]
    public void A_type_that_differs_from_a_known_one_only_in_spelling_gets_a_note()
    {
        Ok("schema", FileWith("model", Model));
        Assert.Contains(
            "the database has ET.Book", Run("import", Db, FileWith("a.csv", "isbn,n\n1,2"), "--entity", "book").Errors);
    }

    [Fact]
    public void A_path_names_an_entity_by_its_key_even_after_it_has_ended()
    {
        Ok("schema", FileWith("model", Model));
        Ok("import", FileWith("a.csv", "isbn,title\n12,First\n13,Other"), "--entity", "Book", "-m", "made");
        Ok("import", FileWith("a.csv", "isbn,title\n13,Edited"), "--entity", "Book", "-m", "edited");
        Assert.Contains("title: \"First\"", Ok("show", "ET.Book/12"));
        Assert.Matches("(?s)edited.*made", Ok("log", "ET.Book/13/title"));
        Assert.Contains("nothing at", Fails(1, "log", "ET.Book/14"));

        using (Database db = Open("test.varve"))
            db.Graph.Find(ET["Book"], "12")!.Terminate();
        Assert.Equal(2, Ok("log", "ET.Book/12").Split('\n').Length);
    }

    [Theory, InlineData("--decimal", "comma"), InlineData]
    public void Gremlin_numbers_take_a_decimal_comma(params string[] options)
    {
        Ok("import", [FileWith("nodes.csv", "~id;~label;lat:double\n1;port;51,25"), .. options]);
        Assert.Equal(51.25, Open("test.varve").Graph.All(ET["port"]).Single()["lat"]);
    }

    [Fact]
    public void A_Gremlin_date_whose_order_is_unclear_is_refused_with_the_option_that_settles_it()
    {
        string file = FileWith("nodes.csv", "~id,~label,on:date\n1,port,04/03/2024");
        Assert.Matches("line 2: .*--dates dmy.*ISO 8601", Fails(1, "import", file));
        Ok("import", file, "--dates", "dmy");
        Assert.Equal(
            new DateTimeOffset(2024, 3, 4, 0, 0, 0, default), Open("test.varve").Graph.All(ET["port"]).Single()["on"]);
    }
}
