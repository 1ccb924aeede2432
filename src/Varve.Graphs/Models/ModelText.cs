namespace Varve.Graphs;

/// <summary>The text of data models, which docs/models.md describes.</summary>
internal static class ModelText
{
    public static DataModel Read(Tokens tokens)
    {
        (List<TypeRule> types, List<Constraint> constraints) = ([], []);
        while (!tokens.AtEnd)
        {
            if (tokens.Take("count"))
                constraints.Add(AtomType.Read(tokens) is EntityType type && DataTypeText.ReadBounds(tokens) is var (least, most) ? new Constraint.Count(type, least, most) : throw tokens.Error("Only an entity type can be counted."));
            else if (tokens.Take("acyclic"))
                constraints.Add(new Constraint.Acyclic(AtomType.Read(tokens) as RelationType ?? throw tokens.Error("Only a relation type can be acyclic.")));
            else if (tokens.Take("check"))
                constraints.Add(new Constraint.Check(tokens.Name()));
            else if (tokens.Take("holds"))
                constraints.Add(new Constraint.Holds(tokens.Name()));
            else
                types.Add(ReadType(tokens));
        }

        return KeyRules.FromStored(types, constraints);
    }

    public static string Write(DataModel model) => string.Concat(model.Types
        .Select(type => $"{type.Type}{(type.Closed ? " closed" : "")} {{\n{string.Concat(type.Fields.Select(rule => $"  {rule}\n"))}}}\n")
        .Concat(model.Constraints.Select(constraint => $"{constraint}\n")));

    public static string Write(FieldRule rule) => Tokens.Quote(rule.Field.Name) + rule.Cardinality switch
    {
        Cardinality.Optional => $"?: {rule.Type}",
        Cardinality.Set => $": {{{rule.Type}}}",
        Cardinality.List => $": [{rule.Type}]",
        _ => $": {rule.Type}",
    } + ((rule.Least ?? rule.Most) is null ? "" : " count" + DataTypeText.Bounds(rule.Least, rule.Most)) + (rule.Unique
        ? " unique"
        : "")
        + (rule.IsKey ? " key" : "");

    public static string Write(Constraint constraint) => constraint switch
    {
        Constraint.Count count => $"count {count.Type} {DataTypeText.Bounds(count.Least, count.Most)}",
        Constraint.Acyclic acyclic => $"acyclic {acyclic.Type}",
        Constraint.Holds holds => $"holds {Tokens.Quote(holds.Pipeline)}",
        _ => $"check {Tokens.Quote(((Constraint.Check)constraint).Name)}",
    };

    private static TypeRule ReadType(Tokens tokens)
    {
        AtomType type = AtomType.Read(tokens);
        bool closed = tokens.Take("closed");
        List<FieldRule> fields = tokens.Take('{') ? [] : throw tokens.Expected("'{'");
        while (!tokens.Take('}'))
        {
            fields.Add(ReadField(tokens));
            tokens.Take(',');
        }

        var rule = new TypeRule(type, fields, closed);
        KeyRules.Check(rule);
        return rule;
    }

    private static FieldRule ReadField(Tokens tokens)
    {
        RelationType field = tokens.AtEnd ? throw tokens.Expected("a field or '}'") : tokens.Name();
        bool optional = tokens.Take('?');
        _ = tokens.Take(':') ? 0 : throw tokens.Expected($"':' after the field '{field.Name}'");
        tokens.StartType();
        FieldRule rule = tokens.Take('{') ? tokens.Closed(new FieldRule(field, DataTypeText.Read(tokens), Cardinality.Set), '}')
            : tokens.Take('[') ? tokens.Closed(new FieldRule(field, DataTypeText.Read(tokens), Cardinality.List), ']')
            : new FieldRule(field, DataTypeText.Read(tokens), optional ? Cardinality.Optional : Cardinality.One);

        // The next field may itself be named count, unique or key.
        while (!tokens.WordIsFollowedBy("?:"))
        {
            if (tokens.Take("unique"))
                rule = rule with { Unique = true };
            else if (tokens.Take("key"))
                rule = rule with { IsKey = true };
            else if (tokens.Take("count") && DataTypeText.ReadBounds(tokens) is var (least, most))
                rule = rule with { Least = least, Most = most };
            else
                break;
        }

        return rule;
    }
}
