using Varve;
using Varve.Graphs;
using static Varve.Graphs.Types;

// Only a trimmed application needs this, for a type that is only a member of another.
StoredTypes.Include<Actor>();

using var db = Database.InMemory();
Graph graph = db.Graph;
graph.Model = DataModel.Parse("""
    ET.Actor { name: String unique }
    ET.Film { title: String  year: Int & Between(1888, null)  cast: [ET.Actor] }
    """);

// An object that the graph has seen before is linked, not copied.
Actor amy = new("Amy Adams"), jeremy = new("Jeremy Renner"), joaquin = new("Joaquin Phoenix");
Entity<Film> arrival = graph.Add(new Film("Arrival", 2015, [amy, jeremy]));
graph.Add(new Film("Her", 2013, [joaquin, amy]));
Snapshot before = db.Snapshot();

arrival.Update(film => film with { Year = 2016 });
Console.WriteLine($"Arrival is from {arrival.Read().Year}, and was said to be from {arrival.At(before).Read().Year}.");

foreach (string line in from film in graph.Objects<Film>() where film.Year < 2015 select $"{film.Title} has {film.Cast[0].Name}.")
    Console.WriteLine(line);

// The same data as a graph: two hops, a path, and a relation with a field of its own.
Atom adams = graph.EntityOf(amy)!;
Console.WriteLine($"Co-stars: {string.Join(", ", adams.Ins("cast").SelectMany(film => film.Outs("cast")).Except([adams]).Select(actor => actor["name"]))}.");
Console.WriteLine($"Renner is {graph.ShortestPath(graph.EntityOf(jeremy)!, graph.EntityOf(joaquin)!, directed: false)!.Count} links from Phoenix.");
arrival.RelationsTo(adams)[0]["role"] = "Louise Banks";

await foreach (Assigned change in graph.Assigned().After(before).Take(2))
    Console.WriteLine($"{change.Previous} became {change.Current}.");

try
{
    graph.Add(ET["Film"], new() { ["title"] = "Too early", ["year"] = 1066 });
}
catch (DataModelException refusal)
{
    Console.WriteLine($"Refused: '{refusal.Violations[0].Field!.Name}' breaks the {refusal.Violations[0].Rule} rule.");
}

internal sealed record Actor(string Name);

internal sealed record Film(string Title, int Year, IReadOnlyList<Actor> Cast);
