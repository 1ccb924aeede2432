using HotChocolate.Language;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>Turns a schema into Hot Chocolate's syntax tree: with its resolvers to be stored, or without them to be served.</summary>
internal sealed class SdlWriter(bool withResolvers)
{
    public static DocumentNode Write(ApiSchema schema, bool withResolvers)
    {
        var writer = new SdlWriter(withResolvers);
        (OperationType Operation, string Name)[] roots = [(OperationType.Query, schema.Query), (OperationType.Mutation, schema.Mutation), (OperationType.Subscription, schema.Subscription)];
        var definition = new SchemaDefinitionNode(null, null, writer.Own(Bound("fallback", schema.Fallback)), [.. roots
            .Where(root => root.Operation == OperationType.Query || schema.Types.Exists(type => type.Name == root.Name))
            .Select(root => new OperationTypeDefinitionNode(null, root.Operation, new NamedTypeNode(root.Name)))]);
        return new DocumentNode([definition, .. schema.Types.Select(writer.TypeOf)]);
    }

    private static DirectiveNode? Bound(string name, Resolver? resolver) => resolver?.Pipeline is { } pipeline ? new DirectiveNode(name, new ArgumentNode("pipeline", pipeline.ToString()))
        : resolver?.FunctionName is { } function ? new DirectiveNode(name, new ArgumentNode("function", function)) : null;

    private static StringValueNode? Described(string? text) => text is null ? null : new StringValueNode(text);

    private static IEnumerable<DirectiveNode> Deprecated(ApiField field) => field.Deprecation is { } reason ? [new DirectiveNode("deprecated", new ArgumentNode("reason", reason))] : [];

    private static InputValueDefinitionNode InputOf(ApiField field) => new(
        null, new NameNode(field.Name), Described(field.Description), Utf8GraphQLParser.Syntax.ParseTypeReference(field.Type),
        field.DefaultValue is { } text ? Utf8GraphQLParser.Syntax.ParseValueLiteral(text) : null, [.. Deprecated(field)]);

    private DirectiveNode[] Own(params DirectiveNode?[] directives) => withResolvers ? [.. directives.OfType<DirectiveNode>()] : [];

    private IDefinitionNode TypeOf(ApiType type)
    {
        (var name, StringValueNode? description) = (new NameNode(type.Name), Described(type.Description));
        NamedTypeNode[] related = [.. type.Related.Select(each => new NamedTypeNode(each))];
        DirectiveNode[] directives = Own(type.ReadsParent ? new DirectiveNode("default") : null, Bound("resolve", type.Resolver), Bound("parse", type.Parser));
        return type.Kind switch
        {
            ApiTypeKind.Object => new ObjectTypeDefinitionNode(null, name, description, directives, related, [.. type.Fields.Select(FieldOf)]),
            ApiTypeKind.Interface => new InterfaceTypeDefinitionNode(null, name, description, directives, related, [.. type.Fields.Select(FieldOf)]),
            ApiTypeKind.Union => new UnionTypeDefinitionNode(null, name, description, directives, related),
            ApiTypeKind.Input => new InputObjectTypeDefinitionNode(null, name, description, directives, [.. type.Fields.Select(InputOf)]),
            ApiTypeKind.Enum => new EnumTypeDefinitionNode(null, name, description, directives, [.. type.Fields.Select(ValueOf)]),
            _ => new ScalarTypeDefinitionNode(null, name, description, directives),
        };
    }

    private EnumValueDefinitionNode ValueOf(ApiField value) => new(
        null, new NameNode(value.Name), Described(value.Description),
        [.. Own(value.Value is { } held ? new DirectiveNode("value", new ArgumentNode("is", OpText.Write(Data.From(held)))) : null), .. Deprecated(value)]);

    private FieldDefinitionNode FieldOf(ApiField field) => new(
        null, new NameNode(field.Name), Described(field.Description), [.. field.Arguments.Select(InputOf)], Utf8GraphQLParser.Syntax.ParseTypeReference(field.Type),
        [
            .. Own(
                field.Relation is { } relation ? new DirectiveNode("relation", [new ArgumentNode("type", relation.Name), .. field.IsIncoming ? new[] { new ArgumentNode("incoming", true) } : []]) : null,
                field.On is { } events ? new DirectiveNode("on", new ArgumentNode("event", events.ToString())) : null,
                Bound("resolve", field.Resolver)),
            .. Deprecated(field),
        ]);
}
