using System.Collections.Immutable;
using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>Makes the schema for a graph's shape, out of the same parts as a hand-written one. docs/graphql.md describes it.</summary>
internal sealed class SchemaGenerator
{
    private static readonly string[] OwnScalars = ["Long", "Decimal", "DateTime", "Date", "JSON"], Scalars = ["String", "Int", "Float", "Boolean", "ID", .. OwnScalars];

    private readonly OrderedDictionary<string, ApiType> _types = [];
    private readonly Names _names = new([.. Scalars.SelectMany(scalar => new[] { scalar, $"{scalar}Filter", $"{scalar}ListFilter", $"{scalar}Range" }), "Query", "Mutation", "Subscription", "GraphEvent", "GraphEventKind"]);

    public static ApiSchema Generate(GraphShape shape) => new SchemaGenerator().Build(shape);

    private static ApiField Field(string name, string type, Func<FieldCall, object?> resolve, params IEnumerable<ApiField> arguments) => new(name, type) { Resolver = Resolver.Of(resolve), Arguments = [.. arguments] };

    private static ImmutableList<ApiField> Inputs(string listed) => [.. listed.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(each => each.Split(':')).Select(parts => new ApiField(parts[0], parts[1]))];

    private static ImmutableList<ApiField> Paging(EntityModel entity) => Inputs($"filter:{entity["Filter"]} {(entity.Fields.Values.Any(field => field.IsOrdered) ? $"order:{entity["Order"]}" : "")} first:Int offset:Int");

    private static ApiField Shown(FieldModel field) => field switch
    {
        { Far: { } far, IsList: true } => Field(field.Name, $"[{far.Name}!]!", call => Selections.Page(call, far, Selections.Filtered(call, far, Selections.ValuesOf(call, field, (Atom)call.Parent!).Cast<Atom>())), Paging(far)),
        { IsList: true } => Field(field.Name, $"[{field.Scalar}!]!", call => field.Read((Atom)call.Parent!)),

        // A merge can break any rule of the model, and the past may be older than it, so even a required field may be null.
        _ => Field(field.Name, field.Far?.Name ?? field.Scalar, call => new Held(field.Read((Atom)call.Parent!))),
    };

    private static IEnumerable<ApiField> Totals(FieldModel field)
    {
        yield return Field($"{field.Name}Min", field.Scalar, call => Values(call).Min(Equality.Order));
        yield return Field($"{field.Name}Max", field.Scalar, call => Values(call).Max(Equality.Order));
        if (!field.IsNumber)
            yield break;
        yield return Field($"{field.Name}Sum", field.Scalar == "Int" ? "Long" : field.Scalar, call => Values(call) is { Count: > 0 } values ? values.Aggregate(Numbers.Add) : null);
        yield return Field($"{field.Name}Avg", "Float", call => Values(call) is { Count: > 0 } values ? Numbers.Divide(values.Aggregate(Numbers.Add), (long)values.Count) : null);

        List<object?> Values(FieldCall call) => ((Aggregate)call.Parent!).ValuesOf(field, call);
    }

    private ApiSchema Build(GraphShape shape)
    {
        List<EntityModel> entities = EntityModel.Of(shape, _names);
        Add("Query", ApiTypeKind.Object, [Field("snapshot", "String!", call => call.Frame.Token) with { Description = "What to pass as asOf, to read this state again." }, .. entities.SelectMany(Queries)]);
        if (entities.Count > 0)
            Add("Mutation", ApiTypeKind.Object, entities.SelectMany(Writes));
        Add("Subscription", ApiTypeKind.Object, [Events(), .. entities.SelectMany(Subscriptions)]);
        entities.ForEach(AddTypesOf);
        IEnumerable<string> used = _types.Values.SelectMany(type => type.Fields).Select(field => field.Type.Trim('[', ']', '!'));
        return new ApiSchema { Types = [.. _types.Values, .. OwnScalars.Intersect(used).Select(name => new ApiType(name, ApiTypeKind.Scalar))] };
    }

    private static ApiField MomentOf(EntityModel entity) =>
        Field(entity.MomentField, "String", call => call.Frame.PastMoment) with
        {
            Description = "The moment that asOf chose, or null for the present. A cache should add it to the id.",
        };

    private static IEnumerable<ApiField> Queries(EntityModel entity) =>
    [
        Field(
            $"get{entity.Name}",
            entity.Name,
            call => Get(call, entity),
            Inputs(entity.Key is { } key ? $"id:ID {key.Name}:{key.Scalar}" : "id:ID!")),
        Field($"query{entity.Name}", $"[{entity.Name}!]!", call => Selections.Page(call, entity, Selections.Matching(call, entity, call.Arguments.GetValueOrDefault("filter"))), Paging(entity)),
        Field($"aggregate{entity.Name}", $"{entity["Aggregate"]}!", call => new Aggregate(call, entity), Inputs($"filter:{entity["Filter"]}")),
    ];

    private static Atom? Get(FieldCall call, EntityModel entity) =>
        (call.Argument<string>("id"), entity.KeyIn(call.Arguments)) switch
        {
            ({ } id, null) => call.Find(entity.Type, id),
            (null, { } key) => entity.FindByKey(call.Graph, key),
            _ => throw new ApiException($"Give either 'id' or '{entity.Key?.Name}'."),
        };

    private static IEnumerable<ApiField> Writes(EntityModel entity) =>
    [
        Field($"add{entity.Name}", $"{entity["Payload"]}!", call => new Mutations(call).Add(entity), Inputs($"input:[{entity["Input"]}!]! upsert:Boolean")),
        Field($"update{entity.Name}", $"{entity["Payload"]}!", call => new Mutations(call).Update(entity), Inputs($"input:{entity["Update"]}!")),
        Field($"delete{entity.Name}", $"{entity["Payload"]}!", call => new Mutations(call).Delete(entity), Inputs($"filter:{entity["Filter"]}!")),
    ];

    private static IEnumerable<ApiField> Subscriptions(EntityModel entity) =>
        new (string Verb, Func<FieldCall, EntityModel, IEnumerable<Atom>> Find)[] { ("Add", Changes.Added), ("Update", Changes.Updated), ("Delete", Changes.Deleted) }.Select(each =>
            new ApiField($"on{each.Verb}{entity.Name}", $"{entity.Name}!") { Arguments = Inputs($"filter:{entity["Filter"]}"), Resolver = Resolver.OfCommits(call => each.Find(call, entity)) });

    private ApiField Events()
    {
        Add("GraphEventKind", ApiTypeKind.Enum, [new("INSTANTIATED"), new("ASSIGNED"), new("TERMINATED")]);
        _types["GraphEvent"] = new ApiType("GraphEvent") { ReadsParent = true, Fields = Inputs("kind:GraphEventKind! id:ID! type:String! owner:ID field:String previous:JSON current:JSON snapshot:String!") };
        return Field("events", "GraphEvent!", call => Changes.Described((GraphEvent)call.Parent!) is var described
            && call.Arguments.Entries.All(wanted => wanted.Value is null || Equality.Same(wanted.Value, described[wanted.Key])) ? described : null, Inputs("kind:GraphEventKind type:String"));
    }

    private void AddTypesOf(EntityModel entity)
    {
        List<FieldModel> fields = [.. entity.Fields.Values], ordered = fields.FindAll(field => field.IsOrdered);
        string filter = entity["Filter"], list = char.ToLowerInvariant(entity.Name[0]) + entity.Name[1..];
        Add(entity.Name, ApiTypeKind.Object, [Field("id", "ID!", call => ((Atom)call.Parent!).Uid), .. fields.Select(Shown), MomentOf(entity)]);
        Add(filter, ApiTypeKind.Input, [.. Inputs($"id:[ID!] and:[{filter}!] or:[{filter}!] not:{filter}"), .. fields.Select(field => new ApiField(field.Name, FilterOf(field)))]);
        Add(entity["Input"], ApiTypeKind.Input, [new("id", "ID"), .. fields.Select(field => new ApiField(field.Name, (field.Far?["Input"] ?? field.Scalar) is var item && field.IsList ? $"[{item}!]" : item))]);
        Add(entity["Update"], ApiTypeKind.Input, Inputs($"filter:{filter}! set:{entity["Input"]} remove:{entity["Input"]}"));
        Add(entity["Aggregate"], ApiTypeKind.Object, [Field("count", "Int!", call => ((Aggregate)call.Parent!).Count), .. ordered.Where(field => field.Scalar != "String").SelectMany(Totals)]);
        Add(entity["Payload"], ApiTypeKind.Object,
        [
            Field("count", "Int!", call => ((ItemList)call.Parent!).Count),
            Field(list == "count" ? "count_" : list, $"[{entity.Name}!]!", call => Selections.Page(call, entity, Selections.Filtered(call, entity, ((ItemList)call.Parent!).Cast<Atom>())), Paging(entity)),
        ]);
        if (ordered.Count > 0)
            Add(entity["Order"], ApiTypeKind.Input, Inputs($"asc:{Add(entity["Orderable"], ApiTypeKind.Enum, ordered.Select(field => new ApiField(field.Name)))} desc:{entity["Orderable"]} then:{entity["Order"]}"));
    }

    private string FilterOf(FieldModel field)
    {
        string one = field.Far?["Filter"] ?? FilterOf(field.Scalar);
        return field.IsList ? Add(field.Far?["ListFilter"] ?? $"{field.Scalar}ListFilter", ApiTypeKind.Input, Inputs($"any:{one} all:{one} size:{FilterOf("Int")}")) : one;
    }

    private string FilterOf(string scalar) => scalar == "Boolean" ? scalar : Add($"{scalar}Filter", ApiTypeKind.Input, Inputs($"eq:{scalar} in:[{scalar}!] " + scalar switch
    {
        "JSON" => "",
        _ => $"lt:{scalar} le:{scalar} gt:{scalar} ge:{scalar} between:{Add($"{scalar}Range", ApiTypeKind.Input, Inputs($"min:{scalar}! max:{scalar}!"))}{(scalar == "String" ? " contains:String" : "")}",
    }));

    private string Add(string name, ApiTypeKind kind, IEnumerable<ApiField> fields)
    {
        _types[name] = new ApiType(name, kind) { Fields = [.. fields] };
        return name;
    }

    /// <summary>Reads the matching atoms, and each field of them, at most once. A count of a whole type is stored.</summary>
    private sealed class Aggregate(FieldCall root, EntityModel entity)
    {
        private readonly Lazy<List<Atom>> _atoms = new(() => [.. Selections.Matching(root, entity, root.Arguments.GetValueOrDefault("filter"))]);
        private readonly System.Collections.Concurrent.ConcurrentDictionary<string, List<object?>> _values = new();

        public int Count => root.Arguments.GetValueOrDefault("filter") is null ? root.Graph.Count(entity.Type) : _atoms.Value.Count;

        public List<object?> ValuesOf(FieldModel field, FieldCall call) => _values.GetOrAdd(field.Name, _ => [.. _atoms.Value.SelectMany(atom => Selections.ValuesOf(call, field, atom))]);
    }
}
