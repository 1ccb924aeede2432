using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class KeyedImportTests : CommandSandbox
{
    private const string Id = "00112233-4455-6677-8899-AABBCCDDEEFF";

    [Theory, InlineData(true), InlineData(false)]
    public void Rows_become_the_entities_that_their_keys_name_on_any_replica(bool namesKey)
    {
        string[] options =
            ["--entity", "Book", "--link", "shelf=Shelf.code", .. namesKey ? ["--key", "id"] : Array.Empty<string>()];
        Ok("schema", FileWith("model.txt", "ET.Book { id: Guid key  title: String }  ET.Shelf { code: String key }"));
        Ok("import", [FileWith("books.csv", $"id,title,shelf\n{Id},First,12\n"), .. options]);
        Ok("import", [FileWith("again.csv", $"id,title,shelf\n{Id},Edited,12\n"), .. options]);
        Assert.Contains(
            "already used", Fails(
                1,
                "import",
                [FileWith("twice.csv", $"id,title,shelf\n{Id},a,1\n{Id.ToLowerInvariant()},b,1\n"), .. options]));

        (Database imported, Database other) = (Open("test.varve"), Open());
        Assert.Equal(new Book(Guid.Parse(Id), "Edited", new("12")), imported.Graph.Objects<Book>().Single());
        other.Graph.Add(new Book(Guid.Parse(Id), "Typed", new("12")));
        Exchange(imported, other);
        Assert.Equal(
            (1, 1, 1), (other.Graph.Count(ET["Book"]), other.Graph.Count(ET["Shelf"]), other.Graph.Count(RT["shelf"])));
    }

    private sealed record Shelf([EntityKey] string Code);

    private sealed record Book([EntityKey] Guid Id, string Title, Shelf Shelf);
}
