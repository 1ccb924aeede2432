namespace Varve.Graphs;

/// <summary>
/// What a model may name as a key, and how it stores that. The first release cannot parse the word <c>key</c>, and could
/// then make no commit at all, so the stored text says it as a check, which a program that lacks it passes.
/// </summary>
internal static class KeyRules
{
    public static void Check(TypeRule type)
    {
        List<FieldRule> keys = [.. type.Fields.Where(rule => rule.IsKey)];
        if (keys.Count > 1)
        {
            throw new GraphException(
                $"{type.Type} has two keys, '{keys[0].Field.Name}' and '{keys[1].Field.Name}'. Make one of them unique instead.");
        }

        if (keys is not [var key])
            return;
        if (type.Type is not EntityType)
            throw new GraphException($"{type.Type} cannot have a key: only an entity type can.");
        if (key.Cardinality != Cardinality.One || KindOf(key.Type) is null)
        {
            throw new GraphException(
                $"The key '{key.Field.Name}' of {type.Type} must be exactly one Guid, String, Email or Int.");
        }
    }

    /// <summary>
    /// A key from a file or a request, as its field holds it. One that cannot be is left for the model to refuse.
    /// </summary>
    public static Value Fitted(FieldRule rule, Value key) => (KindOf(rule.Type), key.Kind) switch
    {
        ("Guid", ValueKind.Text) when Guid.TryParse((string)key, out Guid id) => id,
        ("String" or "Email", ValueKind.Integer) => key.ToJson(),
        ("Int", ValueKind.Text) when long.TryParse(
            (string)key, System.Globalization.CultureInfo.InvariantCulture, out long number) =>
            number,
        _ => key,
    };

    public static string ToStored(DataModel model)
    {
        IEnumerable<TypeRule> plain = model.Types.Select(type =>
            type with { Fields = [.. type.Fields.Select(rule => rule with { IsKey = false })] });
        IEnumerable<Constraint> keys = model.Types.Where(type => type.Key is not null)
            .Select(type => CheckFor(type, type.Key!));
        return new DataModel(plain, model.Constraints.Concat(keys)).ToString();
    }

    /// <summary>The model of some parsed rules, with each check that stands for a key turned back into that.</summary>
    public static DataModel FromStored(List<TypeRule> types, List<Constraint> constraints) =>
        new(
            types.ConvertAll(type =>
                type with { Fields = [.. type.Fields.Select(rule => Restored(type, rule, constraints))] }),
            constraints);

    private static FieldRule Restored(TypeRule type, FieldRule rule, List<Constraint> constraints) =>
        rule.Cardinality == Cardinality.One && KindOf(rule.Type) is not null && constraints.Remove(CheckFor(type, rule))
            ? rule with { IsKey = true }
            : rule;

    private static Constraint.Check CheckFor(TypeRule type, FieldRule key) => new($"key/1 {type.Type} {key.Field}");

    private static string? KindOf(DataType type) => type switch
    {
        DataType.Basic { Name: "Guid" or "String" or "Email" or "Int" } basic => basic.Name,
        DataType.Intersection both => KindOf(both.Left) ?? KindOf(both.Right),
        _ => null,
    };
}
