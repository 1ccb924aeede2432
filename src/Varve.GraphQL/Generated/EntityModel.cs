using Varve.Graphs;
using Varve.Pipelines;

namespace Varve.GraphQL;

/// <summary>An entity type under its GraphQL name.</summary>
internal sealed class EntityModel(EntityType type, string name, Names names)
{
    private readonly Dictionary<string, string> _derived = [];

    public EntityType Type { get; } = type;

    public string Name { get; } = name;

    public OrderedDictionary<string, FieldModel> Fields { get; } = [];

    /// <summary>The name of the field that tells moments apart. It gives way to a field of the user's.</summary>
    public string MomentField => new Names([.. Fields.Keys]).Claim("_asOf");

    public FieldModel? Key => Fields.Values.FirstOrDefault(each => each.Shape.IsKey);

    /// <summary>The name of a type that goes with it, such as <c>FilmFilter</c>.</summary>
    public string this[string suffix] => _derived.TryGetValue(suffix, out string? known) ? known : _derived[suffix] = names.Claim(Name + suffix);

    public static List<EntityModel> Of(GraphShape shape, Names names)
    {
        // Names that are valid as they stand are claimed first, so that no other type can take one.
        Dictionary<EntityType, EntityModel> entities = shape.Types.OrderBy(type => Names.Capitalised(Names.Valid(type.Name)) != type.Name)
            .ToDictionary(type => type, type => new EntityModel(type, names.Claim(Names.Capitalised(Names.Valid(type.Name))), names));
        foreach (EntityModel entity in entities.Values)
        {
            var own = new Names("id", "and", "or", "not", "true", "false", "null");
            FieldShape[] outgoing = Array.FindAll(shape.Fields, field => field.Owner == entity.Type), incoming = Array.FindAll(shape.Fields, field => field.Target == entity.Type);
            foreach (FieldShape field in outgoing.OrderBy(field => Names.Valid(field.Relation.Name) != field.Relation.Name))
            {
                EntityModel? target = field.Target is null ? null : entities[field.Target];
                entity.Add(new FieldModel(own.Claim(Names.Valid(field.Relation.Name) + (outgoing.Count(other => other.Relation == field.Relation) > 1 ? target?.Name : "")), field, target, IsIncoming: false));
            }

            foreach (FieldShape field in incoming)
                entity.Add(new FieldModel(own.Claim($"{Names.Valid(field.Relation.Name)}Of{(incoming.Count(other => other.Relation == field.Relation) > 1 ? entities[field.Owner].Name : "")}"), field, entities[field.Owner], IsIncoming: true));
        }

        return [.. entities.Values];
    }

    /// <summary>
    /// The key among a caller's arguments or input, as it is stored; null if the type has none, or it was not given.
    /// </summary>
    public Value? KeyIn(ItemMap given) =>
        Key is { } key && given.GetValueOrDefault(key.Name) is { } value
            ? Data.ToValue(key.Stored(value))
            : default(Value?);

    public Atom? FindByKey(Graph graph, Value key) =>
        graph.Read(slice => KeyedEntities.Find(slice, Type, Key!.Relation, key)) is { } found
            ? new Atom(graph, found, Type)
            : null;

    private void Add(FieldModel field) => Fields.Add(field.Name, field);
}

/// <summary>A field under its GraphQL name. It leads to values, or else to the entities of <paramref name="Far"/>.</summary>
internal sealed record FieldModel(string Name, FieldShape Shape, EntityModel? Far, bool IsIncoming)
{
    public RelationType Relation => Shape.Relation;

    public bool IsList => IsIncoming || Shape.IsList;

    public string Scalar => Shape.Stored.Split('.')[0] switch
    {
        "String" or "Enum" or "Guid" => "String",
        "Bool" => "Boolean",
        "Time" => "DateTime",
        "QuantityInt" => "Long",
        "QuantityFloat" => "Float",
        "Int" or "Long" or "Float" or "Decimal" or "Date" => Shape.Stored,
        _ => "JSON",
    };

    public bool IsNumber => Far is null && Scalar is "Int" or "Long" or "Float" or "Decimal";

    public bool IsOrdered => Far is null && !IsList && (IsNumber || Scalar is "DateTime" or "Date" || Shape.Stored == "String");

    public List<object?> Read(Atom atom) => Far is null
        ? Traversal.FieldOf(atom, Relation).FindAll(value => value is not (null or Atom))
        : [.. (IsIncoming ? atom.Ins(Relation) : atom.Outs(Relation)).Where(far => far.Type == Far.Type)];

    /// <summary>A value from a caller, in the form that the field stores.</summary>
    public object? Stored(object? given) => given is null ? null : Shape.Stored.Split('.', 2) switch
    {
        ["Enum", var kind] => new EnumValue(Unquoted(kind), (string)given),
        ["QuantityInt" or "QuantityFloat", var unit] => Numbers.In(Unquoted(unit), given),
        ["Guid"] => Guid.TryParse((string)given, out Guid id) ? id : throw new ApiException($"'{Name}' needs a Guid."),
        ["Bytes"] => ((given as ItemMap)?.GetValueOrDefault("$bytes") ?? given) is string text && System.Buffers.Text.Base64.IsValid(text) ? Convert.FromBase64String(text)
            : given as byte[] ?? throw new ApiException($"'{Name}' needs base64 text."),
        _ => given,
    };

    /// <summary>What turns a stored value into the text that callers see; null if it is not shown as text, or is text already.</summary>
    public Op? AsText => Shape.Stored.Split('.', 2) switch
    {
        ["Enum", var kind] => Ops.ToText | Ops.Skip[new EnumValue(Unquoted(kind), "").ToString().EnumerateRunes().Count()],
        ["Guid"] => Ops.ToText,
        _ => null,
    };

    private static string Unquoted(string name) => Tokens.Whole(name, tokens => tokens.Name());
}

/// <summary>Hands out names that GraphQL allows, each once.</summary>
internal sealed class Names(params string[] reserved)
{
    private readonly HashSet<string> _taken = [.. reserved];

    public static string Valid(string name) => string.Concat(name.Select(character => char.IsAsciiLetterOrDigit(character) ? character : '_')) is var plain && plain is [>= '0' and <= '9', ..] or ['_'] or ['_', '_', ..] ? $"x{plain}" : plain;

    public static string Capitalised(string name) => char.ToUpperInvariant(name[0]) + name[1..];

    public string Claim(string name)
    {
        while (!_taken.Add(name))
            name += "_";
        return name;
    }
}
