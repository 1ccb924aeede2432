using Varve.Graphs;

namespace Varve.Tests;

public sealed class KeyedApiTests : ApiSandbox
{
    private const string Model =
        "ET.Book { isbn: String key  title: String  authors: [ET.Author] }  ET.Author { code: Int key  name: String }";

    public KeyedApiTests()
    {
        Graph.Model = DataModel.Parse(Model);
        Data("mutation { addBook(input: [{isbn: 'b1', title: 'First', authors: [{code: 1, name: 'Ana'}]}]) { count } }");
    }

    [Fact]
    public void An_upsert_finds_by_key_and_makes_what_another_replica_would()
    {
        Assert.Contains("upsert: true", Error("mutation { addBook(input: [{isbn: 'b1', title: 'Again'}]) { count } }"));
        Data("mutation { addBook(upsert: true, input: [{isbn: 'b1', title: 'Edited', authors: [{code: 1, name: 'Ana Li'}]}, {isbn: 'b2', title: 'New'}]) { count } }");
        Assert.Equal(
            "{getBook:{title:'Edited',authors:[{name:'Ana Li'}]}}",
            Data("{ getBook(isbn: 'b1') { title authors { name } } }"));

        Graph other = Open().Graph;
        other.Model = DataModel.Parse(Model);
        Atom book = other.Add(Types.ET["Book"], new() { ["isbn"] = "b2", ["title"] = "Elsewhere" });
        Assert.Equal("{getBook:{isbn:'b2'}}", Data($"{{ getBook(id: '{book.Uid}') {{ isbn }} }}"));
        Assert.Contains("either", Error("{ getBook { title } }"));
    }

    [Fact]
    public void A_key_alone_links_and_unlinks_and_cannot_be_set()
    {
        Data("mutation { addBook(input: [{isbn: 'b2', title: 'Second', authors: [{code: 1}]}]) { count } }");
        Data("mutation { updateBook(input: {filter: {isbn: {eq: 'b1'}}, remove: {authors: [{code: 1}]}}) { count } }");
        Assert.Equal("{queryAuthor:[{authorsOf:[{isbn:'b2'}]}]}", Data("{ queryAuthor { authorsOf { isbn } } }"));

        Assert.Contains(
            "'name' is missing",
            Error("mutation { addBook(input: [{isbn: 'b3', title: 'Third', authors: [{code: 9}]}]) { count } }"));
        Assert.Contains(
            "cannot change",
            Error("mutation { updateBook(input: {filter: {isbn: {eq: 'b1'}}, set: {isbn: 'b9'}}) { count } }"));
    }
}
