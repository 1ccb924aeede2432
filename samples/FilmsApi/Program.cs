// An API written schema first, with a playground. It runs until its input ends.
using Varve;
using Varve.GraphQL;
using Varve.Graphs;
using Varve.Pipelines;
using Varve.Server;
using static Varve.Graphs.Types;
using static Varve.Pipelines.Ops;

ApiSchema schema = ApiSchema.Parse("""
    type Query {
      actor(id: ID, name: String): Actor
      film(id: ID, title: String): Film
    }
    type Mutation {
      addActor(name: String!): Actor!
      addFilm(title: String!, actors: [ID!] = []): Film!
    }
    type Actor { id: ID!  name: String!  films: [Film!]! }
    type Film { id: ID!  title: String!  actors: [Actor!]! }
    """)
    .Resolve("Actor.id", UidOf).Resolve("Actor.name", F["name"]).Resolve("Actor.films", Outs[RT["acted_in"]])
    .Resolve("Film.id", UidOf).Resolve("Film.title", F["title"]).Resolve("Film.actors", Ins[RT["acted_in"]])
    .Resolve("Query.actor", call => Find(call, ET["Actor"], "name"))
    .Resolve("Query.film", call => Find(call, ET["Film"], "title"))
    .Resolve("Mutation.addActor", Op.Parse("ET.Actor(name=$name)"))
    .Resolve("Mutation.addFilm", call =>
    {
        Atom film = call.Graph.Add(ET["Film"], new() { ["title"] = call.Argument<Value>("title") });
        foreach (string id in call.Argument<string[]>("actors") ?? [])
            (call.Find(ET["Actor"], id) ?? throw new ApiException($"There is no actor {id}.")).Link("acted_in", film);
        return film;
    });

using var db = Database.InMemory();
var start = new StartGraphQLEffect(db) { Port = args is [var port] ? int.Parse(port, null) : 5000, Options = new() { Api = new() { Schema = schema }, Playground = true } };
using var server = (GraphQLServer)start.Run()!;
Console.WriteLine(server.Url);
Console.In.ReadToEnd();

static Atom? Find(FieldCall call, EntityType type, string field) =>
    call.Argument<string>(field) is { } value ? call.Graph.Where(type, field, value).FirstOrDefault() : call.Find(type, call.Argument<string>("id"));
