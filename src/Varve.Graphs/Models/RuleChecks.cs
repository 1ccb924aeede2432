using Varve.Storage;

namespace Varve.Graphs;

/// <summary>Checks one atom's fields against the rule of its type.</summary>
internal static class RuleChecks
{
    /// <param name="slice">The graph to look at.</param>
    /// <param name="rule">The rule of the atom's type.</param>
    /// <param name="atom">A live atom.</param>
    /// <param name="only">The fields to check, or null for all.</param>
    public static List<Violation> Of(Slice slice, TypeRule rule, Uid atom, IReadOnlySet<RelationType>? only)
    {
        var found = new List<Violation>();
        foreach (FieldRule field in rule.Fields.Where(field => only?.Contains(field.Field) != false))
        {
            foreach ((string name, string problem, object? culprit, long excess) in Problems(slice, rule.Type, field, atom).DistinctBy(problem => (problem.Rule, problem.Culprit)))
                found.Add(new Violation(atom, field.Field, name, $"{rule.Type} {atom}: '{field.Field.Name}' {problem}, against the rule '{field}'.") { Culprit = culprit, Excess = excess });
        }

        IEnumerable<RelationType> others = !rule.Closed ? []
            : only?.Where(field => slice.Relations(atom, field, outgoing: true).Count > 0) ?? slice.Relations(atom, null, outgoing: true).Select(link => link.Type);
        found.AddRange(others.Except(rule.Fields.Select(field => field.Field))
            .Select(field => new Violation(atom, field, "closed", $"{rule.Type} {atom}: '{field.Name}' is not among the fields of {rule.Type}, which is closed.")));
        return found;
    }

    private static IEnumerable<(string Rule, string Problem, object? Culprit, long Excess)> Problems(Slice slice, AtomType owner, FieldRule rule, Uid atom)
    {
        List<(Uid Target, AtomType? Type, Value? Value)> held = slice.Relations(atom, rule.Field, outgoing: true).ConvertAll(link =>
            slice.TypeOf(link.Target) is var type && type?.Kind is AtomKind.Attribute or AtomKind.ValueNode ? (link.Target, type, slice.ValueOf(link.Target) ?? Value.Null) : (link.Target, type, default(Value?)));

        if (held.Count == 0 && rule.Cardinality == Cardinality.One && !rule.Type.Accepts(Value.Null))
            yield return ("required", "is missing", null, 0);
        if (held.Count > 1 && rule.Cardinality is Cardinality.One or Cardinality.Optional)
            yield return ("single", $"has {held.Count} values", null, held.Count);
        if (held.Count < rule.Least || held.Count > rule.Most)
            yield return ("count", $"has {held.Count} values", null, Violation.ExcessOf(held.Count, rule.Least, rule.Most));
        if (rule.Cardinality == Cardinality.Set && held.DistinctBy(each => each.Value ?? (object)each.Target).Count() is var distinct && distinct < held.Count)
            yield return ("set", "has a value twice", null, held.Count - distinct);

        foreach ((Uid target, AtomType? type, Value? value) in held)
        {
            if (!rule.Type.Accepts(type, value))
                yield return ("type", $"is {Show()}", value ?? (object)target, 0);
            if (rule.Unique && Holders(slice, owner, rule.Field, target, value).Where(other => other != atom).Cast<Uid?>().FirstOrDefault() is { } rival)
                yield return ("unique", $"is {Show()}, as it is for {rival}", value ?? (object)target, 0);

            if (rule.IsKey && value is { } key && RivalForKey(slice, owner, rule.Field, atom, key) is { } holder)
                yield return ("key", $"is {Show()}, as it is for {holder}", key, 0);

            string Show() => value is { } literal ? Cut(BasicTypes.Show(literal)) : $"{type} {target}";
        }
    }

    // An owned entity's key is its owner's concern.
    private static Uid? RivalForKey(Slice slice, AtomType type, RelationType field, Uid atom, Value key) =>
        Origin.KeyText(key) is null || slice.Ownership.OwnerOf(atom) is not null
            ? null
            : KeyedEntities.All(slice, (EntityType)type, field, key).Cast<Uid?>().FirstOrDefault(other => other != atom);

    private static List<Uid> Holders(Slice slice, AtomType owner, RelationType field, Uid target, Value? value)
    {
        if (value is not { } literal)
            return [.. slice.Relations(target, field, outgoing: false).Select(link => link.Source).Where(source => slice.TypeOf(source) == owner)];

        var holders = new List<Uid>();
        foreach (ValueHome home in Searches.HomesOf(slice, field))
            Searches.AddOwners(slice, owner, field, home, ValueSearch.Like(home.Property, literal), int.MaxValue, holders);
        return holders;
    }

    private static string Cut(string text) => text.Length <= 80 ? text : string.Concat(text.EnumerateRunes().Take(79)) + "…";
}
