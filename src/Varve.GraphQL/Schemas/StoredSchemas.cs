using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>Keeps a schema in the graph, as one field of its root, so that it has a history, syncs, and always merges into a whole one.</summary>
public static class StoredSchemas
{
    private const string Field = "graphql";

    extension(Graph graph)
    {
        /// <summary>The stored schema, or null. Setting it checks that it can be served.</summary>
        /// <exception cref="VarveException">Setting: it is not valid, or has a C# function in place of a named one.</exception>
        public ApiSchema? GraphQLSchema
        {
            get => TextIn(graph) is { } text ? ApiSchema.Parse(text) : null;
            set => graph.Root[Field] = value is null ? null : Storable(value);
        }
    }

    internal static string? TextIn(Graph graph) => graph.Root.Values(Field) is [.., { Kind: ValueKind.Text } text] ? (string)text : null;

    /// <summary>In a stored schema, a field that nothing resolves is null.</summary>
    internal static ApiSchema Served(ApiSchema schema) => schema with { Fallback = schema.Fallback ?? Resolver.Of(_ => null) };

    private static string Storable(ApiSchema schema)
    {
        IEnumerable<(string Where, Resolver? Resolver)> resolvers = schema.Types
            .SelectMany(type => type.Fields.Select(field => ($"{type.Name}.{field.Name}", field.Resolver)).Append((type.Name, type.Resolver)).Append((type.Name, type.Parser))).Append(("The fallback", schema.Fallback));
        if (resolvers.FirstOrDefault(each => each.Resolver?.Function is not null || (each.Resolver?.Pipeline is { } pipeline && !ReadsBack(pipeline))).Where is { } where)
            throw new VarveException($"{where} has C# code as its resolver, and code is never stored. Use Resolver.Named, and register the function where the API is served.");
        Task.Run(() => Executors.BuildAsync(Served(ApiSchema.Parse(schema.ToString())))).GetAwaiter().GetResult();
        return schema.ToString();
    }

    private static bool ReadsBack(Op pipeline)
    {
        try
        {
            return Op.Parse(pipeline.ToString()) is not null;
        }
        catch (PipelineException)
        {
            return false;
        }
    }
}
