using HotChocolate.Language;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>Turns Hot Chocolate's syntax tree into a schema. A directive that would do nothing is refused, since it may have been meant to guard something.</summary>
internal static class SdlReader
{
    public static ApiSchema Read(string sdl)
    {
        try
        {
            return Utf8GraphQLParser.Parse(sdl).Definitions.Aggregate(new ApiSchema(), Add);
        }
        catch (SyntaxException error)
        {
            throw new InvalidInputException(error.Message, error.Line, error);
        }
        catch (ArgumentException error)
        {
            throw new InvalidInputException("The schema is empty.", null, error);
        }
    }

    private static ApiSchema Add(ApiSchema schema, IDefinitionNode node)
    {
        if (node is SchemaDefinitionNodeBase roots)
        {
            string Root(OperationType operation, string otherwise) => roots.OperationTypes.FirstOrDefault(root => root.Operation == operation)?.Type.Name.Value ?? otherwise;
            return schema with
            {
                Query = Root(OperationType.Query, schema.Query),
                Mutation = Root(OperationType.Mutation, schema.Mutation),
                Subscription = Root(OperationType.Subscription, schema.Subscription),
                Fallback = ResolverIn(Directives(roots.Directives, "fallback"), "fallback") ?? schema.Fallback,
            };
        }

        ApiType type = TypeOf(node);
        return schema.Types.Find(old => old.Name == type.Name) is not { } known ? schema.With(type)
            : node is ITypeExtensionNode && known.Kind == type.Kind ? schema.With(known with { Fields = known.Fields.AddRange(type.Fields), Related = known.Related.AddRange(type.Related), ReadsParent = known.ReadsParent || type.ReadsParent })
            : throw Error(node, $"{type.Name} is defined twice.");
    }

    private static ApiType TypeOf(IDefinitionNode node)
    {
        (ApiTypeKind kind, IEnumerable<ApiField> fields, IEnumerable<NamedTypeNode> related, string[] allowed) = node switch
        {
            ComplexTypeDefinitionNodeBase complex when node is ObjectTypeDefinitionNode or ObjectTypeExtensionNode => (ApiTypeKind.Object, complex.Fields.Select(FieldOf), complex.Interfaces, ["default"]),
            ComplexTypeDefinitionNodeBase complex => (ApiTypeKind.Interface, complex.Fields.Select(FieldOf), complex.Interfaces, ["resolve"]),
            UnionTypeDefinitionNodeBase union => (ApiTypeKind.Union, [], union.Types, ["resolve"]),
            InputObjectTypeDefinitionNodeBase input => (ApiTypeKind.Input, input.Fields.Select(InputOf), [], []),
            EnumTypeDefinitionNodeBase values => (ApiTypeKind.Enum, values.Values.Select(ValueOf), [], []),
            ScalarTypeDefinitionNode => ((ApiTypeKind, IEnumerable<ApiField>, IEnumerable<NamedTypeNode>, string[]))(ApiTypeKind.Scalar, [], [], ["resolve", "parse", "specifiedBy"]),
            _ => throw Error(node, "A schema holds only types, and not queries or directives of its own."),
        };
        var named = (NamedSyntaxNode)node;
        Dictionary<string, DirectiveNode> directives = Directives(named.Directives, allowed);
        return new ApiType(named.Name.Value, kind)
        {
            Description = node.GetNodes().OfType<StringValueNode>().FirstOrDefault()?.Value,
            Fields = [.. fields],
            Related = [.. related.Select(type => type.Name.Value)],
            ReadsParent = directives.ContainsKey("default"),
            Resolver = ResolverIn(directives, "resolve"),
            Parser = ResolverIn(directives, "parse"),
        };
    }

    private static ApiField FieldOf(FieldDefinitionNode node)
    {
        Dictionary<string, DirectiveNode> directives = Directives(node.Directives, "relation", "resolve", "on", "deprecated");
        DirectiveNode? relation = directives.GetValueOrDefault("relation");
        return new ApiField(node.Name.Value, node.Type.ToString())
        {
            Description = node.Description?.Value,
            Deprecation = Deprecation(directives),
            Arguments = [.. node.Arguments.Select(InputOf)],
            Relation = relation is null ? null : At(relation, () => Types.RT[Text(relation, "type", "incoming") ?? node.Name.Value]),
            IsIncoming = relation?.Arguments.FirstOrDefault(argument => argument.Name.Value == "incoming")?.Value is { } incoming
                && ((incoming as BooleanValueNode)?.Value ?? throw Error(relation, "'incoming' is true or false.")),
            Resolver = ResolverIn(directives, "resolve"),
            On = directives.GetValueOrDefault("on") is { } on ? PipelineIn(on, "event") : null,
        };
    }

    private static ApiField InputOf(InputValueDefinitionNode node) => new(node.Name.Value, node.Type.ToString())
    {
        Description = node.Description?.Value,
        Deprecation = Deprecation(Directives(node.Directives, "deprecated")),
        DefaultValue = node.DefaultValue?.ToString(indented: false),
    };

    private static ApiField ValueOf(EnumValueDefinitionNode node) => Directives(node.Directives, "value", "deprecated") is var directives ? new ApiField(node.Name.Value)
    {
        Description = node.Description?.Value,
        Deprecation = Deprecation(directives),
        Value = directives.GetValueOrDefault("value") is { } value ? At(value, () => PipelineIn(value, "is").Collect<Value>(new PipelineContext { Limits = new() })) : default(Value?),
    } : null!;

    private static string? Deprecation(Dictionary<string, DirectiveNode> directives) => directives.GetValueOrDefault("deprecated") is { } found ? Text(found, "reason") ?? "No longer supported" : null;

    private static Resolver? ResolverIn(Dictionary<string, DirectiveNode> directives, string name) => directives.GetValueOrDefault(name) is not { } found ? null
        : found.Arguments.Count != 1 ? throw Error(found, $"@{name} takes either a pipeline or a function.")
        : Text(found, "function", "pipeline") is { } function ? Resolver.Named(function) : PipelineIn(found, "pipeline");

    private static Op PipelineIn(DirectiveNode directive, string argument) =>
        At(directive, () => Op.Parse(Text(directive, argument) ?? throw Error(directive, $"@{directive.Name} needs '{argument}'.")));

    private static string? Text(DirectiveNode directive, string argument, string? other = null) =>
        directive.Arguments.FirstOrDefault(each => each.Name.Value != argument && each.Name.Value != other) is { } stray ? throw Error(directive, $"@{directive.Name} has no argument '{stray.Name}'.")
        : directive.Arguments.FirstOrDefault(each => each.Name.Value == argument)?.Value is not { } value ? null
        : (value as StringValueNode)?.Value ?? throw Error(directive, $"'{argument}' must be a string.");

    private static Dictionary<string, DirectiveNode> Directives(IReadOnlyList<DirectiveNode> given, params string[] allowed) =>
        given.FirstOrDefault(each => !allowed.Contains(each.Name.Value) || given.Count(other => other.Name.Value == each.Name.Value) > 1) is { } stray
            ? throw Error(stray, $"@{stray.Name} cannot stand here. {(allowed is [] ? "No directive can." : $"Each of these can, once: @{string.Join(", @", allowed)}.")}")
            : given.ToDictionary(each => each.Name.Value);

    private static T At<T>(ISyntaxNode node, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is InvalidCastException or (VarveException and not InvalidInputException))
        {
            throw Error(node, error.Message);
        }
    }

    private static InvalidInputException Error(ISyntaxNode node, string problem) => new(problem, node.Location?.Line);
}
