using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Gives a pipeline's syntax its meaning. It only builds values: nothing is looked up in a database, and nothing runs.</summary>
internal sealed class OpBuilder(string text, IReadOnlyDictionary<string, object?>? names)
{
    // Each step of a chain copies the chain so far.
    private const int LongestRun = 1000;

    private const string NeedsParentheses = "A comparison needs parentheses here, as in ET.Film & (Z | F.year > 2020).";

    private static readonly Dictionary<string, Op> Comparisons = new()
    {
        ["=="] = Ops.EqualTo,
        ["!="] = Ops.NotEqualTo,
        ["<"] = Ops.LessThan,
        ["<="] = Ops.LessThanOrEqual,
        [">"] = Ops.GreaterThan,
        [">="] = Ops.GreaterThanOrEqual,
    };

    public static Op Build(string text, IReadOnlyDictionary<string, object?>? names)
    {
        var builder = new OpBuilder(text, names);
        Node whole = Syntax.Read(text);
        return (Op)builder.Placed(whole, () => builder.ValueOf(whole) is var value && value is Op op ? op : Composition.Given(value))!;
    }

    private static object? Literal(ItemMap map) => map.Count == 1 && map.Keys.First() is string and ['$' or '@', ..] && !Evaluation.NeedsResolving(map)
        ? Json.Read($"{{{OpText.Write(map.Keys.First())}:{Json.Write(map.Values.First())}}}")
        : map;

    private static object Member(object? left, string name) => left switch
    {
        Op { Bound: [] } op when op.Is(Ops.EntityTypeOf) => Types.ET[name],
        Op { Bound: [] } op when op.Is(Ops.RelationTypeOf) => Types.RT[name],
        Op { Bound: [] } op when op.Is(Ops.AttributeTypeOf) => BasicTypes.Qualified.Contains(name) ? new Prefix("AET", name) : Types.AET[name],
        Op { Bound: [] } op when op.Is(Ops.F) || op.Is(Ops.Fs) || BasicTypes.Qualified.Contains(op.Name) => op[name],
        Prefix { Family: "KW" } => name,
        Prefix { Family: "AET" } prefix => Types.AET[$"{prefix.Name}.{Tokens.Quote(name)}"],
        Prefix { Name: null } prefix => prefix with { Name = name },
        Prefix prefix => new EnumValue(prefix.Name, name),
        _ => throw new Misuse($"A dot cannot follow {OpText.Describe(left)}. To read a field, write | F.{name}."),
    };

    private static object Indexed(object? left, ItemList arguments) => (left, arguments) switch
    {
        (Op { Bound: [], Name: "ET" or "RT" or "AET" }, [string name]) => Member(left, name),
        (Op op, _) => op.With(Bracket.Read(op, arguments)),
        (AtomType type, [string name]) => new NamedType(type, name),
        _ => throw new Misuse($"Brackets cannot follow {OpText.Describe(left)}. To look inside a value, pipe it into get or nth."),
    };

    private object? ValueOf(Node node) => Placed(node, () => Complete(PartOf(node)));

    private static object? Complete(object? value) => value is Prefix ? throw new Misuse("A dot and a name must follow, as in EN.Colour.Red or AET.Enum.Colour.") : value;

    private object? PartOf(Node node) => node.Form switch
    {
        Form.Number => Data.From(Value.ParseJson(node.Text)),
        Form.String => node.Text,
        Form.Name => Named(node),
        Form.Variable => Composition.Variable(node.Text).At(PlaceOf(node)),
        Form.Tuple when node is { Text: "", Parts: [var grouped] } => ValueOf(grouped),
        Form.List or Form.Tuple => ListOf(node.Parts),
        Form.Braces when node.Parts.All(part => part.Form == Form.Pair) && node is not { Text: ",", Parts: [] } => Literal(new ItemMap(node.Parts.Select(pair => (ValueOf(pair.Parts[0]), ValueOf(pair.Parts[1]))))),
        Form.Braces => new ItemSet(ListOf(node.Parts)),
        Form.Lambda => Ops.Lambda[node.Text, ValueOf(node.Parts[0])].At(PlaceOf(node)),
        Form.Run when node.Parts.Count > LongestRun => throw new Misuse(FormattableString.Invariant($"It has more than {LongestRun:N0} steps in a row.")),
        Form.Run => node.Parts.Skip(1).Aggregate(Placed(node, () => PartOf(node.Parts[0])), (left, next) => Placed(next, () => Then(left, next))),
        Form.Pair => throw new Misuse("Braces hold either a dictionary, with a key for each value, or a set, with none."),
        _ => throw new Misuse("Fields by name go only after an entity type or an atom, as in ET.Film(title=\"Arrival\")."),
    };

    private object Then(object? left, Node next) => next.Form switch
    {
        Form.Member => Member(left, next.Text),
        Form.Index => Indexed(Complete(left), ListOf(next.Parts)),
        Form.Call => Called(Complete(left), next),
        Form.Not => ValueTypes.Complement[left].At(PlaceOf(next)),
        _ when next.Text == "|" => Composition.Pipe(left, ValueOf(next.Parts[0]), PlaceOf(next.Parts[0])),
        _ when next.Text == "&" => Both(left, ValueOf(next.Parts[0])).At(PlaceOf(next)),
        _ when left is Op { Name: "Intersection", Bound: [.., Op { Name: "F" }] } => throw new Misuse(NeedsParentheses),
        _ => Composition.Compared(left, Comparisons[next.Text].At(PlaceOf(next)), ValueOf(next.Parts[0])),
    };

    // & binds more tightly than a comparison, and so takes its operand.
    private static Op Both(object? left, object? right) =>
        Ops.Z.Equals(right as Op) || left is string or bool || Numbers.Is(left)
            ? throw new Misuse(NeedsParentheses)
            : Composition.Joined(ValueTypes.Intersection, left, right);

    private Op Called(object? left, Node call)
    {
        if (left is not Op { IsClosed: false } function || (function.Is(Ops.Z) && call.Parts.All(part => part.Form == Form.Keyword)))
        {
            var fields = new ItemMap(call.Parts.Select(part => part.Form == Form.Keyword
                ? ((object?)part.Text, ValueOf(part.Parts[0]))
                : throw new Misuse($"{OpText.Describe(left)} is not an operator. Give it fields by name, as in ET.Film(title=\"Arrival\").")));
            return Composition.Applied(Ops.WithFields[fields].At(PlaceOf(call)), left);
        }

        ItemList arguments = ListOf(call.Parts);
        if (function.Equals(ValueTypes.Time) && arguments is [string time])
            return Composition.Applied(Ops.ToTime.At(function.Place), time);
        return function.Is(Ops.Integers) ? function.With(arguments) : Composition.Applied(function.With(arguments.Skip(1)), arguments is [var input, ..] ? input : null);
    }

    private object? Named(Node node) => node.Text switch
    {
        "true" or "false" => node.Text == "true",
        "null" or "nil" => null,
        "db" => Composition.Db.At(PlaceOf(node)),
        "EN" or "KW" => new Prefix(node.Text, null),
        var name when names?.TryGetValue(name, out object? value) == true => Data.From(value),
        "True" or "False" => node.Text == "True",
        "None" => null,
        "infinity" => double.PositiveInfinity,
        var name => Catalogue.Find(name)?.Bare.At(PlaceOf(node)) ?? Catalogue.Constants.GetValueOrDefault(name) ?? throw new Misuse(Catalogue.Unknown(name, names?.Keys ?? [])),
    };

    private ItemList ListOf(IEnumerable<Node> nodes) => new([.. nodes.Select(ValueOf)]);

    private Place PlaceOf(Node node) => new(text, node.At);

    private object? Placed(Node node, Func<object?> build)
    {
        try
        {
            System.Runtime.CompilerServices.RuntimeHelpers.EnsureSufficientExecutionStack();
            return build();
        }
        catch (Exception error) when (error is (VarveException and not PipelineException) or ArgumentException or InsufficientExecutionStackException)
        {
            throw new PipelineException((error as InvalidInputException)?.Problem ?? error.Message, PlaceOf(node));
        }
    }

    /// <summary>The start of a name that has two dots.</summary>
    private sealed record Prefix(string Family, string? Name);
}
