using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>
/// Follows the types of atom through a pipeline, without running it, and notes each name and comparison that the
/// blueprint says can match nothing. An index finds nothing for those, so no step would ever meet them.
/// </summary>
internal sealed class NameCheck(BlueprintNames blueprint)
{
    private const int MostNotes = 20;

    private static readonly Flow Slice = new([]);

    // The steps that give their input, or some of its items.
    private static readonly HashSet<string> Keeping =
    [
        "Z", "identity", "collect", "filter", "sort", "reverse", "shuffle", "distinct", "distinct_by", "to_set",
        "first", "second", "last", "nth", "single", "single_or", "min", "max", "take", "take_while", "take_until",
        "skip", "skip_while", "slice", "stride", "now", "time_travel", "in_frame", "to_ezefref", "assert", "tap",
    ];

    // The other steps that apply their functions to the input, or to its items.
    private static readonly HashSet<string> Applying =
    [
        "all", "any", "is_a", "length", "group_by", "is_distinct_by", "split_if", "for_each", "project", "attempt",
        "match", "bypass", "if_then_else", "if_then_else_apply",
    ];

    private readonly List<(Place? Place, string Text)> _notes = [];
    private readonly Dictionary<string, Flow?> _variables = new() { ["db"] = Slice };

    public static List<(Place? Place, string Text)> Of(Op pipeline, BlueprintNames blueprint)
    {
        var check = new NameCheck(blueprint);
        if (!pipeline.IsType && !pipeline.Mentions(check.ReachesAnotherGraph))
            check.Follow(pipeline, Slice);
        return check._notes;
    }

    private static bool TakesTest(Op step, int index) => step.Operator!.Parameters is [_, ..] parameters
        && parameters[Math.Min(index, parameters.Length - 1)].TrimEnd('?', '.')
            is "test" or "type" or "types" or "kind" or "cases"
        && step.Name is not ("is_subtype" or "make");

    private static RelationType? RelationIn(object? name) =>
        name as RelationType ?? (name is string { Length: > 0 and <= 256 } text ? Types.RT[text] : null);

    private bool ReachesAnotherGraph(Op step) => step.Name is "flat_graph" or "open_shared" || step.Bound.Any(
        value => (References.GraphIn(value) ?? References.AtomIn(value)?.Graph) is { } graph
            && graph.Database != blueprint.Database);

    private Flow? Follow(Op function, Flow? input)
    {
        foreach (Op step in function.Chain.TakeWhile(_ => _notes.Count < MostNotes))
            input = Through(step, input);
        return input;
    }

    private Flow? Through(Op step, Flow? input)
    {
        if (step.Operator!.Includes is not null)
        {
            Narrowed(step, input, step);
            return null;
        }

        switch (step.Name, step.Bound)
        {
            case ("given", [var value]):
                Visit(value, null);
                return FlowOf(value);
            case ("variable", [string name]):
                return _variables.GetValueOrDefault(name);
            case ("lambda", [string name, var body]):
                return Within(name, body, input);
            case ("all", var arguments) when ReferenceEquals(input, Slice):
                var everything = new Flow(blueprint.Types);
                return arguments is [var type] ? Narrowed(type, everything, step) : everything;
            case ("filter", [var test]):
                return Narrowed(test, input, step);
            case ("map" or "map_cat", [Op function]):
                return Follow(function, input);
            case ("F" or "Fs", [var name]):
                return Field(name, input, step);
            case ("select_by_field", [var name, var value]):
                Compare(Field(name, input, step), [value], step);
                return input;
            case ("uid", []):
                return new Flow([], "A uid") { Kind = ValueKinds.Uids };
            case ("Out" or "Outs" or "out_or_nil", _):
                return Across(step, input, outgoing: true);
            case ("In" or "Ins" or "in_or_nil", _):
                return Across(step, input, outgoing: false);
            case ("has_out" or "out_rel" or "out_rels" or "out_rel_or_nil", _):
                return Across(step, input, outgoing: true) is null ? null : RelationsOf(step);
            case ("has_in" or "in_rel" or "in_rels" or "in_rel_or_nil", _):
                return Across(step, input, outgoing: false) is null ? null : RelationsOf(step);
            default:
                CheckArguments(step, input);
                return Keeping.Contains(step.Name!) ? input : null;
        }
    }

    private void CheckArguments(Op step, Flow? input)
    {
        Flow? items = step.Name == "map" || Keeping.Contains(step.Name!) || Applying.Contains(step.Name!) ? input : null;
        foreach ((int index, object? argument) in step.Bound.Index())
        {
            if (TakesTest(step, index) && argument is not ItemList)
                Narrowed(argument, items, step);
            else
                Visit(argument, items);
        }

        switch (step.Name)
        {
            case "equals" when step.Bound is [null] && input is { Source: not null, Kind: null }:
                Note(step, "A field that is missing does not equal null. To find what lacks one, use ~has_out[…].");
                break;
            case "equals" or "not_equals" or "less_than" or "less_than_or_equal":
            case "greater_than" or "greater_than_or_equal":
            case "contains" when input is { IsList: true }:
                Compare(input, step.Bound, step);
                break;
            case "contained_in" when step.Bound is [ItemList among]:
                Compare(input, among, step);
                break;
            case "pattern":
                CheckPattern(step, input);
                break;
        }
    }

    // A type that is only a value, as in a wish, may well be new.
    private void Visit(object? value, Flow? input)
    {
        if (value is Op function)
            Follow(function, input);
        foreach (object? part in value as ItemList ?? (value as ItemMap)?.Values ?? [])
            Visit(part, input);
    }

    private Flow? Within(string variable, object? body, Flow? input)
    {
        Flow? outer = _variables.GetValueOrDefault(variable);
        _variables[variable] = input;
        Flow? result = Follow(body as Op ?? Composition.Given(body), input);
        _variables[variable] = outer;
        return result;
    }

    /// <summary>Checks a type, and gives what is known of the values that are in it.</summary>
    private Flow? Narrowed(object? type, Flow? input, Op step)
    {
        if (_notes.Count >= MostNotes)
            return null;
        switch (type)
        {
            case AtomType named:
                bool isUnknown = Note(step, blueprint.UnknownType(named));
                return isUnknown || named.Kind > AtomKind.Relation ? null : new Flow([named]);
            case Op { Name: "Intersection" } both:
                return both.Bound.OrderBy(part => part is not (AtomType or Op { Name: "Union" or "TX" }))
                    .Aggregate(input, (known, part) => Narrowed(part, known, step));
            case Op { Name: "Union" } either:
                List<Flow?> parts = [.. either.Bound.Select(part => Narrowed(part, input, step))];
                if (parts.TrueForAll(part => ReferenceEquals(part, input)))
                    return input;
                return parts.Contains(null) ? null : new Flow([.. parts.SelectMany(part => part!.Types).Distinct()]);
            case Op { Name: "Between" } range:
                Compare(input, range.Bound, step);
                return input;
            case Op { Name: "Pattern" } pattern:
                CheckPattern(pattern, input);
                return input;
            case Op { Name: "Is" or "Optional" or "Complement", Bound: [var inner] }:
                Narrowed(inner, input, step);
                return input;
            case Op { Name: "Instantiated" or "instantiated" or "Assigned" or "Terminated" or "terminated" } events:
                foreach (object? part in events.Bound is [ItemList triple] ? triple : events.Bound)
                    Narrowed(part, null, step);
                return null;
            case Op { Name: "TX" }:
                return null;
            case Op test when test.Operator?.Includes is null:
                Follow(test, input);
                return input;
            default:
                return input;
        }
    }

    private Flow? Field(object? name, Flow? owners, Op step)
    {
        if (owners is not { AreAtoms: true } || RelationIn(name) is not { } field)
            return null;
        AtomType[] targets = blueprint.Across(owners.Types, field, outgoing: true);
        if (targets is [])
        {
            Note(step, blueprint.NoField(owners.Types, field.Name));
            return null;
        }

        return new Flow(targets, $"The field '{field.Name}'") { IsList = step.Is(Ops.Fs) };
    }

    private Flow? Across(Op step, Flow? near, bool outgoing)
    {
        RelationType? relation = RelationIn(step.Bound.Count > 0 ? step.Bound[0] : null);
        if (relation is not null && Note(step, blueprint.UnknownType(relation)))
            return null;

        Flow? far = null;
        if (near is { AreAtoms: true })
        {
            AtomType[] ends = blueprint.Across(near.Types, relation, outgoing);
            far = ends is [] ? null : new Flow(ends);
            if (far is null && relation is not null)
                Note(step, blueprint.NoRelation(near.Types, relation, outgoing));
        }

        return step.Bound.Skip(relation is null ? 0 : 1).Aggregate(far, (known, test) => Narrowed(test, known, step));
    }

    private static Flow? RelationsOf(Op step) => step.Bound is [RelationType type, ..] ? new Flow([type]) : null;

    private void Compare(Flow? values, IEnumerable<object?> operands, Op step)
    {
        if (values?.Source is null || values.Kinds is not [var first, ..] kinds || kinds.Contains(null))
            return;

        string holds = $"{values.Source} holds {string.Join(" and ", kinds)}";
        foreach (object? operand in operands.Where(operand => operand is not (ItemList or ItemMap)).Take(MostNotes))
        {
            if (ValueKinds.Of(operand) is not { } kind)
                continue;
            string suggestion = ValueKinds.Suggestion(operand, first!);
            if (!kinds.Contains(kind))
                Note(step, $"{holds}, and is compared with {OpText.Describe(operand)}.{suggestion}");
            else if (kinds.Length > 1 && step.Name != "not_equals")
                Note(step, $"{holds}, and only {kind} can match {OpText.Brief(operand)}.");
        }
    }

    private void CheckPattern(Op step, Flow? input)
    {
        const string Advice = "Test each field, as in Z | Fs.genres | contains[\"Horror\"].";
        if (input is { AreAtoms: true, Source: null } && step.Bound is [ItemMap])
            Note(step, $"An atom is no dictionary, so it fits no such pattern. {Advice}");
    }

    private static Flow? FlowOf(object? value) => value switch
    {
        Database or Graph => Slice,
        Atom { Kind: <= AtomKind.Relation } atom => new Flow([atom.Type]),
        _ => null,
    };

    private bool Note(Op step, string? text)
    {
        if (text is not null)
            _notes.Add((step.Place, text));
        return text is not null;
    }

    /// <summary>What goes down a pipeline, one at a time or in a list: atoms of some types, or what those hold.</summary>
    /// <param name="Types">The types of the atoms.</param>
    /// <param name="Source">For values, where they come from, to begin a sentence.</param>
    private sealed record Flow(AtomType[] Types, string? Source = null)
    {
        public bool IsList { get; init; }

        /// <summary>The kind of values that no atom holds.</summary>
        public string? Kind { get; init; }

        public string?[] Kinds => Kind is null ? [.. Types.Select(ValueKinds.HeldBy).Distinct()] : [Kind];

        public bool AreAtoms => Types.Length > 0 && (Source is null || Kinds is [ValueKinds.Atoms]);
    }
}
