using System.Xml.Linq;
using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

public sealed class ReportTests : Sandbox
{
    [Fact]
    public void Yo_tells_of_a_graph_an_atom_and_a_transaction()
    {
        (Graph graph, Atom film) = Films();
        film["title"] = "Her";
        Assert.Contains("ET.Film: 1\n", graph.Yo());
        Assert.Contains("ET.Film RT.cast ET.Actor\n", graph.Yo());
        Assert.Matches("(?s)title: \"Her\".*tester: title = \"Her\".*tester: began ET.Film", film.Yo());
        Assert.Contains("title = \"Her\"", graph.TransactionOf(graph.Database.Log().First()).Yo());
        Assert.Equal("The graph is empty.\n", graph.At(Moment.Back(3)).Yo());
    }

    [Fact]
    public void Pictures_escape_their_text_and_give_a_relation_with_fields_a_box()
    {
        (Graph graph, _) = Films();
        XElement[] parts = [.. XElement.Parse(graph.ToSvg()).Descendants()];
        Assert.Equal(
            ["ET.Actor", "ET.Film", "RT.cast", "remake", "role: \"Amy\"", "title: \"<a> & \\\"b\\\"\\u0001\""],
            parts.Where(part => part.Name.LocalName == "text").Select(text => text.Value).Order(StringComparer.Ordinal));
        Assert.Equal(3, parts.Count(part => part.Name.LocalName == "polyline"));
        Assert.Contains("""title: \"<a> &amp; \\\"b""", graph.ToDot());
        Assert.Contains("RT.cast", XElement.Parse(graph.Blueprint.ToSvg()).Value);
        Assert.Empty(XElement.Parse(Open().Graph.ToSvg()).Value);

        graph.Transact(Enumerable.Repeat<Wish>(ET["Extra"], 1000));
        Assert.Contains("over 1,000", Assert.Throws<GraphException>(graph.ToSvg).Message);
    }

    [Fact]
    public void Any_graph_can_be_drawn_and_reported_on() => Seeds.Run(20, (random, _) =>
    {
        Graph graph = Open().Graph;
        Assert.All(Enumerable.Range(0, 30), _ => RandomGraph.Change(graph, random));
        Assert.Equal(graph.ToDot().Split(" -> ").Length, graph.ToSvg().Split("<polyline").Length);
        Assert.All(graph.All(), atom => Assert.StartsWith(atom.ToString(), atom.Yo()));
    });

    private (Graph, Atom) Films()
    {
        Graph graph = Open().Graph;
        Atom film = graph.Add(ET["Film"], new() { ["title"] = "<a> & \"b\"\u0001" });
        graph.Transact(Wish.Link(film, "cast", ET["Actor"], new() { ["role"] = "Amy" }), Wish.Link(film, "remake", film));
        return (graph, film);
    }
}
