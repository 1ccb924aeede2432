using System.Globalization;
using System.Text.Json;
using Varve.Graphs;
using Varve.Pipelines;
using static Varve.Graphs.Types;

namespace Varve.Tests;

/// <summary>Each answer is also worked out from the file, without Varve.</summary>
public sealed class PublicDataQueryTests : Sandbox
{
    [Fact]
    public void The_films_are_counted_by_decade_and_a_field_with_several_values_is_never_miscounted()
    {
        Film[] films = [.. File.ReadLines(PublicData("films.jsonl"))
            .Select(line => JsonSerializer.Deserialize<Film>(line, JsonSerializerOptions.Web)!)];
        using var db = Database.InMemory(Options);
        db.Transact(() =>
        {
            foreach (Film film in films)
            {
                Atom added = db.Graph.Add(ET["Film"], new() { ["year"] = film.Year });
                if (film.Year == 1980)
                    added.Set("genres", Wish.List(film.Genres.Select(genre => (Wish)genre)));
            }
        });
        Op decades = Op.Parse("now | all[ET.Film] | map[F.year | floor_divide[10] | multiply[10]] | frequencies");

        Assert.Equal(
            films.CountBy(film => film.Year - (film.Year % 10)).ToDictionary(),
            (db | decades).Collect<Dictionary<int, int>>());
        Assert.Equal(31L, HorrorOf1980("Fs.genres | contains['Horror']"));
        Assert.Contains("Use Fs", Assert.Throws<PipelineException>(() => HorrorOf1980("F.genres == 'Horror'")).Problem);

        object? HorrorOf1980(string test) =>
            (db | Op.Parse($"now | all[ET.Film & (Z | {test}) & (Z | F.year == 1980)] | length")).Collect();
    }

    [Fact]
    public void The_shortest_route_between_airports_has_the_fewest_flights_or_the_fewest_miles()
    {
        Route[] routes = [.. File.ReadLines(PublicData("air-routes-edges.csv")).Select(line => line.Split(','))
            .Where(cells => cells[3] == "route")
            .Select(cells => new Route(cells[1], cells[2], long.Parse(cells[4], CultureInfo.InvariantCulture)))];
        using var db = Database.InMemory(Options);
        Dictionary<string, Atom> airports = db.Transact(() =>
        {
            Dictionary<string, Atom> made = routes.SelectMany(route => new[] { route.From, route.To }).Distinct()
                .ToDictionary(id => id, id => db.Graph.Add(ET["airport"], new() { ["id"] = id }));
            Array.ForEach(routes, route => made[route.From].Link("route", made[route.To])["dist"] = route.Miles);
            return made;
        });
        const string Austin = "3";
        Dictionary<string, long> flights = Relaxed(routes, Austin, _ => 1);
        Dictionary<string, long> miles = Relaxed(routes, Austin, route => route.Miles);
        HashSet<(string, string)> flown = [.. routes.Select(route => (route.From, route.To))];

        foreach (string to in flights.Keys.Where((_, index) => index % 120 == 0))
        {
            string[] stops = Way(to, "] | F.id").Collect<string[]>();
            Assert.Equal((Austin, to, flights[to]), (stops[0], stops[^1], stops.Length - 1L));
            Assert.Subset(flown, stops.Zip(stops[1..]).ToHashSet());
        }

        foreach (string to in miles.Keys.Where((_, index) => index % 1600 == 5))
            Assert.Equal(miles[to], Way(to, ", {weight: F.dist, relations: true}] | F.dist | sum").Collect());
        Assert.Null(Way(airports.Keys.Except(flights.Keys).First(), "]").Collect());

        Op Way(string to, string rest) => Op.Parse(
            $"from | shortest_path[RT.route, to{rest}",
            new Dictionary<string, object?> { ["from"] = airports[Austin], ["to"] = airports[to] });
    }

    // Bellman and Ford's method, which the operator does not use.
    private static Dictionary<string, long> Relaxed(Route[] routes, string start, Func<Route, long> cost)
    {
        Dictionary<string, long> least = new() { [start] = 0 };
        for (bool improved = true; improved;)
        {
            improved = false;
            foreach (Route route in routes.Where(route => least.ContainsKey(route.From)))
            {
                long total = least[route.From] + cost(route);
                if (total >= least.GetValueOrDefault(route.To, long.MaxValue))
                    continue;
                least[route.To] = total;
                improved = true;
            }
        }

        return least;
    }

    private sealed record Film(int Year, string[] Genres);

    private sealed record Route(string From, string To, long Miles);
}
