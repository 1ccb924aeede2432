using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Varve.GraphQL;
using Varve.Graphs;
using static Varve.Graphs.Types;

namespace Varve.Tests;

/// <summary>Three films and two actors, and ways to ask an API about them. Queries and answers are written with single quotes.</summary>
public abstract class ApiSandbox : Sandbox, ILogger
{
    protected ApiSandbox()
    {
        Db = Open(options: Options with { Logger = this });
        (Atom amy, Atom jeremy) = (Graph.Add(ET["Actor"], new() { ["name"] = "Amy" }), Graph.Add(ET["Actor"], new() { ["name"] = "Jeremy" }));
        Arrival = Graph.Add(ET["Film"], new() { ["title"] = "Arrival", ["year"] = 2016, ["genres"] = Wish.List("Drama", "Sci-fi"), ["cast"] = Wish.Set(amy, jeremy) });
        Graph.Add(ET["Film"], new() { ["title"] = "Her", ["year"] = 2013, ["genres"] = Wish.List("Drama"), ["cast"] = Wish.Set(amy), ["seen"] = true });
        Graph.Add(ET["Film"], new() { ["title"] = "Untitled" });
        Api = new GraphQLApi(Db);
    }

    internal Database Db { get; }

    internal Graph Graph => Db.Graph;

    internal Atom Arrival { get; }

    internal GraphQLApi Api { get; set; }

    internal List<string> Logged { get; } = [];

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) => Logged.Add($"{formatter(state, exception)} {exception?.Message}");

    /// <summary>JSON with its keys bare and its strings in single quotes.</summary>
    internal static string Terse(JsonNode? json) => json switch
    {
        JsonObject fields => $"{{{string.Join(",", fields.Select(field => $"{field.Key}:{Terse(field.Value)}"))}}}",
        JsonArray items => $"[{string.Join(",", items.Select(Terse))}]",
        _ => json?.GetValueKind() == System.Text.Json.JsonValueKind.String ? $"'{json}'" : json?.ToJsonString() ?? "null",
    };

    internal JsonNode Response(string query, object? variables = null) => JsonNode.Parse(Task.Run(() => Api.ExecuteAsync(query.Replace('\'', '"'), variables)).GetAwaiter().GetResult())!;

    internal string Data(string query, object? variables = null)
    {
        JsonNode response = Response(query, variables);
        Assert.True(response["errors"] is null, $"{response["errors"]} {string.Join('\n', Logged)}");
        return Terse(response["data"]);
    }

    /// <summary>The first error's message. The database must be as it was.</summary>
    internal string Error(string query, object? variables = null)
    {
        Commit last = Db.Log().First();
        JsonNode response = Response(query, variables);
        Assert.Equal(last, Db.Log().First());
        return (string?)response["errors"]?[0]?["message"] ?? throw new InvalidOperationException($"It gave {response}");
    }
}
