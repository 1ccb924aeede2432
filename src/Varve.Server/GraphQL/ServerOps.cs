using System.Runtime.CompilerServices;
using Varve.GraphQL;
using Varve.Pipelines;
using static Varve.Pipelines.Operator;

namespace Varve.Server;

/// <summary>The operators that need this package.</summary>
public static class ServerOps
{
    /// <summary>
    /// The effect of serving a database's GraphQL API. Its options are <c>port</c>, <c>host</c>, <c>path</c>, <c>token</c>, <c>read_only</c>, and a <c>schema</c> in SDL.
    /// Running it gives the server, which has a <c>url</c>, and which <c>stop</c> stops.
    /// </summary>
    /// <example>db | start_graphql_server[{port: 0}] | run | ($s => {query: "{ queryCook { Name } }"} | http_request[$s | F.url] | run | tap[$r => $s | stop | run]) | F.text | from_json | F.data → {queryCook: [{Name: "Anna"}]}</example>
    /// <example>db | start_graphql_server[{host: "0.0.0.0"}] | run → error</example>
    public static Op StartGraphQLServer { get; } = Define("start_graphql_server[options?]", Traits.Impure, c => Starting(c, playground: false));

    /// <summary>As <c>start_graphql_server</c>, with a page to try queries in, which it opens unless <c>open_browser</c> is false.</summary>
    /// <example>db | start_graphql_playground[{port: 0, open_browser: false}] | run | ($s => null | http_request[$s | F.url, {headers: {Accept: "text/html"}}] | run | tap[$r => $s | stop | run]) | F.status → 200</example>
    public static Op StartGraphQLPlayground { get; } = Define("start_graphql_playground[options?]", Traits.Impure, c => Starting(c, playground: true));

    /// <summary>The SDL of a database's or slice's API: the stored schema, or else the generated one.</summary>
    /// <example>db | graphql_schema | contains["queryCook"] → true</example>
    public static Op GraphQLSchema { get; } = Define("graphql_schema", c => Lookups.SliceOf(c, c.Input) is var graph ? (graph.GraphQLSchema ?? ApiSchema.Generate(graph)).ToString() : null);

    /// <summary>Lets pipeline text name these operators. Using any of them from C# does so too.</summary>
    public static void Register() => RuntimeHelpers.RunClassConstructor(typeof(ServerOps).TypeHandle);

    private static StartGraphQLEffect Starting(Call c, bool playground)
    {
        (var options, var usual) = (new Settings(c, 0, "port", "host", "path", "token", "read_only", "schema", "open_browser"), new StartGraphQLEffect(c.In<Database>("a database")));
        return usual with
        {
            Port = options.Get("port", usual.Port),
            Host = options.Get("host", usual.Host),
            Path = options.Get("path", usual.Path),
            OpenBrowser = playground && options.Get("open_browser", true),
            Options = new GraphQLEndpointOptions
            {
                Playground = playground,
                Token = options.Get<string?>("token", null),
                ReadOnly = options.Get("read_only", false),
                Api = new GraphQLOptions { Schema = options.Get<object?>("schema", null) is var schema && schema is string sdl ? ApiSchema.Parse(sdl) : Conversion.To<ApiSchema?>(schema) },
            },
        };
    }
}
