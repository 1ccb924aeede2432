using System.Text;
using Varve.Graphs;

namespace Varve.Pipelines;

/// <summary>Writes operators and values as pipeline text. It never reads a lazy sequence.</summary>
internal sealed class OpText(int most)
{
    private const int LongestBrief = 80;

    private readonly StringBuilder _text = new();

    public static string Write(object? value) => new OpText(int.MaxValue).Add(value)._text.ToString();

    public static string Brief(object? value) => new OpText(LongestBrief).Add(value)._text.ToString() is var text && text.Length > LongestBrief
        ? string.Concat(text.EnumerateRunes().Take(LongestBrief - 1)) + "…"
        : text;

    /// <summary>A value as part of a sentence.</summary>
    public static string Describe(object? value) => value switch
    {
        null => "nil",
        string => $"the text {Brief(value)}",
        ItemSet => $"the set {Brief(value)}",
        ItemList => $"the list {Brief(value)}",
        ItemMap => $"the dictionary {Brief(value)}",
        Op or AtomType when Composition.IsType(value) => $"the type {Brief(value)}",
        Op { IsClosed: false } => $"the operator {Brief(value)}",
        Atom atom => $"the atom {atom}",
        _ when Numbers.Is(value) => $"the number {Brief(value)}",
        _ => Opaque(value) ?? Brief(value),
    };

    private static string? Opaque(object value) => value switch
    {
        LazyItems or StoredList => "a sequence",
        IObservable<object?> => "a stream",
        Database => "a database",
        Graph => "a slice",
        FlatGraph => "a flat graph",
        Container container => $"a {container.Kind}",
        Effect => $"a {value.GetType().Name}",
        GraphEvent happened => $"the event {value.GetType().Name} of {happened.Target}",
        Wish => "a wish",
        EternalAtom eternal => $"the eternal reference {eternal.Present}",
        _ => null,
    };

    private static string? SymbolOf(Op step) => step.Bound.Count != 1 || step.Bound[0] is Op { IsClosed: false } ? null : step.Name switch
    {
        "equals" => "==",
        "not_equals" => "!=",
        "less_than" => "<",
        "less_than_or_equal" => "<=",
        "greater_than" => ">",
        "greater_than_or_equal" => ">=",
        _ => null,
    };

    private static bool IsInfix(Op op) => op.Bound.Count > 1 && (op.Is(ValueTypes.Union) || op.Is(ValueTypes.Intersection))
        && op.Bound.All(part => Composition.IsType(part) && !(part is Op { Bound.Count: > 1 } inner && inner.Is(op)));

    private OpText Add(object? value) => _text.Length > most ? this : value switch
    {
        string text when text.Length > most => Add(text[..most]),
        string text => Put(Quoted(text)),
        Op { Operator: null } chain => AddChain(chain),
        Op step => AddStep(step),
        ItemSet set => set.Count == 0 ? Put("{,}") : Put("{").AddEach(set, ", ", Add).Put("}"),
        ItemList list => Put("[").AddEach(list, ", ", Add).Put("]"),
        ItemMap map => Put("{").AddEach(map.Entries, ", ", entry => AddKey(entry.Key).Put(": ").Add(entry.Value)).Put("}"),
        AtomType type => Put(type.ToString()),
        NamedType named => Add(named.Type).Put("[").Add(named.Name).Put("]"),
        EnumValue member => Put($"EN.{Tokens.Quote(member.Kind)}.{Tokens.Quote(member.Member)}"),
        WishStep wish => Put("(").Add(Composition.Applied(wish.Step, wish.Subject)).Put(")"),
        Database => Put("db"),
        Atom atom => Put($"(db | now | get[\"{atom.Uid}\"])"),
        GraphEvent happened => AddEvent(happened),
        Graph { Database.Closing.IsCancellationRequested: false } slice => Put($"<slice {Frames.NumberOf(slice)}>"),
        Effect => Put($"<{value}>"),
        _ => Put(Data.Scalar(value)?.ToJson() ?? $"<{Opaque(value!) ?? (value as Exception)?.Message ?? value}>"),
    };

    private OpText AddEvent(GraphEvent happened)
    {
        Put($"<{happened.GetType().Name} {happened.Target}");
        if (happened is Assigned assigned)
            Put(": from ").Add(Data.From(assigned.Previous)).Put(" to ").Add(Data.From(assigned.Current));
        else if (happened is FieldChanged changed)
            Put(": ").Add(changed.Field);
        else if (happened.Target.Kind == AtomKind.Relation)
            Put($": from {happened.Target.Source} to {happened.Target.Target}");
        return Put(">");
    }

    // Unlike JSON's writer, this takes half of a surrogate pair, which text from anywhere may hold.
    private static string Quoted(string text) => $"\"{string.Concat(text.Select((character, i) => character switch
    {
        '"' or '\\' => $"\\{character}",
        '\n' => @"\n",
        '\t' => @"\t",
        _ when char.IsControl(character) || (char.IsSurrogate(character) && !char.IsSurrogatePair(text, char.IsLowSurrogate(character) && i > 0 ? i - 1 : i)) => $"\\u{(int)character:x4}",
        _ => character.ToString(),
    }))}\"";

    private OpText AddKey(object? key) => key is string name and not ("true" or "false" or "null") && name.Length <= most && Tokens.Quote(name) == name ? Put(name) : Add(key);

    private OpText AddChain(Op chain)
    {
        Op[] steps = chain.Chain;
        if (steps is [{ Bound: [Op input] } first, var applied, ..] && first.Operator == Operator.Given && !applied.Is(Ops.Integers))
            return AddStep(applied).Put("(").Add(input).Put(")").AddEach(steps[2..], "", step => Put(" | ").AddStep(step));
        if (chain.IsType && SymbolOf(steps[^1]) is { } symbol)
            return AddEach(steps[..^1], " | ", AddStep).Put($" {symbol} ").AddOperand(steps[^1].Bound[0]);
        return AddEach(steps, " | ", AddStep);
    }

    private OpText AddStep(Op step) => step switch
    {
        _ when step.Operator == Operator.Given => Add(step.Bound[0]),
        _ when step.Operator == Operator.Variable => Put(step.Bound[0] is "db" ? "db" : $"${step.Bound[0]}"),
        _ when IsInfix(step) => AddEach(step.Bound, step.Is(ValueTypes.Union) ? " | " : " & ", AddOperand),
        { Bound: [var type] } when step.Is(ValueTypes.Complement) => Put("~").AddOperand(type),
        { Bound: [string name] } when step.Is(Ops.F) || step.Is(Ops.Fs) || BasicTypes.Qualified.Contains(step.Name) => Put($"{step.Name}.{Tokens.Quote(name)}"),
        { Bound: [string name, var body] } when step.Is(Ops.Lambda) && Tokens.Quote(name) == name => Put($"(${name} => ").Add(body).Put(")"),
        { Bound: [] } => Put(step.Name!),
        _ when Bracket.AreWrittenApart(step) => Put($"{step.Name}[").AddEach(step.Bound, "][", AddBracketed).Put("]"),
        _ => Put($"{step.Name}[").AddEach(step.Bound, ", ", Add).Put("]"),
    };

    private OpText AddBracketed(object? value) => value is Bracket items ? AddEach(items, ", ", Add) : Add(value);

    private OpText AddOperand(object? value) => value is Op op && (op.Operator is null || IsInfix(op)) ? Put("(").Add(op).Put(")") : Add(value);

    private OpText AddEach<T>(IEnumerable<T> items, string separator, Func<T, OpText> add)
    {
        foreach ((int i, T item) in items.TakeWhile(_ => _text.Length <= most).Index())
        {
            Put(i == 0 ? "" : separator);
            add(item);
        }

        return this;
    }

    private OpText Put(string text)
    {
        _text.Append(text);
        return this;
    }
}
