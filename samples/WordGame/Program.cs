// A word game whose schema is stored in its database. "host" writes it and lets others sync. "serve URL" knows nothing of
// the schema but the functions that it names, and serves the API from a replica. Each runs until its input ends.
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Varve;
using Varve.GraphQL;
using Varve.Graphs;
using Varve.Server;
using static Varve.Graphs.Types;

using var db = Database.InMemory();
WebApplicationBuilder builder = WebApplication.CreateSlimBuilder();
builder.Logging.ClearProviders();
using WebApplication app = builder.Build();
app.Urls.Add("http://127.0.0.1:0");

await using SyncLink? link = args is ["serve", var url] ? db.Connect(new Uri(url)) : null;
if (link is null)
{
    db.Graph.GraphQLSchema = ApiSchema.Parse("""
        schema @fallback(function: "same_name") { query: Query  mutation: Mutation }
        type Query {
          games: [Game!]! @resolve(pipeline: "all[ET.Game]")
        }
        type Mutation {
          guess(game: ID!, word: String!): Verdict! @resolve(function: "guess")
        }
        type Game {
          id: ID!
          hint: String!
          guesses: [String!]! @relation(type: "guess")
          letters: Int! @resolve(pipeline: "F.solution | length")
        }
        type Verdict @default { marks: String!  solved: Boolean! }
        """);
    db.Graph.Add(ET["Game"], new() { ["solution"] = "varve", ["hint"] = "A year of mud" });
    app.MapVarveSync("/", db);
}
else
{
    await link.WaitUntilSyncedAsync();
    app.MapVarveGraphQL("/", db, new() { Api = new() { Functions = new Dictionary<string, Func<FieldCall, object?>> { ["guess"] = Guess } }, Playground = true });
}

app.Start();
Console.WriteLine(app.Urls.Single());
Console.In.ReadToEnd();

// A letter in its place is a capital, one that is elsewhere in the word is small, and any other is a dot.
static object Guess(FieldCall call)
{
    Atom game = call.Find(ET["Game"], call.Argument<string>("game")) ?? throw new ApiException("There is no such game.");
    (string solution, string word) = ((string)game["solution"], call.Argument<string>("word")!.ToLowerInvariant());
    game.Append("guess", word);
    return word.Length != solution.Length
        ? throw new ApiException($"The word has {solution.Length} letters.")
        : new { Marks = string.Concat(word.Select((letter, i) => letter == solution[i] ? char.ToUpperInvariant(letter) : solution.Contains(letter) ? letter : '.')), Solved = word == solution };
}
