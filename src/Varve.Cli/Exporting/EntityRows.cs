using Varve.Graphs;

namespace Varve.Cli.Exporting;

/// <summary>
/// The entities of a type as rows, with a column for each field. A related entity is written by what names it.
/// </summary>
internal sealed class EntityRows
{
    private readonly Graph _graph;
    private readonly EntityType _type;
    private readonly IReadOnlyList<BlueprintEntry> _blueprint;
    private readonly DataModel? _model;
    private readonly Dictionary<AtomType, RelationType?> _namingFields = [];
    private readonly Dictionary<RelationType, bool> _isSeveral = [];

    private EntityRows(Graph graph, EntityType type)
    {
        _graph = graph;
        _type = type;
        _blueprint = graph.Blueprint;
        _model = graph.Model;
    }

    /// <summary>Null if the graph has no entity type of that name.</summary>
    public static RowSource? Of(Graph graph, string name)
    {
        IEnumerable<AtomType> types = graph.Blueprint.Select(entry => entry.Type).Concat(
            graph.Model?.Types.Select(rule => rule.Type) ?? []);
        return types.OfType<EntityType>().FirstOrDefault(type => type.ToString() == name) is { } found
            ? new EntityRows(graph, found).Source()
            : null;
    }

    private RowSource Source()
    {
        RelationType[] used =
            [.. _blueprint.Where(entry => entry.Source == _type).Select(entry => (RelationType)entry.Type)];
        IEnumerable<RelationType> first = Rules.Select(rule => rule.Field).Concat(
            Labels.NamingFields.Select(name => Types.RT[name]));
        RelationType[] fields = [.. first.Intersect(used).Union(used)];
        return new RowSource(_graph.All(_type).Select(entity => RowOf(entity, fields)),
            ["--entity", _type.Name, .. fields.SelectMany(LinkOption)]);
    }

    private IEnumerable<FieldRule> Rules => _model?.Types.FirstOrDefault(rule => rule.Type == _type)?.Fields ?? [];

    private string[] LinkOption(RelationType field) =>
        _blueprint.Where(entry => entry.Source == _type && entry.Type == field).Select(entry => entry.Target)
            .ToList() is [EntityType target]
        && NamingField(target) is { } name
            ? ["--link", $"{field.Name}={target.Name}.{name.Name}"]
            : [];

    private Value RowOf(Atom entity, RelationType[] fields)
    {
        var cells = new List<KeyValuePair<Key, Value>>(fields.Length);
        foreach (RelationType field in fields)
        {
            List<Link> links = entity.Links(field, outgoing: true);
            List<Value> values = links.ConvertAll(link => CellOf(new Atom(_graph, link.Target)));
            bool isList = links is not [{ IsField: true }] && links.Count > 0 && IsSeveral(field);
            cells.Add(new(field.Name, isList ? Value.List(values) : values.FirstOrDefault()));
        }

        return Value.OwningDocument([.. cells]);
    }

    private Value CellOf(Atom target)
    {
        AtomType type = target.Type;
        if (type.Kind is AtomKind.Attribute or AtomKind.ValueNode)
            return target.Value;
        Value? name = NamingField(type) is { } field
            ? _graph.Read(slice => slice.ValueOf(target.Uid.FieldAttribute(field)))
            : null;
        return name ?? (Value)GraphPath.Of(target).ToString();
    }

    // A column is lists throughout if any entity has several in it, so that a reader meets one shape.
    private bool IsSeveral(RelationType field)
    {
        if (!_isSeveral.TryGetValue(field, out bool isSeveral))
        {
            isSeveral = Rules.Any(rule => rule.Field == field && rule.Cardinality is Cardinality.Set or Cardinality.List)
                || _graph.All(_type).Select(entity => entity.Links(field, outgoing: true))
                    .Any(links => links.Count > 1 || links.Exists(link => link.Marks.HasFlag(EdgeMarks.Listed)));
            _isSeveral[field] = isSeveral;
        }

        return isSeveral;
    }

    // Its key, or else a field that no two share, since an import would take two of one name for the same.
    private RelationType? NamingField(AtomType type)
    {
        if (_namingFields.TryGetValue(type, out RelationType? known))
            return known;
        IEnumerable<RelationType> fields = _blueprint.Where(entry => entry.Source == type && entry.Target is AttributeType)
            .Select(entry => (RelationType)entry.Type).Distinct()
            .OrderByDescending(field => Labels.NamingFields.Contains(field.Name));
        return _namingFields[type] = _model?.KeyOf(type)?.Field ?? fields.FirstOrDefault(field => NamesEach(type, field));
    }

    private bool NamesEach(AtomType type, RelationType field)
    {
        var seen = new HashSet<Value>();
        return _graph.All(type).All(atom =>
            _graph.Read(slice =>
                slice.ValueOf(atom.Uid.FieldAttribute(field))) is { Kind: ValueKind.Text or ValueKind.Integer } name
            && name != "" && seen.Add(name));
    }
}
