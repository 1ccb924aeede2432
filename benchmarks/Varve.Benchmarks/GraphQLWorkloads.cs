using System.Net.Http.Json;
using Varve.GraphQL;
using Varve.Graphs;
using Varve.Server;
using static Varve.Graphs.Types;

namespace Varve.Benchmarks;

/// <summary>A film with its cast, by id, over HTTP: from the generated API, and from the same server with resolvers that read dictionaries.</summary>
internal static class GraphQLWorkloads
{
    private const int Rounds = 10, WarmUp = 6, RequestsPerRound = 4000, Clients = 4;
    private const string Query = "query($id: ID!) { getFilm(id: $id) { title year cast { name } } }";

    public static IEnumerable<Result> Measure(Run run)
    {
        if (!run.Wants("graphql") || Film.ReadAll() is not { } films)
            yield break;
        using Database db = run.Open("graphql"), empty = Database.InMemory();
        Dictionary<string, Film> byId = db.Transact(() =>
        {
            Dictionary<string, Atom> actors = films.SelectMany(film => film.Cast).Distinct().ToDictionary(name => name, name => db.Graph.Add(ET["Actor"], new() { ["name"] = name }));
            return films.ToDictionary(film => db.Graph.Add(ET["Film"], new() { ["title"] = film.Title, ["year"] = film.Year, ["cast"] = Wish.Set(film.Cast.Select(name => (Wish)actors[name])) }).Uid.ToString());
        });
        ApiSchema plain = ApiSchema.Parse("type Query { getFilm(id: ID!): Film } type Film { title: String year: Int cast: [Actor!]! } type Actor { name: String }")
            .Resolve("Query.getFilm", call => byId[call.Argument<string>("id")!])
            .Resolve("Film.title", call => ((Film)call.Parent!).Title).Resolve("Film.year", call => ((Film)call.Parent!).Year).Resolve("Film.cast", call => ((Film)call.Parent!).Cast)
            .Resolve("Actor.name", call => call.Parent);

        using GraphQLServer varve = Serve(db, null), peer = Serve(empty, plain);
        using var client = new HttpClient();
        string[][] asked = [.. new Random(6).GetItems<string>([.. byId.Keys], (Rounds + WarmUp) * RequestsPerRound).Chunk(RequestsPerRound)];
        yield return Run.Race("graphql", Rounds, RequestsPerRound, round => Ask(client, varve.Url, asked[round + WarmUp]), round => Ask(client, peer.Url, asked[round + WarmUp]), WarmUp);
    }

    private static GraphQLServer Serve(Database db, ApiSchema? schema) => (GraphQLServer)new StartGraphQLEffect(db) { Port = 0, Options = new() { Api = new() { Schema = schema } } }.Run()!;

    private static long Ask(HttpClient client, Uri url, string[] ids) => Task.WhenAll(ids.Chunk(ids.Length / Clients).Select(async share =>
    {
        long checksum = 0;
        foreach (string id in share)
        {
            using HttpResponseMessage response = await client.PostAsJsonAsync(url, new { query = Query, variables = new { id } });
            byte[] body = await response.Content.ReadAsByteArrayAsync();
            checksum += body.AsSpan().StartsWith("{\"data\":{\"getFilm\":{"u8) ? body.Sum(each => (long)each) : throw new InvalidOperationException("A request failed.");
        }

        return checksum;
    })).GetAwaiter().GetResult().Sum();
}
