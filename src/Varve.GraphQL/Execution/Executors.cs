using HotChocolate;
using HotChocolate.Configuration;
using HotChocolate.Execution;
using HotChocolate.Execution.Configuration;
using HotChocolate.Language;
using HotChocolate.Resolvers;
using HotChocolate.Types;
using HotChocolate.Types.Descriptors.Configurations;
using Microsoft.Extensions.DependencyInjection;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>Has Hot Chocolate build a schema. Each has services of its own, so one can be replaced, or dropped, without touching the application.</summary>
internal static class Executors
{
    private static readonly ApiField AsOf = new(FieldBinding.AsOf, "String") { Description = "Reads the past: a snapshot, an ISO 8601 time, -N commits back, or a phrase such as '5m ago'." };

    /// <exception cref="VarveException">The schema is not valid, or a field has no resolver.</exception>
    public static async Task<IRequestExecutor> BuildAsync(ApiSchema schema)
    {
        try
        {
            ApiType query = schema[schema.Query];
            schema = schema.With(query with { Fields = query.Fields.ConvertAll(field => field.Arguments.Exists(argument => argument.Name == AsOf.Name) ? field : field with { Arguments = field.Arguments.Add(AsOf) }) });
            string[] unresolved = [.. from type in schema.Types where type.Kind == ApiTypeKind.Object from field in type.Fields where Resolution.For(schema, type, field) is null select $"{type.Name}.{field.Name}"];
            if (unresolved.Length > 0)
                throw new VarveException($"Nothing resolves {string.Join(", ", unresolved)}. Give each a resolver, or give the schema a fallback, such as Resolver.SameName.");

            IRequestExecutorBuilder builder = new ServiceCollection().AddGraphQL()
                .AddDocument(SdlWriter.Write(schema with { Types = schema.Types.RemoveAll(type => type.Kind == ApiTypeKind.Scalar) }, withResolvers: false))
                .TryAddTypeInterceptor(new Binder(schema))
                .ModifyOptions(options => (options.UseXmlDocumentation, options.EnableTag, options.EnableSemanticIntrospection) = (false, false, false))
                .ModifyRequestOptions(options => (options.IncludeExceptionDetails, options.ExecutionTimeout) = (false, TimeSpan.FromDays(1)));
            schema.Types.FindAll(type => type.Kind == ApiTypeKind.Scalar).ForEach(scalar => builder.AddType(new AnyType(scalar.Name, scalar.Description)));
            return await builder.BuildRequestExecutorAsync().ConfigureAwait(false);
        }
        catch (Exception error) when (error is SchemaException or SyntaxException or KeyNotFoundException or ArgumentException or InvalidOperationException)
        {
            throw new VarveException($"The GraphQL schema is not valid. {(error is SchemaException invalid ? string.Join(" ", invalid.Errors.Select(each => each.Message).Distinct()) : error.Message)}", error);
        }
    }

    private sealed class Binder(ApiSchema schema) : TypeInterceptor
    {
        private readonly Coercion _coercion = new(schema);

        public override void OnBeforeCompleteType(ITypeCompletionContext completionContext, TypeSystemConfiguration configuration)
        {
            if (configuration is ObjectTypeConfiguration { Name: ['_', '_', ..] } introspection)
                introspection.Fields.Where(field => !field.Name.StartsWith("__", StringComparison.Ordinal)).ToList().ForEach(ResponseSize.Meter);
            if (schema.Types.Find(each => each.Name == configuration.Name) is not { } type)
                return;
            if (configuration is InterfaceTypeConfiguration shared)
                shared.ResolveAbstractType = (context, value) => Concrete(type, context, (Resolved)value);
            if (configuration is UnionTypeConfiguration union)
                union.ResolveAbstractType = (context, value) => Concrete(type, context, (Resolved)value);
            foreach (ObjectFieldConfiguration field in (configuration as ObjectTypeConfiguration)?.Fields.Where(field => !field.IsIntrospectionField) ?? [])
            {
                var binding = new FieldBinding(schema, type, type[field.Name], Resolution.For(schema, type, type[field.Name])!, _coercion);
                field.Resolver = context => new ValueTask<object?>(binding.Resolve(context));
                if (type.Name == schema.Subscription)
                    field.SubscribeResolver = binding.SubscribeAsync;
                else if (type.Name != schema.Mutation)
                    field.PureResolver = binding.Resolve;
            }
        }

        private static ObjectType Concrete(ApiType type, IResolverContext context, Resolved resolved)
        {
            object? name = Resolution.Guarded(resolved.Frame, type.Name, "__typename", frame => Words.Of(type.Resolver is { } chooser
                ? Resolution.Apply(chooser, new FieldCall(frame, resolved.Value, type.Name, "__typename", ItemMap.None))
                : (resolved.Value as Atom)?.Type.Name ?? (resolved.Value as ItemMap)?.GetValueOrDefault("__typename") ?? resolved.Value.GetType().Name));
            return name is string known && context.Schema.Types.TryGetType(known, out ObjectType? found) ? found : throw new GraphQLException($"The value is of none of {type.Name}'s types.");
        }
    }
}
