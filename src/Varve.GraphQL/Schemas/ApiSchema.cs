using System.Collections.Immutable;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>
/// A GraphQL schema with its resolvers, as immutable data. Its text is SDL, in which directives give the resolvers. A field is
/// resolved by the first that applies of its type's default, its relation, its own resolver and the schema's fallback.
/// </summary>
public sealed record ApiSchema
{
    /// <summary>Its types, in order.</summary>
    public ImmutableList<ApiType> Types { get; init; } = [];

    /// <summary>Resolves every field that nothing else does.</summary>
    public Resolver? Fallback { get; init; }

    /// <summary>The name of the type that has the queries.</summary>
    public string Query { get; init; } = nameof(Query);

    /// <summary>The name of the type that has the mutations, if there is one.</summary>
    public string Mutation { get; init; } = nameof(Mutation);

    /// <summary>The name of the type that has the subscriptions, if there is one.</summary>
    public string Subscription { get; init; } = nameof(Subscription);

    /// <summary>The type with a name.</summary>
    public ApiType this[string name] => Types.Find(type => type.Name == name)
        ?? throw new KeyNotFoundException($"The schema has no type '{name}'.{Catalogue.Suggestion(name, Types.Select(type => type.Name))}");

    /// <summary>Reads SDL.</summary>
    /// <exception cref="InvalidInputException">It is not SDL, or a directive in it is wrong.</exception>
    public static ApiSchema Parse(string sdl) => SdlReader.Read(sdl ?? throw new ArgumentNullException(nameof(sdl)));

    /// <summary>The schema that is served for a graph when none is given or stored, to start one's own from.</summary>
    public static ApiSchema Generate(Graph graph) => SchemaGenerator.Generate(GraphShape.Of(graph ?? throw new ArgumentNullException(nameof(graph))));

    /// <summary>The same, with a type added, or in place of the one of its name.</summary>
    public ApiSchema With(ApiType type) => this with { Types = Types.FindIndex(old => old.Name == type.Name) is >= 0 and var at ? Types.SetItem(at, type) : Types.Add(type) };

    /// <summary>The same, with a change to the field at a coordinate, such as <c>Film.title</c>.</summary>
    public ApiSchema Change(string coordinate, Func<ApiField, ApiField> change) => coordinate.Split('.') is [var type, var field]
        ? With(this[type] with { Fields = this[type].Fields.Replace(this[type][field], change(this[type][field])) })
        : throw new ArgumentException($"'{coordinate}' is not a field's coordinate, such as Film.title.", nameof(coordinate));

    /// <summary>The same, with a pipeline or a named function as a field's resolver.</summary>
    public ApiSchema Resolve(string coordinate, Resolver resolver) => Change(coordinate, field => field with { Resolver = resolver });

    /// <summary>The same, with a function as a field's resolver.</summary>
    public ApiSchema Resolve(string coordinate, Func<FieldCall, object?> function) => Resolve(coordinate, Resolver.Of(function));

    /// <summary>Its SDL, with directives for every resolver that has a text. A C# function has none.</summary>
    public override string ToString() => SdlWriter.Write(this, withResolvers: true).ToString(indented: true);
}

/// <summary>What a type of a schema is.</summary>
public enum ApiTypeKind
{
    /// <summary><c>type</c></summary>
    Object,

    /// <summary><c>interface</c></summary>
    Interface,

    /// <summary><c>union</c></summary>
    Union,

    /// <summary><c>input</c></summary>
    Input,

    /// <summary><c>enum</c>, whose values are its fields.</summary>
    Enum,

    /// <summary><c>scalar</c></summary>
    Scalar,
}

/// <summary>A type of a schema.</summary>
public sealed record ApiType(string Name, ApiTypeKind Kind = ApiTypeKind.Object)
{
    /// <summary>What introspection says of it.</summary>
    public string? Description { get; init; }

    /// <summary>Its fields, or an enum's values.</summary>
    public ImmutableList<ApiField> Fields { get; init; } = [];

    /// <summary>The interfaces that it implements, or a union's members.</summary>
    public ImmutableList<string> Related { get; init; } = [];

    /// <summary>Whether each field is read from the parent, by key, property or graph field. In SDL, <c>@default</c>.</summary>
    public bool ReadsParent { get; init; }

    /// <summary>
    /// For an interface or union, gives the name of a value's type; without one, that is its entity type, its <c>__typename</c>
    /// key or its class. For a scalar, turns a value into what is sent.
    /// </summary>
    public Resolver? Resolver { get; init; }

    /// <summary>For a scalar, turns what was sent into a value. In SDL, <c>@parse</c>.</summary>
    public Resolver? Parser { get; init; }

    /// <summary>The field with a name.</summary>
    public ApiField this[string name] => Fields.Find(each => each.Name == name)
        ?? throw new KeyNotFoundException($"{Name} has no field '{name}'.{Catalogue.Suggestion(name, Fields.Select(each => each.Name))}");
}

/// <summary>A field, an argument or an enum's value.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Type">Its type in SDL, such as <c>[Film!]!</c>; empty for an enum's value.</param>
public sealed record ApiField(string Name, string Type = "")
{
    /// <summary>What introspection says of it.</summary>
    public string? Description { get; init; }

    /// <summary>Why it should no longer be used, if so.</summary>
    public string? Deprecation { get; init; }

    /// <summary>A field's arguments.</summary>
    public ImmutableList<ApiField> Arguments { get; init; } = [];

    /// <summary>The default of an argument or input field, in SDL.</summary>
    public string? DefaultValue { get; init; }

    /// <summary>What an enum's value is to resolvers, if not its name. In SDL, <c>@value(is:)</c> with pipeline text.</summary>
    public Value? Value { get; init; }

    /// <summary>The relation that it follows from its parent, which is Zef's delegate resolver. In SDL, <c>@relation(type:)</c>.</summary>
    public RelationType? Relation { get; init; }

    /// <summary>Whether it follows that relation backwards.</summary>
    public bool IsIncoming { get; init; }

    /// <summary>Its own resolver. In SDL, <c>@resolve(pipeline:)</c> or <c>@resolve(function:)</c>.</summary>
    public Resolver? Resolver { get; init; }

    /// <summary>
    /// For a subscription, the type of the graph events that it hears. Each is its resolver's parent, and a null result is not sent.
    /// With no resolver, it sends the event's target. In SDL, <c>@on(event:)</c>.
    /// </summary>
    public Op? On { get; init; }
}
