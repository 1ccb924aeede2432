using Varve.Graphs;

namespace Varve.Cli.Importing;

/// <summary>
/// Fits cells to the fields of a data model. A file has no dates or enumerations, and its titles may look like numbers.
/// </summary>
internal sealed class ModelFields(DataModel? model, ImportOptions options)
{
    private readonly Dictionary<(AtomType, RelationType), FieldRule> _rules =
        (model?.Types ?? []).SelectMany(type => type.Fields.Select(rule => ((type.Type, rule.Field), rule))).ToDictionary();

    /// <summary>
    /// The columns whose type the model settles. These are read from their text, so that 1.50 or 007 loses nothing.
    /// </summary>
    public Dictionary<string, ColumnType> ColumnTypes(EntityType type)
    {
        var types = new Dictionary<string, ColumnType>();
        foreach (((AtomType owner, RelationType field), FieldRule rule) in _rules)
        {
            if (owner == type && rule.Cardinality is Cardinality.One or Cardinality.Optional
                && ChoicesFor(rule.Type) is [{ } only])
            {
                types[field.Name] = only;
            }
        }

        return types;
    }

    public bool IsList(EntityType owner, RelationType field) =>
        _rules.GetValueOrDefault((owner, field))?.Cardinality == Cardinality.List;

    public Wish ContentOf(EntityType owner, RelationType field, Value cell)
    {
        Cardinality? cardinality = _rules.GetValueOrDefault((owner, field))?.Cardinality;
        bool isSeveral = cardinality is Cardinality.Set or Cardinality.List;
        if (cell.Kind != ValueKind.List && (!isSeveral || cell == Value.Null))
            return Fitted(owner, field, cell);

        IEnumerable<Value> items = cell.Kind == ValueKind.List ? cell.Items : cell == "" ? [] : [cell];
        IEnumerable<Wish> members = items.Select(item => (Wish)Fitted(owner, field, item));
        return cardinality == Cardinality.Set ? Wish.Set(members) : Wish.List(members);
    }

    /// <summary>The cell as its field holds it. One that breaks a bound is left for the model to refuse.</summary>
    public Value Fitted(EntityType owner, RelationType field, Value cell)
    {
        if (!_rules.TryGetValue((owner, field), out FieldRule? rule) || cell == Value.Null || rule.Type.Accepts(cell))
            return cell;
        if (cell == "")
            return Value.Null;

        ColumnType?[] choices = ChoicesFor(rule.Type);
        Value[] readings = [.. choices.Select(type => type?.Convert(cell, options)).OfType<Value>()];
        if (readings.Length == 0 && choices is [{ } only])
            throw new VarveException(only.Misfit(cell.ToString(), field.Name));
        return readings.Where(rule.Type.Accepts).Concat(readings).FirstOrDefault(cell);
    }

    // A null among them stands for values that no type of column gives.
    private static ColumnType?[] ChoicesFor(DataType type) => type switch
    {
        DataType.Basic { Name: "Nil" } => [],
        DataType.Basic basic => [ColumnType.Named(basic.Name)],
        DataType.Union union => [.. ChoicesFor(union.Left).Union(ChoicesFor(union.Right))],
        DataType.Intersection both => ChoicesFor(both.Left) is var left and not [null] ? left : ChoicesFor(both.Right),
        DataType.OneOf listed => [.. listed.Values.Items.Select(ColumnType.Of).Distinct()],
        _ => [null],
    };
}
